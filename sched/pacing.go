package sched

import "time"

// Ahead is the part of the video that has yet to enter the window. Caps are
// spread over it. For a live stream, it is what the group expects to watch.
type Ahead struct {
	Duration  time.Duration
	BaseBytes int64 // of its base layers and sound; an estimate will do
}

// SetAhead says what is still to come after the chunks added so far.
func (s *Scheduler) SetAhead(ahead Ahead) { s.ahead = ahead }

// allowance spreads a cap evenly over the video. For a cap that does not
// change, it is the paper's equation 16.
type allowance struct {
	held    float64 // bytes kept for the video ahead
	unpaced float64 // a change to the cap that has yet to be spread
}

func (a *allowance) change(from, to int64) {
	switch {
	case to == NoCap:
		*a = allowance{}
	case from == NoCap:
		a.unpaced = float64(to)
	default:
		a.unpaced += float64(to - from)
	}
}

// paceCaps releases each cap's share for the video that has entered the window.
func (s *Scheduler) paceCaps() {
	var window time.Duration
	for _, c := range s.chunks {
		if c.Kind != Sound {
			window += c.Duration
		}
	}
	ahead := s.ahead.Duration.Seconds()
	for _, l := range s.links {
		switch {
		case s.mode == NoDeadlines || ahead <= 0:
			l.unpaced, l.held = float64(l.Left), 0
			if l.Left == NoCap {
				l.unpaced = 0
			}
		default:
			l.held *= ahead / (ahead + s.added.Seconds())
			l.held += l.unpaced * ahead / (ahead + window.Seconds())
			l.unpaced, l.held = 0, min(max(l.held, 0), float64(l.Left))
		}
	}
}

// credit is what the link can spend without running ahead of its pace.
func (l *link) credit() float64 { return float64(l.spendable()) - l.held }
