package sched

// chooseRung keeps to a rung that has begun while it can still make it, or else
// takes the highest that the links should fetch well in time.
func (p *striped) chooseRung(j job, queued float64) job {
	s, c := p.s, j.chunk
	j.layer = c.nearestToPlayable()
	for _, y := range c.layers[:s.top(c)+1] {
		within := startWithin * startWithin
		if y.begun() {
			within = 1
		}
		allowed := p.lanes.anyMayFetch(y.index)
		if !y.lost && allowed && queued+float64(y.missing()) < within*s.pooledRate()*j.slack {
			if j.layer = y; y.begun() {
				break
			}
		}
	}
	return j
}
