package sim

import (
	"groupcast/internal/trace"
	"groupcast/sched"
)

// A Scenario is the terms of the paper's four phones (its section VII-A).
type Scenario string

// The scenarios.
const (
	Unlimited Scenario = "unlimited"
	Caps      Scenario = "caps" // Table II
	Pref      Scenario = "pref" // Table II, and the last two phones only help to avoid skips
)

// group is the number of phones in the paper's evaluation.
const group = 4

// Phones gives a phone to each trace. Past four, the terms repeat.
func (s Scenario) Phones(traces []*trace.Trace) []Phone {
	caps := [group]int64{84e6, 63e6, 42e6, 21e6}
	phones := make([]Phone, len(traces))
	for i, t := range traces {
		terms := sched.Terms{Left: sched.NoCap, MaxLayer: sched.AllLayers, Priority: 1}
		if s != Unlimited {
			terms.Left = caps[i%group]
		}
		if s == Pref && i%group >= 2 {
			terms.MaxLayer, terms.Priority = 0, 2
		}
		phones[i] = Phone{Trace: t, Terms: terms}
	}
	return phones
}

// Deal shares traces out among runs, in order. A run of fewer than four phones
// has the first of the four traces that the same run of four would have. Too few
// traces for one run are used again from the first.
func Deal(traces []*trace.Trace, phones int) [][]*trace.Trace {
	stride := max(phones, group)
	runs := make([][]*trace.Trace, max(len(traces)/stride, 1))
	for k := range runs {
		for i := range phones {
			runs[k] = append(runs[k], traces[(k*stride+i)%len(traces)])
		}
	}
	return runs
}

// Published returns the skip percentage and the rate in Mbit/s that the paper's
// Table III gives for a policy, if it gives any.
func (s Scenario) Published(policy sched.Policy) (skipPercent, rate float64, ok bool) {
	figures, ok := tableIII[s][policy]
	return figures[0], figures[1], ok
}

var tableIII = map[Scenario]map[sched.Policy][2]float64{
	Unlimited: {sched.BufferBased: {4.89, 5.77}, sched.PredictionBased: {3.5, 4.0}, sched.GroupCast: {0.28, 6.18}, Offline: {0, 6.35}},
	Caps:      {sched.BufferBased: {6.21, 4.20}, sched.PredictionBased: {4.89, 3.90}, sched.GroupCast: {2.08, 4.46}, Offline: {0, 4.80}},
	Pref:      {sched.BufferBased: {16.75, 2.75}, sched.PredictionBased: {11.68, 2.00}, sched.GroupCast: {1.80, 3.37}, Offline: {0, 3.35}},
}
