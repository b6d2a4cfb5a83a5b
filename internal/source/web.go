package source

import (
	"bytes"
	"context"
	"errors"
	"net/http"
	"strings"
	"time"

	"groupcast/fetcher"
	"groupcast/mpd"
)

// Fetch does a [Getter]'s work in one attempt over one link.
func Fetch(ctx context.Context, session *fetcher.Session, link fetcher.Link, resource mpd.Resource, limit int64) (Reply, error) {
	if resource.Length > 0 {
		part := session.NewDownload(resource.URLs, resource.Offset, resource.Length, 0)
		err := part.Fetch(ctx, link, 0, fetcher.End, nil)
		return Reply{Body: part.Bytes()}, err
	}
	doc, err := session.Get(ctx, link, resource.URLs[0], limit)
	if err != nil {
		return Reply{}, err
	}
	// A carrier's notice comes to one link only, so it must not pass for the origin's answer.
	if isManifest := limit == mpd.MaxManifestSize; isManifest && isWebPage(doc.Data) {
		return Reply{}, &fetcher.Error{Kind: fetcher.Forbidden, Message: "the answer is an HTML page, not a DASH manifest: a captive portal, a login or the player's own page"}
	}
	return Reply{Body: doc.Data, URL: doc.URL, Date: doc.Date}, nil
}

// isWebPage looks for the root too, since a manifest that begins with a comment sniffs as HTML.
func isWebPage(data []byte) bool {
	return strings.HasPrefix(http.DetectContentType(data), "text/html") && !bytes.Contains(data, []byte("MPD"))
}

// Over returns a Getter that has only one link, and so waits out a passing fault.
func Over(session *fetcher.Session, link fetcher.Link) Getter {
	return func(ctx context.Context, resource mpd.Resource, limit int64) (Reply, error) {
		return persist(ctx, func() (Reply, error) { return Fetch(ctx, session, link, resource, limit) })
	}
}

// Size asks the origin, or the disk, for the size of a resource that s names.
func (s *Source) Size(ctx context.Context, session *fetcher.Session, link fetcher.Link, resource mpd.Resource) (int64, error) {
	if s.Local && isFile(resource.URLs[0]) {
		link = fetcher.Files{}
	}
	return persist(ctx, func() (int64, error) {
		return session.NewDownload(resource.URLs, resource.Offset, resource.Length, 0).Size(ctx, link)
	})
}

const (
	attempts     = 3
	longestPause = 30 * time.Second
)

// persist repeats an attempt that may go better next time.
func persist[T any](ctx context.Context, attempt func() (T, error)) (T, error) {
	for n := 1; ; n++ {
		result, err := attempt()
		fault, ok := errors.AsType[*fetcher.Error](err)
		passing := ok && (fault.Kind == fetcher.Interrupted || fault.Kind == fetcher.Busy || fault.Kind == fetcher.Changed)
		if !passing || n == attempts || fault.RetryAfter > longestPause {
			return result, err
		}
		select {
		case <-time.After(max(fault.RetryAfter, time.Second/4)):
		case <-ctx.Done():
			return result, ctx.Err()
		}
	}
}
