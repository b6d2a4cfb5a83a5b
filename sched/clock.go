package sched

import "time"

const (
	// grace is how long a waiting playback is assumed to go on waiting, and so
	// the most that it is held up for the first chunk's upper layers.
	grace = 500 * time.Millisecond
	// cushion is how much video after the first chunk's start must be in hand,
	// or predicted to come with time to spare, before playback begins.
	cushion = 6 * time.Second
)

// clock turns a place in the video into a deadline.
type clock struct {
	waiting  bool
	position time.Duration // where playback waits
	anchor   time.Duration // the deadline of position 0 while it runs
}

// Play says that playback runs, or will at a known time: each chunk's deadline
// is anchor plus its start.
func (s *Scheduler) Play(anchor time.Duration) { s.setClock(clock{anchor: anchor}) }

// Wait says that playback stands at position for an unknown time: before the
// start, in a stall or a pause, or after a seek. Deadlines slide with the time,
// and no base layer is given up, until [Scheduler.Play].
func (s *Scheduler) Wait(position time.Duration) {
	s.setClock(clock{waiting: true, position: position})
}

func (s *Scheduler) setClock(c clock) {
	if c != s.clock {
		s.clock = c
		s.changes++
	}
}

// maySkip reports whether a base layer that will be late is worth nothing.
func (s *Scheduler) maySkip() bool { return s.mode == Skip && !s.clock.waiting }

func (s *Scheduler) deadline(c *chunk) time.Duration {
	if s.clock.waiting {
		return s.now + grace + max(c.Start-s.clock.position, 0)
	}
	return s.clock.anchor + c.Start
}

// Ready reports whether it is safe to start playing: the first chunk is
// playable, and the next few are too, or should be in half the time they have.
// Fast links are given a moment to finish the first chunk's upper layers.
func (s *Scheduler) Ready(now time.Duration) bool {
	s.advance(now)
	if len(s.chunks) == 0 {
		return false
	}
	rate, missing := s.pooledRate(), 0.0
	first := s.chunks[0].Start
	for _, c := range s.chunks {
		lead := c.Start - first
		if lead >= cushion {
			break
		}
		if c.playable() == 0 && s.top(c) >= 0 {
			missing += float64(c.nearestToPlayable().missing())
			if missing > rate*lead.Seconds()/2 {
				return false
			}
		}
		if lead == 0 && s.improvesSoon(c, rate) {
			return false
		}
	}
	return true
}

// improvesSoon reports whether an upper layer of c is on its way and nearly here.
func (s *Scheduler) improvesSoon(c *chunk, rate float64) bool {
	for _, y := range c.layers[c.playable():] {
		if len(y.requests) > 0 && s.now-c.entered < 2*grace && float64(y.missing()) < rate*grace.Seconds() {
			return true
		}
	}
	return false
}
