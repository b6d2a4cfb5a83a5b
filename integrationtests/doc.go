// Package integrationtests runs the groupcast binary as its users do: a gateway
// and its relays as processes of their own, on loopback and in real time.
// docs/benchmarks.md says how to run its benchmarks.
package integrationtests
