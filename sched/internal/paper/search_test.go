package paper

import (
	"math/rand/v2"
	"slices"
	"time"
)

// A problem is the paper's setting: one-second slots and chunks.
type problem struct {
	rates [][]int64 // by user and slot; the last holds for ever
	caps  []int64
	sizes [][]int64 // by chunk and layer
	start int       // the first deadline

	maxLayers, priorities []int // nil for one set of users with no highest layer
}

// randomProblem has the same sizes in every chunk, as the paper assumes.
func randomProblem(r *rand.Rand, users, layers int) problem {
	p := problem{start: 1 + r.IntN(2)}
	row := make([]int64, layers)
	for n := range row {
		row[n] = 1 + r.Int64N(4)
	}
	for range 2 + r.IntN(3) {
		p.sizes = append(p.sizes, slices.Clone(row))
	}
	for range users {
		rates := make([]int64, 8)
		for j := range rates {
			rates[j] = r.Int64N(5)
		}
		p.rates, p.caps = append(p.rates, rates), append(p.caps, []int64{1000, 1 + r.Int64N(12)}[r.IntN(2)])
	}
	return p
}

func (p problem) carries(u, slots int) (bytes int64) {
	for j := range slots {
		bytes += p.rates[u][min(j, len(p.rates[u])-1)]
	}
	return bytes
}

func (p problem) input() (users []User, chunks []Chunk) {
	for u := range p.rates {
		user := User{Carries: func(until time.Duration) int64 { return p.carries(u, int(until/slot)) }, Cap: p.caps[u], MaxLayer: 9}
		if p.maxLayers != nil {
			user.MaxLayer, user.Priority = p.maxLayers[u], p.priorities[u]
		}
		users = append(users, user)
	}
	for i, sizes := range p.sizes {
		chunks = append(chunks, Chunk{Deadline: time.Duration(p.start+i) * slot, Sizes: sizes})
	}
	return users, chunks
}

// feasible checks constraints 4 to 14. A user that fetches in order of deadline
// meets every deadline if any order does.
func (p problem) feasible(plan Plan) bool {
	fetched := make([]int64, len(p.rates))
	for i, row := range plan {
		for n, u := range row {
			if u == Skipped {
				continue
			}
			fetched[u] += p.sizes[i][n]
			undecodable, forbidden := n > 0 && row[n-1] == Skipped, p.maxLayers != nil && n > p.maxLayers[u]
			if undecodable || forbidden || fetched[u] > min(p.caps[u], p.carries(u, p.start+i)) {
				return false
			}
		}
	}
	return true
}

// best searches every feasible plan that passes a filter, and returns the best
// counts in the paper's order: most base layers, then most of the next, and so on.
func (p problem) best(filter func(i, n, user int) bool) []int {
	layers := len(p.sizes[0])
	plan := make(Plan, len(p.sizes))
	for i := range plan {
		plan[i] = slices.Repeat([]int{Skipped}, layers)
	}
	var best []int
	var visit func(k int)
	visit = func(k int) {
		i, n := k/layers, k%layers
		if i == len(plan) {
			if c := counts(plan); slices.Compare(c, best) > 0 {
				best = c
			}
			return
		}
		for u := Skipped; u < len(p.rates); u++ {
			if plan[i][n] = u; (filter == nil || filter(i, n, u)) && p.feasible(plan) {
				visit(k + 1)
			}
		}
		plan[i][n] = Skipped
	}
	visit(0)
	return best
}

// counts returns how many chunks have each layer.
func counts(plan Plan) []int {
	counts := make([]int, len(plan[0]))
	for _, row := range plan {
		for n, u := range row {
			if u != Skipped {
				counts[n]++
			}
		}
	}
	return counts
}
