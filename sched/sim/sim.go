// Package sim plays a video over bandwidth traces in simulated time.
//
// It drives a [sched.Scheduler] just as the gateway does, so a policy sees no
// future bandwidth, and learns a layer's size only from a response. Like its
// parent, the package has no I/O, goroutines or wall clock: the same setup
// always gives the same result.
package sim

import (
	"fmt"
	"time"

	"groupcast/internal/trace"
	"groupcast/sched"
)

// Two policies see the future, and so exist only here.
const (
	// Offline is the paper's algorithm, with every rate and size known and no limit to the buffer.
	Offline sched.Policy = "offline"
	// Ceiling is the yardstick: perfect foresight, and layers split freely among phones.
	Ceiling sched.Policy = "ceiling"
)

// A Setup is one playback.
type Setup struct {
	sched.Config
	Video  Video
	Phones []Phone

	Startup  time.Duration // until the first deadline; 0 starts as soon as it is safe
	Buffer   time.Duration // a chunk may be requested once its deadline is this near
	Latency  time.Duration // from a request to its first byte
	NoRanges bool          // the origin sends only whole layers
}

// A Phone is a link that replays a trace.
type Phone struct {
	Trace *trace.Trace
	Terms sched.Terms
}

// A Result is what was played, and who fetched what.
type Result struct {
	Chunks  []Played
	Startup time.Duration
	Stall   time.Duration
}

// Played is the fate of one chunk.
type Played struct {
	Deadline time.Duration // as it turned out, after any stalls
	Layers   int           // for a ladder, one more than the rung; 0 is a skip
	Fetched  [][]int64     // bytes by layer and phone, whether played or not
}

// Run simulates a playback.
func Run(setup Setup) (Result, error) {
	if setup.Video.Ladder && setup.Policy != sched.Striped {
		return Result{}, fmt.Errorf("policy %s needs layers; only %s plays a ladder", setup.Policy, sched.Striped)
	}
	switch setup.Policy {
	case Offline:
		return offline(setup), nil
	case Ceiling:
		return ceiling(setup), nil
	}
	scheduler, err := sched.New(setup.Config)
	if err != nil {
		return Result{}, err
	}
	return newPlayer(setup, scheduler).play(), nil
}

// blankResult has every chunk skipped at its deadline, and nothing fetched.
func blankResult(setup Setup) Result {
	result := Result{Startup: setup.Startup}
	for i, sizes := range setup.Video.Sizes {
		played := Played{Deadline: setup.Startup + setup.Video.start(i)}
		for range sizes {
			played.Fetched = append(played.Fetched, make([]int64, len(setup.Phones)))
		}
		result.Chunks = append(result.Chunks, played)
	}
	return result
}
