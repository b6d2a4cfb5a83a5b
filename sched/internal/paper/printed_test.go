package paper

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
)

func TestWithEqualSizesThePlanIsThatOfAlgorithms1And2AsPrinted(t *testing.T) {
	eachSeed(t, func(r *rand.Rand) {
		p := randomProblem(r, 1+r.IntN(4), 1+r.IntN(4))
		if got, want := Skip(p.input()), p.asPrinted(); !reflect.DeepEqual(got, want) {
			t.Fatalf("%+v: planned %v, want %v", p, got, want)
		}
	})
}

// asPrinted is Algorithm 1, slot by slot. The paper does not say how to break a
// tie in cost, so it does as the planner does.
func (p problem) asPrinted() Plan {
	plan, caps := make(Plan, len(p.sizes)), slices.Clone(p.caps)
	var free [][]int64
	for _, rates := range p.rates {
		free = append(free, slices.Clone(rates))
	}
	room := func(u, chunk int) (bytes int64) {
		for _, b := range free[u][:p.start+chunk] {
			bytes += b
		}
		return min(bytes, caps[u])
	}
	for n, size := range p.sizes[0] {
		skips := 0
		for i := range plan {
			plan[i] = append(plan[i], Skipped)
			var fit int64
			for u := range free {
				fit += room(u, i) / size
			}
			if int(fit) < i+1-skips || n > 0 && plan[i][n-1] == Skipped {
				skips++
			}
		}
		for i := skips; i < len(plan); i++ {
			best, bestCost, bestFree := Skipped, int64(0), []int64(nil)
			for u := range free {
				if room(u, i) < size {
					continue
				}
				rest, cost := backwardAsPrinted(free[u], size, i, p.start+i)
				if best == Skipped || cost < bestCost || cost == bestCost && room(u, i) > room(best, i) {
					best, bestCost, bestFree = u, cost, rest
				}
			}
			plan[i][n], free[best], caps[best] = best, bestFree, caps[best]-size
		}
	}
	return plan
}

// backwardAsPrinted is Algorithm 2, for a layer that is known to fit.
func backwardAsPrinted(free []int64, size int64, chunk, deadline int) (rest []int64, cost int64) {
	rest = slices.Clone(free)
	for j := deadline - 1; size > 0; j-- {
		fetched := min(rest[j], size)
		rest[j], size = rest[j]-fetched, size-fetched
		if chunk > 0 && j < deadline-1 {
			cost += fetched
		}
	}
	return rest, cost
}
