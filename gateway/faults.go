package gateway

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/rs/zerolog"

	"groupcast/fetcher"
	"groupcast/sched"
)

const (
	// maxRestarts is how often a layer may change under its download.
	maxRestarts = 3
	// maxRefusals ends the attempts at a layer that some links are never asked for.
	maxRefusals = 8
)

// A fate is what has gone wrong with a layer.
type fate struct {
	lost     error         // why it will never come
	retryAt  time.Duration // when to ask again for a live layer that is not there yet
	restarts int
	refusals int
	refusers []sched.LinkID
}

// fault decides whose fault a failed transfer is: the layer's, the origin's or the link's.
func (p *Playback) fault(now time.Duration, t *transfer, err error) {
	wanted := p.window.byID[t.Chunk] != nil && t.download == t.layer.download && t.layer.lost == nil
	switch kind := fetcher.KindOf(err); {
	case !stillHere(t.device):
	case kind == fetcher.NoRanges:
		p.scheduler.NoRanges()
	case kind == fetcher.Missing:
		if wanted && !p.askElsewhere(now, t, err) && !p.retryLive(now, t) {
			p.lose(t, err)
		}
	case kind == fetcher.Changed:
		if wanted {
			p.restart(t, err)
		}
	case kind == fetcher.Refused, kind == fetcher.Untrusted, kind == fetcher.Forbidden, kind == fetcher.Invalid:
		err = p.advise(err)
		p.blame(now, t.link, err)
		if wanted && p.refusedByAll(t) && !p.retryLive(now, t) {
			p.lose(t, err)
		}
	default:
		p.blame(now, t.link, err)
		p.live.failed(now, err)
	}
}

func (p *Playback) blame(now time.Duration, l *link, err error) {
	level := zerolog.DebugLevel
	if kind := fetcher.KindOf(err); kind != fetcher.Interrupted && kind != fetcher.Capped && l.trouble == nil {
		level = zerolog.WarnLevel
	}
	p.cfg.Log.WithLevel(level).Str("link", l.state.Name).Err(err).Msg("resting a link")
	l.backOff(now, err)
	p.scheduler.RestLink(l.id, l.restUntil)
	p.cause = err
}

// refusedByAll notes a refusal, and reports whether it is the layer that is
// barred and not the link. A link that has never fetched anything is no
// witness, unless none has.
func (p *Playback) refusedByAll(t *transfer) bool {
	y, unasked := t.layer, p.noteRefuser(t)
	if t.link.bytes > 0 || p.tally.fetched == 0 {
		y.refusals++
	}
	return y.refusals > 0 && unasked == 0 && y.fetched() == 0 || y.refusals >= maxRefusals
}

// askElsewhere reports whether to doubt that a layer is missing, and if so
// makes way for another link. One that has never fetched anything may be
// behind an edge, or in a country, that is told 404 for everything.
func (p *Playback) askElsewhere(now time.Duration, t *transfer, err error) bool {
	if t.link.bytes > 0 || p.noteRefuser(t) == 0 {
		return false
	}
	if p.tally.fetched > 0 {
		p.blame(now, t.link, err)
	} else {
		p.scheduler.RestLink(t.Link, now+firstRest) // A wrong address is likelier than a wrong link.
	}
	t.layer.refusals++
	return t.layer.refusals < maxRefusals
}

// noteRefuser records that a link did not get a layer, and counts those that yet might.
func (p *Playback) noteRefuser(t *transfer) (unasked int) {
	y := t.layer
	if !slices.Contains(y.refusers, t.Link) {
		y.refusers = append(y.refusers, t.Link)
	}
	return p.links.count(func(l *link) bool {
		return p.links.usable(l) && l.state.Terms.MaxLayer >= t.Layer && !slices.Contains(y.refusers, l.id)
	})
}

// advise names the likeliest cure where an origin gave the manifest but bars the media.
func (p *Playback) advise(err error) error {
	if fetcher.KindOf(err) != fetcher.Forbidden || p.tally.fetched > 0 || p.cfg.PassQuery || !strings.Contains(p.cfg.Manifest, "?") {
		return err
	}
	return fmt.Errorf("%w; if the manifest's query is a token, try --pass-query", err)
}

// restart throws away a layer whose file was replaced part-way.
func (p *Playback) restart(t *transfer, err error) {
	if t.layer.restarts++; t.layer.restarts > maxRestarts {
		p.lose(t, err)
		return
	}
	p.cfg.Log.Warn().Err(err).Msg("fetching a layer again")
	p.startDownload(t.chunk, t.Layer)
	p.scheduler.RestartLayer(t.Chunk, t.Layer)
}

func (p *Playback) lose(t *transfer, err error) {
	t.layer.lost, t.layer.retryAt, p.cause = err, 0, err
	p.scheduler.LayerMissing(t.Chunk, t.Layer)
}
