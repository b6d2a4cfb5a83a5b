package gateway

import (
	"context"
	"time"

	"groupcast/fetcher"
	"groupcast/internal/source"
	"groupcast/mpd"
	"groupcast/sched"
)

const (
	// delayChunks is the default delay: one chunk to be recorded, and two in which to fetch it.
	delayChunks = 3
	// askAgain spaces the requests for a chunk, or a manifest, that an encoder is late with.
	askAgain = 500 * time.Millisecond
	// A stream has stopped when the origin has had nothing new for this long, or
	// for delayChunks chunks. One that does not answer at all is given longer.
	dryPatience         = 10 * time.Second
	unreachablePatience = 30 * time.Second
	// slowStart is how far a playback may fall behind before its first picture, and not start afresh.
	slowStart = 10 * time.Second

	// Caps are spread over a match, and after that always over the next half hour.
	assumedLength, assumedRest = 2 * time.Hour, 30 * time.Minute
)

// liveness is what the gateway knows of a live stream.
type liveness struct {
	stream      bool // it was live at the start, even if it has since turned static
	refreshedAt time.Duration
	doubted     bool // the origin lacks what the manifest promised

	reached  time.Duration // the end of the latest video of which anything has arrived
	drySince time.Duration // since when the origin has had nothing new, or 0
	dryUntil time.Duration // the latest evidence of that
	answers  bool          // it said so itself
}

func (l *liveness) saw(c *chunk) {
	if c.kind != sched.Sound && c.End() >= l.reached {
		l.reached, l.drySince, l.answers = c.End(), 0, false
	}
}

func (l *liveness) dry() bool { return l.stream && l.drySince > 0 }

func (l *liveness) nothingNew(now time.Duration, answered bool) {
	if l.drySince == 0 {
		l.drySince = now
	}
	l.dryUntil, l.answers = now, l.answers || answered
}

func (l *liveness) failed(now time.Duration, err error) {
	if kind := fetcher.KindOf(err); kind == fetcher.Unreachable || kind == fetcher.Missing {
		l.nothingNew(now, kind == fetcher.Missing)
	}
}

func (l *liveness) stopped(chunk time.Duration) bool {
	wait := unreachablePatience
	if l.answers {
		wait = dryPatience
	}
	return l.dry() && l.dryUntil-l.drySince > max(wait, delayChunks*chunk)
}

// joinPoint is where to start a live stream, if the first picture is a second or so away.
func (p *Playback) joinPoint() time.Duration {
	list, lead := p.source.Playlist, p.bridge.Lead()
	firstPicture := p.source.Now().Add(lead + time.Second)
	delay := p.cfg.Delay
	if c, ok := list.Video(list.Join(firstPicture, 0)); ok && delay == 0 {
		delay = delayChunks*c.Duration + lead
	}
	return list.Join(firstPicture, delay)
}

// plannedEnd is how far the group is expected to watch, which paces the caps.
func (p *Playback) plannedEnd(position time.Duration) time.Duration {
	if p.window.end < mpd.Forever {
		return p.window.end
	}
	return max(p.window.start+assumedLength, position+assumedRest)
}

func (p *Playback) available(c *chunk) bool {
	return p.source.Live == nil || !p.source.Now().Before(c.Available)
}

// retryLive reports whether a layer that the origin lacks is so new that it may
// yet appear, and if so arranges to ask again.
func (p *Playback) retryLive(now time.Duration, t *transfer) bool {
	if p.source.Live == nil {
		return false
	}
	c := t.chunk
	if c.kind != sched.Sound && c.Start >= p.live.reached {
		p.live.nothingNew(now, true)
		p.live.doubted = true
	} else if p.source.Now().Sub(c.Available) > delayChunks*c.Duration {
		return false
	}
	t.layer.retryAt, t.layer.refusers, t.layer.refusals = now+askAgain, nil, 0
	p.scheduler.LayerMissing(t.Chunk, t.Layer)
	return true
}

// followLive keeps up with a live stream, and notices its end.
func (p *Playback) followLive(ctx context.Context, now time.Duration) {
	if !p.live.stream {
		return
	}
	for _, c := range p.window.byID {
		for n, y := range c.layers {
			if y.retryAt > 0 && now >= y.retryAt {
				y.retryAt = 0
				p.scheduler.RestartLayer(c.id, n)
			}
		}
	}
	switch {
	case p.source.Live == nil || p.window.video.next >= p.window.end && p.window.first() == nil:
	case p.live.stopped(p.window.newest.Duration):
		p.cfg.Log.Info().Msg("the live stream has stopped")
		p.endAt(p.live.reached)
		p.window.video.next, p.live.drySince = p.window.end, 0
	case p.refreshDue(now):
		p.reloading, p.live.doubted = true, false
		current := p.source
		p.workers.Go(func() {
			next, err := current.Refresh(ctx)
			p.update(func() { p.refreshed(next, err) })
		})
	case p.leftBehind(now):
		p.cfg.Log.Warn().Msg("too far behind the live edge; going on from there")
		p.controls.seek = new(p.joinPoint())
	}
}

func (p *Playback) refreshDue(now time.Duration) bool {
	live, age := p.source.Live, now-p.live.refreshedAt
	if p.reloading || age < askAgain {
		return false
	}
	edge := live.Edge(p.source.Now())
	for _, l := range p.window.lanes {
		if l.waiting() == nil && l.next < p.window.end && edge > l.next+l.last.Duration {
			return true
		}
	}
	return p.live.doubted && age > 2*askAgain || live.Refresh > 0 && age >= live.Refresh
}

func (p *Playback) refreshed(next *source.Source, err error) {
	now, video := p.now(), p.window.video
	p.reloading, p.live.refreshedAt = false, now
	if err != nil {
		p.cfg.Log.Debug().Err(err).Msg("cannot refresh the manifest")
		p.cause = err
		if video.waiting() == nil {
			p.live.failed(now, err)
		}
		return
	}
	starved := video.waiting() == nil && video.next < p.window.end
	p.source = next
	for _, l := range p.window.lanes {
		l.reconsider()
	}
	if _, more := video.lookUp(next.Playlist); starved && more {
		p.live.drySince = 0
	} else if starved {
		p.live.nothingNew(now, true)
	}
	if next.Live == nil {
		p.endAt(next.Playlist.End())
	}
}

// leftBehind reports whether the next chunk is so old that it is no use waiting for it.
func (p *Playback) leftBehind(now time.Duration) bool {
	next := p.window.video.head()
	if next == nil || p.clock.paused || p.controls.seek != nil || next.whole() > 0 {
		return false
	}
	expired := p.source.Live.Edge(p.source.Now())-next.End() > p.source.Live.Depth
	slow := p.clock.hold == buffering && !p.cfg.saving() && now-p.clock.heldAt > slowStart
	return (expired || slow) && p.joinPoint() >= next.End()
}
