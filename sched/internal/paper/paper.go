// Package paper is the offline algorithms of Elgabli, Felemban and Aggarwal,
// "GroupCast: Preference-Aware Cooperative Video Streaming with Scalable Video
// Coding", sections V and VI. Each layer of each chunk goes to one user, whole.
//
// The paper's layers have one size for all chunks. Here sizes may vary, and
// where they do not, the plans are the paper's. Where the text cannot be run as
// printed, docs/scheduling.md says what is done instead.
package paper

import (
	"slices"
	"time"
)

// A User is a link and its owner's terms.
type User struct {
	Carries  func(until time.Duration) int64 // R: the bytes it can fetch from time 0
	Cap      int64                           // η
	MaxLayer int                             // N
	Priority int                             // k: users with lower numbers are preferred
}

// A Chunk is a deadline and the sizes of its layers. A size of 0 marks a layer
// that is already in hand.
type Chunk struct {
	Deadline time.Duration
	Sizes    []int64
}

// A Plan holds the user of each layer of each chunk, or one of the constants.
type Plan [][]int

// Layers that no user fetches.
const (
	Skipped = -1
	InHand  = -2
)

// slot is the paper's unit of time, in which stalls are counted.
const slot = time.Second

// Skip plans chunks, in order of deadline, for playback that passes over late
// ones. It is Algorithm 3, which for one priority set is Algorithm 1.
func Skip(users []User, chunks []Chunk) Plan {
	p := newPlanner(users, chunks)
	set, next := p.everyone(), 0
	for len(set) > 0 {
		higher, lowest := p.splitLowest(set)
		for top := p.topLayer(lowest); next <= top; next++ {
			p.assign(next, p.playableBelow(next), set)
		}
		for n := range next {
			p.assign(n, p.givenTo(lowest, n), higher)
		}
		set = higher
	}
	return p.plan
}

// NoSkip plans for playback that waits. It is Algorithm 4: find the least stall
// with which every base layer arrives, put it all at the start, and go on as
// [Skip] does. It fails if no stall up to limit is enough.
func NoSkip(users []User, chunks []Chunk, limit time.Duration) (plan Plan, stall time.Duration, ok bool) {
	delayed := slices.Clone(chunks)
	for ; stall <= limit; stall += slot {
		for i, c := range chunks {
			delayed[i].Deadline = c.Deadline + stall
		}
		p := newPlanner(users, delayed)
		if _, ok := p.backward(0, p.playableBelow(0), p.everyone()); ok {
			return Skip(users, delayed), stall, true
		}
	}
	return nil, 0, false
}
