// Package gateway runs one playback. It loads the manifest through the links,
// carries out the scheduler's decisions, holds the chunk buffer, hands each
// chunk to the bridge at its deadline, and reports.
//
// A chunk's path is the order of the files to read: window.go lets it into the
// buffer, transfer.go fetches its ranges, faults.go answers what goes wrong,
// timing.go says when it is due, and handover.go gives it to the bridge.
//
// One mutex guards a playback's state. Whatever waits (a transfer, an errand,
// a handover) does so in a worker without the lock, then records its result
// and wakes the loop in playback.go, which makes every decision.
package gateway
