package sched

import (
	"time"

	"groupcast/sched/internal/spans"
)

const (
	minPiece    = 16 << 10
	maxRequests = 6
	tick        = 100 * time.Millisecond
)

// striped cuts layers into ranges, and gives each link the next one just before it runs dry.
type striped struct{ taken spans.Set }

func (p *striped) decide(s *Scheduler) time.Duration {
	for _, l := range s.links {
		for i := len(l.requests) - 1; i >= 0; i-- {
			r := l.requests[i]
			r.doubted = r.quiet(s.now)
			if n := r.remaining(); n > 0 && r.layer.have.Covers(r.next, r.next+n) {
				s.cancel(r)
			}
		}
	}
	var rate, queued float64
	for _, l := range s.links {
		rate += l.meter.rate()
	}
	feed := func(y *layer) {
		if y.whole() {
			return
		}
		need := float64(y.missing())
		if y.index > 0 && s.mode != NoDeadlines && y.chunk.Kind != Ladder && !y.begun() &&
			s.now+seconds(1.5*(queued+need)/rate) > s.deadline(y.chunk) {
			return
		}
		queued += need
		for _, l := range s.links {
			p.feed(s, l, y)
		}
	}
	for n := range 64 {
		for _, c := range s.chunks {
			top := s.top(c)
			switch {
			case c.Kind == Ladder && n == 0 && top >= 0 && s.mode == NoDeadlines:
				feed(c.layers[top])
			case c.Kind == Ladder && n > 0:
			case s.mode == NoDeadlines && n == 0:
				for _, y := range c.layers[:top+1] {
					feed(y)
				}
			case s.mode != NoDeadlines && n <= top && (n == 0 || c.layers[n-1].begun()):
				feed(c.layers[n])
			}
		}
	}
	return s.now + tick
}

func (p *striped) feed(s *Scheduler, l *link, y *layer) {
	rate := l.meter.rate()
	if !s.usable(l) || y.index > l.MaxLayer || len(l.requests) >= maxRequests ||
		float64(l.backlog()) > rate*(l.meter.latency+tick).Seconds() || y.index > 0 && l.credit() < minPiece {
		return
	}
	p.taken = append(p.taken[:0], y.have...)
	for _, r := range y.requests {
		if !r.doubted {
			p.taken.Add(r.next, r.To)
		}
	}
	gap := p.taken.FirstGap(y.size)
	switch {
	case gap.Len() == 0:
	case !s.noRanges:
		s.start(l, y, gap.From, gap.From+min(gap.Len(), max(int64(rate/2), minPiece), l.spendable()))
	case l.spendable() >= y.size:
		s.start(l, y, 0, End)
	}
}
