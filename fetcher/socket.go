package fetcher

import (
	"context"
	"errors"
	"net"
	"os"
	"time"

	"groupcast/fetcher/internal/uplink"
)

// An origin has stallTimeout to accept a connection, and to send each
// stallBytes; only time spent waiting for it counts. Asking for more than one
// byte catches an origin that trickles as well as one that is silent.
const (
	stallTimeout = 10 * time.Second
	stallBytes   = 8 << 10
)

// A socket lies under TLS, where it sees what the carrier sees. It meters
// every byte, and gives up on a cancelled exchange or a stalled origin. It
// serves one exchange at a time, on that exchange's goroutine.
type socket struct {
	net.Conn
	meter  Meter
	window int // the most that the origin can send ahead of Read; 0 if nobody minds

	// Of the current exchange:
	ctx      context.Context
	claim    *claim
	unwatch  func() bool
	received int64
	waited   time.Duration // since received last passed a multiple of stallBytes
	failure  error         // kept because fasthttp reports most errors as io.EOF
}

// begin lends the socket to an exchange.
func (s *socket) begin(ctx context.Context, c *claim) {
	s.ctx, s.claim, s.received, s.waited, s.failure = ctx, c, 0, 0, nil
	s.unwatch = context.AfterFunc(ctx, func() { _ = s.SetDeadline(time.Unix(1, 0)) })
}

// end takes the socket back, and reports whether it is fit for another exchange.
func (s *socket) end() bool {
	s.ctx, s.claim = nil, nil
	return s.unwatch() && s.failure == nil
}

func (s *socket) Read(p []byte) (int, error) {
	n, err := s.prepare(min(len(p), s.meter.Burst()))
	if err != nil {
		return 0, s.fail(err)
	}
	start := time.Now()
	n, err = s.Conn.Read(p[:n])
	s.claim.spend(n)
	s.waited += time.Since(start)
	if s.received%stallBytes+int64(n) >= stallBytes {
		s.waited = 0
	}
	s.received += int64(n)
	if n > 0 && err == nil {
		err = s.meter.Pace(s.ctx, n)
	}
	return n, s.fail(err)
}

func (s *socket) Write(p []byte) (written int, err error) {
	for written < len(p) && err == nil {
		var n int
		if n, err = s.prepare(len(p) - written); err == nil {
			n, err = s.Conn.Write(p[written:][:n])
			s.claim.spend(n)
			written += n
		}
	}
	return written, s.fail(err)
}

// prepare sets the deadline for a read or write, and returns how many of n bytes it may move.
func (s *socket) prepare(n int) (int, error) {
	n, err := s.claim.allow(s.ctx, n, s.window)
	if err != nil {
		return 0, err
	}
	// A closed connection refuses deadlines, and the read or write will say so better.
	_ = s.SetDeadline(time.Now().Add(stallTimeout - s.waited))
	// The context comes second: this deadline may have replaced the one that a cancel set.
	return n, s.ctx.Err()
}

func (s *socket) fail(err error) error {
	if s.failure == nil {
		s.failure = err
	}
	return err
}

func (s *socket) stalled() bool { return errors.Is(s.failure, os.ErrDeadlineExceeded) }

// Close charges the bytes that arrived and were never read.
func (s *socket) Close() error {
	unread := uplink.Unread(s.Conn)
	err := s.Conn.Close()
	if s.claim != nil {
		s.claim.spend(unread)
	} else if unread > 0 {
		s.meter.Settle(0, int64(unread))
	}
	return err
}
