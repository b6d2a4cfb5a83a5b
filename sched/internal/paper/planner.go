package paper

import (
	"cmp"
	"slices"
)

// A planner is a plan in the making, and what it leaves of each user.
//
// The paper books bandwidth slot by slot, backwards from each deadline. Only
// the sums up to each deadline ever matter, so only they are kept.
type planner struct {
	users  []User
	chunks []Chunk
	plan   Plan

	room [][]int64 // by user and chunk: unbooked bytes before that deadline
	left []int64   // by user: what remains of the cap
}

func newPlanner(users []User, chunks []Chunk) *planner {
	p := &planner{users: users, chunks: chunks}
	for _, c := range chunks {
		row := make([]int, len(c.Sizes))
		for n, size := range c.Sizes {
			row[n] = Skipped
			if size == 0 {
				row[n] = InHand
			}
		}
		p.plan = append(p.plan, row)
	}
	for _, u := range users {
		room := make([]int64, len(chunks))
		for i, c := range chunks {
			room[i] = u.Carries(c.Deadline)
		}
		p.room, p.left = append(p.room, room), append(p.left, u.Cap)
	}
	return p
}

// assign is one turn of Algorithm 1's loop: it gives layer n of as many of the
// wanted chunks as it can to the users in set.
func (p *planner) assign(n int, wanted, set []int) {
	kept := p.forward(n, wanted, set)
	users, _ := p.backward(n, kept, set)
	for k, i := range kept {
		p.plan[i][n] = users[k]
		p.book(users[k], i, p.chunks[i].Sizes[n])
	}
}

// forward chooses the chunks that get layer n. Whenever one more does not fit,
// it drops the earliest chunk that makes room, because early bandwidth serves
// every later chunk. Of base layers it drops the largest, which skips fewest
// (Moore and Hodgson's rule). With equal sizes both are the first, as in line 13.
func (p *planner) forward(n int, wanted, set []int) (kept []int) {
	if _, ok := p.backward(n, wanted, set); ok {
		return wanted
	}
	var trial []int
	for _, i := range wanted {
		kept = append(kept, i)
		if _, ok := p.backward(n, kept, set); ok {
			continue
		}
		candidates := slices.Clone(kept)
		if n == 0 {
			slices.SortStableFunc(candidates, func(a, b int) int { return cmp.Compare(p.chunks[b].Sizes[0], p.chunks[a].Sizes[0]) })
		}
		for _, drop := range candidates {
			trial = slices.DeleteFunc(append(trial[:0], kept...), func(i int) bool { return i == drop })
			if _, ok := p.backward(n, trial, set); ok {
				break
			}
		}
		kept, trial = trial, kept
	}
	return kept
}

// backward gives layer n of each chunk to the user whom it costs least, and
// reports whether all found one. The cost is Algorithm 2's: the bytes that would
// have to come before the previous chunk's deadline. Ties go to the most room.
func (p *planner) backward(n int, chunks, set []int) (users []int, ok bool) {
	users = make([]int, 0, len(chunks))
	given := make([]int64, len(p.users))
	for _, i := range chunks {
		size := p.chunks[i].Sizes[n]
		best, bestCost, bestRoom := Skipped, int64(0), int64(0)
		for _, u := range set {
			room := min(p.room[u][i], p.left[u]) - given[u]
			if room < size || n > p.users[u].MaxLayer {
				continue
			}
			var cost int64
			if i > 0 {
				cost = max(size-(p.room[u][i]-p.room[u][i-1]), 0)
			}
			if best == Skipped || cost < bestCost || cost == bestCost && room > bestRoom {
				best, bestCost, bestRoom = u, cost, room
			}
		}
		if best == Skipped {
			return nil, false
		}
		given[best] += size
		users = append(users, best)
	}
	return users, true
}

// book takes size bytes from user u, as late as chunk i's deadline allows.
func (p *planner) book(u, i int, size int64) {
	p.left[u] -= size
	room := p.room[u]
	for later := i; later < len(room); later++ {
		room[later] -= size
	}
	for earlier := range i {
		room[earlier] = min(room[earlier], room[i])
	}
}

// playableBelow lists the chunks that lack layer n and will have all below it.
func (p *planner) playableBelow(n int) (chunks []int) {
	for i, row := range p.plan {
		if n < len(row) && row[n] == Skipped && !slices.Contains(row[:n], Skipped) {
			chunks = append(chunks, i)
		}
	}
	return chunks
}

// givenTo lists the chunks whose layer n is planned for a user in set.
func (p *planner) givenTo(set []int, n int) (chunks []int) {
	for i, row := range p.plan {
		if n < len(row) && slices.Contains(set, row[n]) {
			chunks = append(chunks, i)
		}
	}
	return chunks
}

func (p *planner) everyone() (set []int) {
	for u := range p.users {
		set = append(set, u)
	}
	return set
}

// splitLowest parts the least preferred users of set from the rest.
func (p *planner) splitLowest(set []int) (higher, lowest []int) {
	last := p.users[set[0]].Priority
	for _, u := range set {
		last = max(last, p.users[u].Priority)
	}
	for _, u := range set {
		if p.users[u].Priority == last {
			lowest = append(lowest, u)
		} else {
			higher = append(higher, u)
		}
	}
	return higher, lowest
}

// topLayer is the highest layer that exists and that a user in set may fetch.
func (p *planner) topLayer(set []int) int {
	allowed, layers := 0, 0
	for _, u := range set {
		allowed = max(allowed, p.users[u].MaxLayer)
	}
	for _, row := range p.plan {
		layers = max(layers, len(row))
	}
	return min(allowed, layers-1)
}
