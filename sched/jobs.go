package sched

import (
	"cmp"
	"slices"
	"time"
)

// A job is a layer that striped would like to have. Times are seconds from now.
type job struct {
	*layer
	slack float64 // until its deadline
	due   float64 // if the preferred links cannot finish by then, others help
	last  float64 // it is not worth doing if it would end later
	vital bool    // it is fetched whatever the prediction, and at the cost of the pace of caps
}

// listJobs orders the missing layers by value: whatever makes a chunk playable,
// then upper layers that have already cost data, then the rest, lowest first.
func (p *striped) listJobs() {
	s := p.s
	p.jobs = p.jobs[:0]
	if s.mode == NoDeadlines {
		for _, c := range s.chunks {
			for _, y := range s.best(c) {
				if !y.whole() {
					p.jobs = append(p.jobs, job{layer: y, slack: p.slack(c), vital: true})
				}
			}
		}
		return
	}

	layers := 0
	for _, c := range s.chunks {
		c.booked = c.playable()
		if c.Kind == Layered {
			layers = max(layers, s.top(c)+1)
		}
	}
	p.listVital()
	for _, begun := range []bool{true, false} {
		for n := 1; n < layers; n++ {
			for _, c := range s.chunks {
				if c.Kind == Layered && n >= c.booked && n <= s.top(c) && c.begunFrom(n) == begun {
					p.jobs = append(p.jobs, job{layer: c.layers[n], slack: p.slack(c)})
				}
			}
		}
	}
	for _, c := range slices.Backward(s.chunks) {
		if c.isLadder() && c.booked > 0 && c.booked <= s.top(c) {
			p.jobs = append(p.jobs, job{layer: c.layers[c.booked], slack: p.slack(c)})
		}
	}
}

// timed sets the times of a job for an upper layer. It asks more of one that has
// yet to cost anything, and most of one that would be a rise in quality.
func (j job) timed() job {
	j.due = j.slack * upperDue
	switch {
	case j.begun():
		j.last = j.slack
	case j.continues():
		j.last = (j.slack - startMargin) * startWithin
	default:
		j.last = (j.slack - startMargin) * riseWithin
	}
	return j
}

// listVital lists a layer for each chunk that has nothing playable, by deadline.
// Those that cannot make it go last, so that one skip does not cause the next.
func (p *striped) listVital() {
	s := p.s
	var lost []job
	rate, queued := s.pooledRate(), 0.0
	for _, c := range s.chunks {
		if c.booked > 0 || s.top(c) < 0 {
			continue
		}
		j := job{layer: c.nearestToPlayable(), slack: p.slack(c), vital: true}
		j.due = max(j.slack-baseReserve*s.reach.Seconds(), j.slack*baseDue)
		if s.clock.waiting {
			j.due = max(j.due, patience)
		}
		if need := float64(j.missing()); s.maySkip() && c.Kind != Sound && queued+need > hope*rate*j.slack {
			lost = append(lost, j)
		} else {
			p.jobs, queued = append(p.jobs, j), queued+need
		}
	}
	slices.SortStableFunc(p.jobs, func(a, b job) int { return cmp.Compare(a.chunk.turn(), b.chunk.turn()) })
	p.jobs = append(p.jobs, lost...)
}

// turn orders vital jobs. Sound goes a chunk early, so that it outlasts the picture.
func (c *chunk) turn() time.Duration {
	if c.Kind == Sound {
		return c.Start - c.Duration
	}
	return c.Start
}

// begunFrom reports whether data has been spent on layer n of c or a higher one.
func (c *chunk) begunFrom(n int) bool {
	for _, y := range c.layers[n:] {
		if y.begun() {
			return true
		}
	}
	return false
}
