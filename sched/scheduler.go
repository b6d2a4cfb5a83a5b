// Package sched decides which link fetches which bytes, and when.
//
// A [Scheduler] is a state machine with no I/O, goroutines or wall clock. Its
// caller, the gateway or the simulator, tells it about links, chunks and the
// fate of requests, then calls [Scheduler.Decide] and carries out the answer.
// Every "now" is the time since any fixed instant, and never goes back.
//
// The problem, and the policies other than [Striped], come from Elgabli,
// Felemban and Aggarwal, "GroupCast: Preference-Aware Cooperative Video
// Streaming with Scalable Video Coding".
package sched

import (
	"fmt"
	"time"
)

// A Policy is a way of sharing the work among links.
type Policy string

// The policies.
const (
	Striped         Policy = "striped"   // byte ranges sized to each link's speed
	GroupCast       Policy = "groupcast" // the paper's online algorithm
	BufferBased     Policy = "bb"        // the paper's buffer-based baseline
	PredictionBased Policy = "pb"        // the paper's prediction-based baseline
)

// A Mode says what becomes of a chunk whose base layer is late.
type Mode int

// The modes.
const (
	Skip        Mode = iota // it is passed over
	Stall                   // playback waits for it
	NoDeadlines             // nothing is late: every layer, in order, over every link, whatever the policy
)

// Config sets up a [Scheduler]. The zero value is [Striped] in [Skip] mode.
type Config struct {
	Policy Policy
	Mode   Mode

	// The paper's policies plan Window chunks ahead, once every Replan.
	// Zero means the paper's values: 5 chunks and 4 s.
	Window int
	Replan time.Duration
}

// A Decision is what the caller must do now. Its slices are valid until the
// next call to [Scheduler.Decide].
type Decision struct {
	Cancel []RequestID // already forgotten: later events about them are ignored
	Start  []Request
	Wake   time.Duration // call Decide again by this time, even if nothing happens
}

// A Scheduler holds the links, the window of chunks that may be fetched, and
// the requests in flight. It ignores events about IDs that it does not know.
// It is not safe for concurrent use.
type Scheduler struct {
	mode   Mode
	policy policy

	now      time.Duration
	clock    clock
	links    []*link  // by priority, then in order of joining
	chunks   []*chunk // by start
	requests map[RequestID]*request
	lastID   RequestID

	ahead    Ahead
	added    time.Duration // video that entered the window since the last decision
	maxLayer int
	noRanges bool

	pending, spare Decision
}

// A policy starts and cancels requests, and says when it wants to run again.
type policy interface {
	decide(s *Scheduler) (wake time.Duration)
}

// New returns a scheduler with no links and no chunks, waiting at position 0.
func New(cfg Config) (*Scheduler, error) {
	s := &Scheduler{
		mode:     cfg.Mode,
		clock:    clock{waiting: true},
		requests: map[RequestID]*request{},
		maxLayer: AllLayers,
	}
	switch cfg.Policy {
	case Striped, "", GroupCast, BufferBased, PredictionBased:
		s.policy = &striped{}
	default:
		return nil, fmt.Errorf("unknown policy %q", cfg.Policy)
	}
	return s, nil
}

// Decide returns the requests to cancel and to start. Call it after each batch
// of events, and at [Decision.Wake]. Calling it more often does no harm.
func (s *Scheduler) Decide(now time.Duration) Decision {
	s.advance(now)
	s.paceCaps()
	s.dropUseless()
	s.pending.Wake = s.policy.decide(s)

	decision := s.pending
	s.pending = Decision{Cancel: s.spare.Cancel[:0], Start: s.spare.Start[:0]}
	s.spare = decision
	return decision
}

// SetMaxLayer stops the fetching of layers, or rungs, above n.
func (s *Scheduler) SetMaxLayer(n int) { s.maxLayer = max(n, 0) }

// NoRanges says that the origin sends only whole files. From now on every
// request runs from 0 to [End].
func (s *Scheduler) NoRanges() { s.noRanges = true }

func (s *Scheduler) advance(now time.Duration) { s.now = max(s.now, now) }

// seconds converts a float to a duration, saturating well short of overflow.
func seconds(s float64) time.Duration { return time.Duration(min(s, 1e9) * float64(time.Second)) }
