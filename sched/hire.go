package sched

import "math"

// hire finds the most preferred links that can do a job in time. A vital job
// that none can do in time gets them all.
func (p *striped) hire(j job, need float64, inTime func(c crew, by float64) bool) (crew, bool) {
	everyone := crew{lanes: p.lanes, layer: j.index, advance: 1}
	if p.s.mode == NoDeadlines {
		return everyone, true
	}
	advance, spare, measured := p.advance(j.layer), -p.kept, true
	keep := 0.0
	if !j.vital {
		keep = min(p.kept, float64(j.chunk.layers[0].nominal)) // so that the last base layers depend on no one link
	}
	for i := range p.lanes {
		n, rest := &p.lanes[i], p.lanes[i+1:]
		spare += n.left
		measured = measured && (n.meter.trusted() || n.silent(p.s.now))
		if len(rest) > 0 && rest[0].Priority == n.Priority {
			continue
		}
		paced := crew{lanes: p.lanes[:i+1], layer: j.index, advance: advance, keep: keep}
		eager := crew{lanes: paced.lanes, layer: j.index, advance: 1}
		alone := !rest.anyMayFetch(j.index)
		switch {
		case j.vital && inTime(paced, j.due):
			return paced, true
		case j.vital && (inTime(eager, j.due) || !measured && inTime(eager, math.Inf(1))):
			return eager, true
		case j.vital:
		case spare < need && (!j.begun() || spare < 0):
		case inTime(paced, min(j.due, j.last)), alone && inTime(paced, j.last):
			return paced, true
		case alone && j.begun() && inTime(eager, j.last):
			return eager, true
		case !measured:
			return crew{}, false
		}
	}
	return everyone, j.vital
}

// advance is how far ahead of their pace caps may be spent on y. Each lower
// layer may go a step further, and so may one that the previous chunk has. So
// a cap that lies between two qualities buys long runs of each, not a flicker.
func (p *striped) advance(y *layer) float64 {
	steps := p.s.top(y.chunk) - y.index
	if y.continues() {
		steps++
	}
	return min(float64(steps)*advanceStep, advanceMost)
}

// continues reports whether the chunk before is expected to reach y's quality.
func (y *layer) continues() bool {
	previous := y.chunk.previous
	return previous == nil || previous.booked > y.index
}

func (ls lanes) anyMayFetch(layer int) bool {
	for i := range ls {
		if layer <= ls[i].MaxLayer {
			return true
		}
	}
	return false
}
