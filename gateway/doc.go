// Package gateway runs one playback. It loads the manifest through the links,
// carries out the scheduler's decisions, holds the chunk buffer, hands each
// chunk to the bridge at its deadline, and reports.
//
// One goroutine, the loop, owns all state. Transfers and other slow work run in
// goroutines of their own and post their results back to it.
package gateway
