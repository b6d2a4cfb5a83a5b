package gateway

import "time"

// A hold is why the clock stands still.
type hold int

const (
	buffering hold = iota // at the start, or after a seek
	stalled               // on a late chunk
	noHold
)

// The clock relates time to the video. Its cursor is the place in the video
// whose deadline is now; the screen is one bridge's lead behind.
type clock struct {
	hold   hold
	paused bool
	anchor time.Duration // while it runs, the deadline of position 0
	held   time.Duration // the cursor while it does not
	heldAt time.Duration

	floor    time.Duration // the position shown never goes back past this
	handedTo time.Duration // the end of the video that the bridge has been given
}

func (c *clock) running() bool { return c.hold == noHold && !c.paused }

func (c *clock) cursor(now time.Duration) time.Duration {
	if c.running() {
		return now - c.anchor
	}
	return c.held
}

func (p *Playback) holdClock(position time.Duration, why hold, since time.Duration) {
	p.clock.hold, p.clock.held, p.clock.heldAt = why, position, since
	p.scheduler.Wait(position)
}

// runClock lets the clock go, so that the held position is due at the given time.
func (p *Playback) runClock(at time.Duration) {
	p.tally.stall += p.stalledFor(at)
	p.clock.hold, p.clock.anchor = noHold, at-p.clock.held
	p.scheduler.Play(p.clock.anchor)
}

// stalledFor is the length of the stall in progress.
func (p *Playback) stalledFor(now time.Duration) time.Duration {
	if p.clock.hold != stalled || p.clock.paused {
		return 0
	}
	return now - p.clock.heldAt
}

func (p *Playback) pauseClock(now time.Duration) {
	p.tally.stall += p.stalledFor(now)
	p.clock.held, p.clock.paused = p.clock.cursor(now), true
	p.scheduler.Wait(p.clock.held)
}

func (p *Playback) resumeClock(now time.Duration) {
	p.clock.paused, p.clock.heldAt = false, now
	if p.clock.hold == noHold {
		p.runClock(now)
	}
}

// position is the place in the video that is on the screen.
func (p *Playback) position(now time.Duration) time.Duration {
	c := &p.clock
	if c.hold != noHold {
		return c.held
	}
	return max(min(c.cursor(now)-p.bridge.Lead(), p.window.end), c.floor)
}

// showAt is when a place in the video is to be on the screen, while the clock runs.
func (p *Playback) showAt(position time.Duration) time.Time {
	return p.epoch.Add(p.clock.anchor + position + p.bridge.Lead())
}
