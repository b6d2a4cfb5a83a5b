package gateway

import (
	"context"
	"slices"
	"time"

	"groupcast/decoderbridge"
	"groupcast/internal/source"
	"groupcast/mpd"
)

const (
	// dwell is how long a change of video is given to prove itself.
	dwell = 10 * time.Second
	// A video must be the best both at the links' rate and at this share of it,
	// so that a rate near the boundary changes nothing.
	headroom = 0.75
)

// reviewVideo changes to another of the manifest's independent videos if the
// links and the decoder would reach a better picture there. A save takes the best.
func (p *Playback) reviewVideo(ctx context.Context, now time.Duration) {
	if p.cfg.saving() || now < p.reviewAt || p.reloading {
		return
	}
	rate, known := p.groupRate(now)
	if !known {
		return
	}
	p.reviewAt = now + time.Second
	current := p.source
	best := func(rate float64) string {
		return current.Playlist.Best(p.window.video.next, mpd.Limits{Bandwidth: int64(rate) + 1, Decodable: p.decodable})
	}
	video := best(rate)
	if video == "" || video != best(headroom*rate) {
		return
	}
	p.reloading = true
	p.workers.Go(func() {
		next, err := current.WithVideo(ctx, video)
		p.update(func() {
			p.reloading, p.reviewAt = false, p.now()+dwell
			if err != nil {
				p.cfg.Log.Debug().Err(err).Msg("cannot change to another video")
			} else if p.changeOver(next) {
				p.cfg.Log.Info().Msgf("changing to the video of representation %q, which suits the links and the decoder better", video)
			}
		})
	})
}

// groupRate returns the links' bits a second. At the start it waits briefly for each to be measured.
func (p *Playback) groupRate(now time.Duration) (rate float64, known bool) {
	unmeasured := false
	for _, l := range p.links.all {
		if p.links.usable(l) && !p.capped(l) {
			own := p.scheduler.LinkStatus(l.id).Rate
			rate, unmeasured = rate+own, unmeasured || own == 0
		}
	}
	return rate, rate > 0 && (!unmeasured || now-p.startedAt > dwell)
}

// decodable returns how many of the layers may be fetched and can be shown in time.
func (p *Playback) decodable(layers []*mpd.Layer, ladder bool) int {
	track := decoderbridge.Track{Ladder: ladder}
	for _, layer := range layers {
		track.Layers = append(track.Layers, formatOf(layer))
	}
	// The bridge allows a first layer however slow, so the base is offered as a second rung.
	base := track.Layers[0]
	if rung, _ := p.bridge.MaxLayer(decoderbridge.Track{Layers: []decoderbridge.Format{base, base}, Ladder: true}); rung == 0 {
		return 0
	}
	top, _ := p.bridge.MaxLayer(track)
	if p.cfg.Layers > 0 {
		return min(top+1, p.cfg.Layers)
	}
	return top + 1
}

// changeOver replaces the chunks that cannot be played yet with next's. It
// reports false if the two videos have no cut in common there.
func (p *Playback) changeOver(next *source.Source) bool {
	l := p.window.video
	cutsAt := func(t time.Duration) bool {
		c, ok := next.Playlist.Video(t)
		return ok && c.Start >= t
	}
	i := slices.IndexFunc(l.chunks, func(c *chunk) bool { return c.whole() == 0 && cutsAt(c.Start) })
	if i >= 0 {
		first := l.chunks[i]
		p.release(l.remove(func(c *chunk) bool { return c.Start >= first.Start })...)
		l.next, l.last = first.Start, first.Chunk
	} else if !cutsAt(l.next) {
		return false
	}
	p.source = next
	return true
}
