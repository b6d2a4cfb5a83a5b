package sched

import "math"

// minPiece is the shortest range worth its headers, in bytes.
const minPiece = 16 << 10

// place books a job onto the lanes, if it is worth doing, and sends ranges of it
// to those that are hungry.
func (p *striped) place(j job) {
	c := j.chunk
	if !j.vital && j.index > c.booked {
		return // it could not be decoded
	}
	if _, need := p.unclaimed(j.layer); need > 0 {
		var placed bool
		if p.s.noRanges {
			placed = p.placeWhole(j)
		} else {
			placed = p.placeRanges(j, float64(need))
		}
		if !placed {
			return
		}
	}
	c.booked = max(c.booked, j.index+1)
}

func (p *striped) placeRanges(j job, need float64) bool {
	crew, ok := p.hire(j, need, func(c crew, by float64) bool { return c.carries(by) >= need })
	if !ok {
		return false
	}
	finish := crew.finish(need)
	for i := range crew.lanes {
		if n := &crew.lanes[i]; n.hungry {
			need -= p.feed(j, crew, n, max(finish, j.slack*horizon))
		}
	}
	if need > 0 {
		finish = crew.finish(need)
		for i := range crew.lanes {
			n := &crew.lanes[i]
			n.book(crew.share(n, finish))
		}
	}
	return true
}

// hire finds the most preferred links that can do a job in time. A vital job
// that none can do in time gets them all.
func (p *striped) hire(j job, need float64, inTime func(c crew, by float64) bool) (crew, bool) {
	last := (j.slack - startMargin) * startWithin
	if j.begun() {
		last = j.slack * keepWithin
	}
	spare := -float64(p.s.ahead.BaseBytes) * baseKeep
	measured := true
	for i, n := range p.lanes {
		spare += n.left
		measured = measured && (n.meter.measured || n.silent(p.s.now))
		if p.s.mode == NoDeadlines || i+1 < len(p.lanes) && p.lanes[i+1].Priority == n.Priority {
			continue
		}
		paced := crew{lanes: p.lanes[:i+1], layer: j.index}
		eager := crew{lanes: paced.lanes, layer: j.index, overdraw: true}
		switch {
		case j.vital && inTime(paced, j.due):
			return paced, true
		case j.vital && (inTime(eager, j.due) || !measured && inTime(eager, math.Inf(1))):
			return eager, true
		case j.vital:
		case spare < need && !j.begun():
		case inTime(paced, min(j.due, last)), !p.lanes[i+1:].anyMayFetch(j.index) && inTime(paced, last):
			return paced, true
		case j.begun() && !p.lanes[i+1:].anyMayFetch(j.index) && inTime(eager, last):
			return eager, true
		case !measured:
			return crew{}, false
		}
	}
	return crew{lanes: p.lanes, layer: j.index, overdraw: true}, j.vital
}

func (ls lanes) anyMayFetch(layer int) bool {
	for i := range ls {
		if layer <= ls[i].MaxLayer {
			return true
		}
	}
	return false
}

// feed sends a hungry lane ranges that it can finish by a time, and returns their size.
func (p *striped) feed(j job, crew crew, n *lane, by float64) (sent float64) {
	for n.hungry {
		gap, _ := p.unclaimed(j.layer)
		rest := float64(gap.Len())
		size := min(n.rate*pieceTime, n.rate*(by-n.free))
		if size < minPiece {
			// A lane that seems too slow is given a little anyway where there is time to
			// recover from it, or it would never be measured again.
			if crew.share(n, by) < min(rest, minPiece) && !crew.isFirst(n) && (len(n.requests) > 0 || j.slack < probeRoom) {
				break
			}
			size = minPiece
		}
		if rest < size+max(minPiece, size*crumb) && rest <= max(size, n.rate*(by-n.free)) {
			size = rest // leave no crumb
		}
		size = math.Floor(min(size, rest, crew.budget(n)))
		if size < 1 || size < min(rest, minPiece) && !j.vital {
			break
		}
		p.s.start(n.link, j.layer, gap.From, gap.From+int64(size))
		n.book(size)
		n.checkHunger(p.s)
		sent += size
	}
	return sent
}

// isFirst reports whether no lane of the crew would finish a small range before n.
func (c crew) isFirst(n *lane) bool {
	for i := range c.lanes {
		if other := &c.lanes[i]; c.budget(other) >= 1 && other.free+minPiece/other.rate < n.free+minPiece/n.rate {
			return false
		}
	}
	return true
}

// placeWhole gives a layer to the one lane that would finish it first.
func (p *striped) placeWhole(j job) bool {
	size := float64(j.size)
	crew, ok := p.hire(j, size, func(c crew, by float64) bool {
		n := c.firstToFinish(j.layer)
		return n != nil && c.share(n, by) >= size
	})
	n := crew.firstToFinish(j.layer)
	if !ok || n == nil {
		return false
	}
	if n.hungry && !p.wouldLose(n, j.layer) {
		p.s.start(n.link, j.layer, 0, End)
		n.checkHunger(p.s)
	}
	n.book(size)
	return true
}

func (c crew) firstToFinish(y *layer) (first *lane) {
	size := float64(y.size)
	for i := range c.lanes {
		n := &c.lanes[i]
		if c.budget(n) >= size && (first == nil || n.free+size/n.rate < first.free+size/first.rate) {
			first = n
		}
	}
	return first
}

// wouldLose reports whether a request under way should end before n could fetch all of y.
func (p *striped) wouldLose(n *lane, y *layer) bool {
	for _, r := range y.requests {
		if !r.quiet(p.s.now) && float64(r.remaining())/r.link.meter.rate() < 1.5*(n.free+float64(y.size)/n.rate) {
			return true
		}
	}
	return false
}
