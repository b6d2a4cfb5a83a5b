package paper

import (
	"reflect"
	"testing"
	"time"
)

// The cases of docs/scheduling.md, where a feasible plan beats the algorithm's.
func TestCounterexamples(t *testing.T) {
	const x = Skipped
	for name, c := range map[string]struct {
		problem
		planned, better Plan
	}{
		"Theorem 1, if lower layers may change users": {
			problem{rates: [][]int64{{1, 1}, {1, 1}}, sizes: [][]int64{{1, 2}, {1, 2}}},
			Plan{{0, x}, {1, x}}, Plan{{0, x}, {0, 1}},
		},
		"strict priority": {
			problem{
				rates: [][]int64{{1, 1}, {2, 1}, {3, 0}}, sizes: [][]int64{{2}, {2}},
				maxLayers: []int{1, 1, 0}, priorities: []int{1, 1, 2},
			},
			Plan{{2}, {1}}, Plan{{1}, {0}},
		},
		"base layers whose sizes vary": {
			problem{rates: [][]int64{{2, 1}, {2, 0}}, sizes: [][]int64{{2}, {3}}},
			Plan{{0}, {x}}, Plan{{1}, {0}},
		},
	} {
		t.Run(name, func(t *testing.T) {
			c.start, c.caps = 1, []int64{100, 100, 100}
			if got := Skip(c.input()); !reflect.DeepEqual(got, c.planned) {
				t.Errorf("planned %v, want %v", got, c.planned)
			}
			if !c.feasible(c.better) {
				t.Errorf("%v is not feasible", c.better)
			}
		})
	}
}

func TestTheLeastStallIsMissedWhenSizesVary(t *testing.T) {
	p := problem{rates: [][]int64{{2, 1, 3}, {2, 0}}, caps: []int64{100, 100}, sizes: [][]int64{{2}, {3}}, start: 1}
	users, chunks := p.input()
	if _, stall, _ := NoSkip(users, chunks, time.Minute); stall != time.Second || !p.feasible(Plan{{1}, {0}}) {
		t.Errorf("stalls %v, want 1s where none is needed", stall)
	}
}
