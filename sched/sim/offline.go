package sim

import (
	"time"

	"groupcast/sched"
	"groupcast/sched/internal/paper"
)

// longestStall bounds a run's stalls, which caps or dead phones could make endless.
const longestStall = time.Hour

// offline takes the paper's plan as played, which it is when rates are known:
// each phone fetches its layers in order, asking for each ahead of time.
func offline(setup Setup) Result {
	result := blankResult(setup)
	var users []paper.User
	for _, p := range setup.Phones {
		users = append(users, paper.User{
			Carries: func(until time.Duration) int64 {
				return int64(max(p.Trace.Bytes(until)-p.Trace.Bytes(setup.Latency), 0))
			},
			Cap: p.Terms.Left, MaxLayer: p.Terms.MaxLayer, Priority: p.Terms.Priority,
		})
	}
	var chunks []paper.Chunk
	for i, sizes := range setup.Video.Sizes {
		chunks = append(chunks, paper.Chunk{Deadline: result.Chunks[i].Deadline, Sizes: sizes})
	}

	var plan paper.Plan
	if setup.Mode == sched.Stall {
		plan, result.Stall, _ = paper.NoSkip(users, chunks, longestStall)
	}
	if plan == nil {
		plan = paper.Skip(users, chunks)
	}
	for i, row := range plan {
		played := &result.Chunks[i]
		played.Deadline += result.Stall
		for n, user := range row {
			if user != paper.Skipped {
				played.Layers, played.Fetched[n][user] = n+1, chunks[i].Sizes[n]
			}
		}
	}
	return result
}
