// Package pace holds a link's reads to a rate that may vary with time.
package pace

import (
	"context"
	"sync"
	"time"
)

const (
	// How much unused time may be made up for. During a transfer it was lost to a
	// busy processor or disk, while the link went on filling the socket. Between
	// transfers the link was idle, but for the moment that a request takes to come.
	busySlack = 250 * time.Millisecond
	idleSlack = 25 * time.Millisecond

	// A read should take about this long at the rate, and be between these sizes.
	quantum = 10 * time.Millisecond
	minRead = 1500
	maxRead = 64 << 10
)

// A Limiter shares one rate among concurrent readers, in the order of their
// asking. Its clock starts when it is first used.
type Limiter struct {
	finish func(start time.Duration, bytes int64) time.Duration

	mu        sync.Mutex
	epoch     time.Time
	free      time.Duration // when all bytes so far will have passed
	transfers int
}

// New returns a limiter under which bytes that start to pass at start have
// passed at finish(start, bytes). If finish is nil, there is no limit.
func New(finish func(start time.Duration, bytes int64) time.Duration) *Limiter {
	return &Limiter{finish: finish}
}

// Burst returns the most bytes that one read should take.
func (l *Limiter) Burst() int {
	if l.finish == nil {
		return maxRead
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	start, size := max(l.free, l.now()), maxRead
	for size > minRead && l.finish(start, int64(size))-start > quantum {
		size /= 2
	}
	return max(size, minRead)
}

// Pace waits until n more bytes have passed.
func (l *Limiter) Pace(ctx context.Context, n int) error {
	if l.finish == nil {
		return nil
	}
	l.mu.Lock()
	now, slack := l.now(), idleSlack
	if l.transfers > 0 {
		slack = busySlack
	}
	l.free = l.finish(max(l.free, now-slack), int64(n))
	wait := l.free - now
	l.mu.Unlock()
	if wait <= 0 {
		return nil
	}
	select {
	case <-time.After(wait):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Start starts the clock, unless it is running.
func (l *Limiter) Start() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.now()
}

// AddTransfers counts a body that has begun to arrive, with 1, or that has ended, with -1.
func (l *Limiter) AddTransfers(n int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.transfers += n
}

func (l *Limiter) now() time.Duration {
	if l.epoch.IsZero() {
		l.epoch = time.Now()
	}
	return time.Since(l.epoch)
}
