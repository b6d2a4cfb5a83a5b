package paper

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

func eachSeed(t *testing.T, check func(*rand.Rand)) {
	t.Helper()
	seeds := uint64(2000)
	if testing.Short() {
		seeds = 200
	}
	for seed := range seeds {
		check(rand.New(rand.NewPCG(seed, 0)))
	}
}

func TestPlansKeepThePapersConstraints(t *testing.T) {
	eachSeed(t, func(r *rand.Rand) {
		p := randomProblem(r, 1+r.IntN(5), 1+r.IntN(4))
		for _, row := range p.sizes {
			row[r.IntN(len(row))] += r.Int64N(3)
		}
		for range p.rates {
			p.maxLayers, p.priorities = append(p.maxLayers, r.IntN(4)), append(p.priorities, r.IntN(3))
		}
		if plan := Skip(p.input()); !p.feasible(plan) {
			t.Fatalf("%+v: Skip planned %v", p, plan)
		}
		users, chunks := p.input()
		if plan, stall, ok := NoSkip(users, chunks, time.Minute); ok {
			if p.start += int(stall / slot); !p.feasible(plan) || counts(plan)[0] != len(chunks) {
				t.Fatalf("%+v: NoSkip planned %v", p, plan)
			}
		}
	})
}

func TestThePlanIsOptimalWhereThePaperSaysSo(t *testing.T) {
	for name, size := range map[string]struct{ users, layers int }{"base layers only": {3, 1}, "one user": {1, 4}} {
		t.Run(name, func(t *testing.T) {
			eachSeed(t, func(r *rand.Rand) {
				p := randomProblem(r, 1+r.IntN(size.users), 1+r.IntN(size.layers))
				if got, want := counts(Skip(p.input())), p.best(nil); !slices.Equal(got, want) {
					t.Fatalf("%+v: %v chunks by layer, but %v are possible", p, got, want)
				}
			})
		})
	}
}

func TestTheorem1HoldsWhenLowerLayersKeepTheirUsers(t *testing.T) {
	eachSeed(t, func(r *rand.Rand) {
		p := randomProblem(r, 2+r.IntN(2), 3)
		plan := Skip(p.input())
		for layer, got := range counts(plan) {
			want := p.best(func(i, n, user int) bool {
				return n == layer || n < layer && user == plan[i][n] || n > layer && user == Skipped
			})[layer]
			if got != want {
				t.Fatalf("%+v: %d chunks have layer %d, but %d could", p, got, layer, want)
			}
		}
	})
}

func TestNoSkipFindsTheLeastStall(t *testing.T) {
	const limit = 12
	eachSeed(t, func(r *rand.Rand) {
		p := randomProblem(r, 1+r.IntN(3), 1)
		users, chunks := p.input()
		_, got, ok := NoSkip(users, chunks, limit*slot)
		least := 0
		for ; least <= limit && p.best(nil)[0] < len(chunks); least++ {
			p.start++
		}
		if ok != (least <= limit) || ok && got != time.Duration(least)*slot {
			t.Fatalf("%+v: stalls %v (%v), but the least is %d s", p, got, ok, least)
		}
	})
}

func TestLessPreferredUsersCostNoBaseLayer(t *testing.T) {
	eachSeed(t, func(r *rand.Rand) {
		p := randomProblem(r, 3, 2)
		p.maxLayers, p.priorities = []int{1, 1, 0}, []int{1, 1, 2}
		if got, want := counts(Skip(p.input()))[0], p.best(func(_, n, user int) bool { return n == 0 || user == Skipped })[0]; got != want {
			t.Fatalf("%+v: %d base layers, but %d are possible", p, got, want)
		}
	})
}

func TestOneUserSkipsFewestEvenWhenSizesVary(t *testing.T) {
	eachSeed(t, func(r *rand.Rand) {
		p := randomProblem(r, 1, 1)
		for _, row := range p.sizes {
			row[0] = 1 + r.Int64N(5)
		}
		if got, want := counts(Skip(p.input())), p.best(nil); !slices.Equal(got, want) {
			t.Fatalf("%+v: %v base layers, but %v are possible", p, got, want)
		}
	})
}
