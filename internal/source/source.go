// Package source does the I/O that package mpd leaves to its caller: it loads
// a manifest from a URL or a file, with its indexes and the origin's clock.
package source

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"groupcast/fetcher"
	"groupcast/mpd"
)

// Getter fetches a resource of at most limit bytes from the web, following
// redirects. Of a range that passes the end of the file, it returns what there
// is. It must be safe for concurrent use.
type Getter func(ctx context.Context, resource mpd.Resource, limit int64) (Reply, error)

// Reply is a Getter's answer.
type Reply struct {
	Body []byte
	URL  string    // after redirects
	Date time.Time // the Date header, or zero
}

// Options says what to make of a manifest.
type Options struct {
	// BaseURL replaces the manifest's own. For a local manifest it may be a folder.
	BaseURL string
	Choice  mpd.Choice
	// OnUnindexed, if set, hears why the index of a single-file representation
	// cannot be fetched. Each file then counts as one segment, which is enough
	// to describe a manifest whose media are out of reach.
	OnUnindexed func(error)
}

// Source is one version of a manifest. It is immutable.
type Source struct {
	Playlist *mpd.Playlist
	// Live is nil unless this version is dynamic.
	Live *mpd.Live
	// Local says that the manifest is a file, and so may name other files.
	Local bool

	skew         time.Duration // how far a live origin's clock is ahead of this machine's
	presentation *mpd.Presentation
	get          Getter
	url          string // where the next version is
	options      Options
}

// Load reads the manifest at address, which is a URL or a path. It reads local
// files itself, and calls get for the rest.
func Load(ctx context.Context, get Getter, address string, options Options) (*Source, error) {
	url, err := locate(address)
	if err != nil {
		return nil, err
	}
	if options.BaseURL != "" {
		if options.BaseURL, err = locateFolder(options.BaseURL); err != nil {
			return nil, err
		}
	}
	first := Source{Local: isFile(url), get: get, url: url, options: options}
	s, manifest, err := first.load(ctx)
	if err != nil {
		return nil, err
	}
	if s.Live != nil {
		s.skew = s.measureSkew(ctx, manifest)
	}
	return s, ctx.Err()
}

// Refresh loads the next version of a live manifest. It keeps the clock, so
// that the delay does not jitter with each measurement.
func (s *Source) Refresh(ctx context.Context) (*Source, error) {
	next, _, err := s.load(ctx)
	return next, err
}

// WithVideo returns this version with another of its videos, as named by
// [mpd.Playlist.Best]. Later versions keep to that.
func (s *Source) WithVideo(ctx context.Context, video string) (_ *Source, err error) {
	next := *s
	next.options.Choice.Video = video
	if next.Playlist, err = next.selectTracks(ctx); err != nil {
		return nil, err
	}
	return &next, nil
}

// Now returns the time by the origin's clock.
func (s *Source) Now() time.Time { return time.Now().Add(s.skew) }

var advice = map[fetcher.Kind]string{
	fetcher.Missing:   "; check the address",
	fetcher.Forbidden: "; if the site needs a login, pass its cookie or token with --header",
}

func (s *Source) load(ctx context.Context) (*Source, timedReply, error) {
	reply, err := s.fetch(ctx, mpd.Resource{URLs: []string{s.url}}, mpd.MaxManifestSize)
	if err != nil {
		return nil, reply, fmt.Errorf("cannot read the manifest: %w%s", err, advice[fetcher.KindOf(err)])
	}
	next := *s
	next.presentation, err = mpd.Parse(reply.Body, mpd.Options{URL: cmp.Or(reply.URL, s.url), BaseURL: s.options.BaseURL})
	if err != nil {
		return nil, reply, err
	}
	if next.Playlist, err = next.selectTracks(ctx); err != nil {
		return nil, reply, err
	}
	if next.Live = next.presentation.Live; next.Live != nil {
		next.url = cmp.Or(next.Live.Location, s.url)
	}
	return &next, reply, nil
}

func (s *Source) selectTracks(ctx context.Context) (*mpd.Playlist, error) {
	playlist, err := s.presentation.Select(s.options.Choice, func(index mpd.Resource) ([]byte, error) {
		reply, err := s.fetch(ctx, index, index.Length)
		if err != nil {
			return nil, unfetched{err}
		}
		return reply.Body, nil
	})
	if _, ok := errors.AsType[unfetched](err); ok && s.options.OnUnindexed != nil && ctx.Err() == nil {
		s.options.OnUnindexed(err)
		return s.presentation.Select(s.options.Choice, nil)
	}
	return playlist, err
}

// unfetched tells an index that did not arrive from one that is damaged.
type unfetched struct{ error }

func (u unfetched) Unwrap() error { return u.error }

// timedReply is a reply with the moment that it arrived.
type timedReply struct {
	Reply
	arrived time.Time
}

func (s *Source) fetch(ctx context.Context, resource mpd.Resource, limit int64) (timedReply, error) {
	get := s.get
	if s.Local && isFile(resource.URLs[0]) {
		get = readFile
	}
	reply, err := get(ctx, resource, limit)
	return timedReply{reply, time.Now()}, err
}
