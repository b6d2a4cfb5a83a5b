package gateway

import (
	"slices"
	"time"

	"groupcast/sched"
)

const (
	// moment is how long a start waits for the first chunk's upper layers, which fast links bring at once.
	moment = 500 * time.Millisecond
	// lull is how long the links may deliver nothing before playback starts on what it has.
	lull = 3 * time.Second
	// sliver is how far a chunk of sound may start before one of video and still
	// count as its companion. Sound is cut at whole frames, so rarely on the dot.
	sliver = 100 * time.Millisecond
)

// keepTime stops the clock for a chunk that must be waited for, and starts it
// again. It stops only between chunks of video, so that the sound stays in step.
func (p *Playback) keepTime(now time.Duration) {
	next := p.window.video.head()
	switch {
	case next == nil || p.clock.paused:
	case p.cfg.saving():
		p.holdClock(next.Start, buffering, now)
	case p.clock.hold == noHold:
		if p.clock.cursor(now) >= next.Start && p.mustWait(next) {
			p.holdClock(next.Start, stalled, p.clock.anchor+next.Start)
			p.clock.floor = next.Start
		}
	case next.Start > p.clock.held: // a gap, or a live stream that has only now begun
		p.holdClock(next.Start, p.clock.hold, p.clock.heldAt)
	case p.mayGoOn(now, next):
		p.runClock(now)
	}
}

// mustWait reports whether to stall at next's deadline. Skip mode does so only
// with every link gone, when it would otherwise skip through the whole video.
func (p *Playback) mustWait(next *chunk) bool {
	if p.cfg.Mode == sched.Stall {
		return !p.decidedThrough(next)
	}
	return !next.decided() && !p.live.stream && p.offline() && !p.allCapped()
}

func (p *Playback) mayGoOn(now time.Duration, next *chunk) bool {
	switch {
	case p.clock.hold == stalled && p.cfg.Mode == sched.Stall:
		return p.decidedThrough(next)
	case p.clock.hold == stalled && p.allCapped():
		return true
	case !next.decided(), !p.settled(next) && now-p.clock.heldAt < moment:
		return false
	}
	return p.decidedThrough(next) && p.scheduler.Ready(now) || now-p.lastByte > lull
}

// settled reports whether c has all that it will ever have.
func (p *Playback) settled(c *chunk) bool {
	return c.admitted() && !c.retrying() && p.scheduler.ChunkStatus(c.id).Settled
}

// decidedThrough reports whether nothing that plays before next's end is still
// awaited. Sound that is not yet due in the buffer is not waited for.
func (p *Playback) decidedThrough(next *chunk) bool {
	for _, l := range p.window.lanes {
		if slices.ContainsFunc(l.chunks, func(c *chunk) bool {
			return (c.Start <= next.Start || c.admitted() && c.Start < next.End()-sliver) && !c.decided()
		}) {
			return false
		}
	}
	return true
}
