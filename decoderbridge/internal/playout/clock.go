package playout

import (
	"sync"
	"time"
)

// Due is a moment of the playback: a time by the wall clock, less all pauses
// before it. It therefore stays true however long it waits in a queue.
type Due struct{ unpaused time.Time }

// Add returns the moment d later.
func (t Due) Add(d time.Duration) Due { return Due{t.unpaused.Add(d)} }

// Sub returns the time from u to t.
func (t Due) Sub(u Due) time.Duration { return t.unpaused.Sub(u.unpaused) }

// Clock is the wall clock, stopped during pauses. The zero value runs. It is safe for concurrent use.
type Clock struct {
	mu       sync.Mutex
	pauses   time.Duration // those that are over
	pausedAt time.Time     // zero while running
}

// Pause stops the clock.
func (c *Clock) Pause() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.pausedAt.IsZero() {
		c.pausedAt = time.Now()
	}
}

// Resume starts the clock again.
func (c *Clock) Resume() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.pausedAt.IsZero() {
		c.pauses += time.Since(c.pausedAt)
		c.pausedAt = time.Time{}
	}
}

// At returns the moment that falls on t if the clock runs from now until then.
// A pause in progress is not counted, so it will delay that moment in full.
func (c *Clock) At(t time.Time) Due {
	due, _ := c.read(t)
	return due
}

// Passed reports whether the moment has come.
func (c *Clock) Passed(t Due) bool {
	now, running := c.read(time.Now())
	return running && now.Sub(t) >= 0
}

// Until returns the time left before the moment. It does not fall during a pause.
func (c *Clock) Until(t Due) time.Duration {
	c.mu.Lock()
	defer c.mu.Unlock()
	now := c.pausedAt
	if now.IsZero() {
		now = time.Now()
	}
	return t.Sub(Due{now.Add(-c.pauses)})
}

func (c *Clock) read(t time.Time) (due Due, running bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return Due{t.Add(-c.pauses)}, c.pausedAt.IsZero()
}
