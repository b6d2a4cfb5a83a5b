package source

import (
	"context"
	"time"

	"groupcast/mpd"
)

const (
	clockTimeout = 3 * time.Second
	// clockLimit allows for a clock that is an ordinary page, asked only for its Date header.
	clockLimit = 256 << 10
	// dateError is how far a Date header may be from a right clock: it drops
	// the fraction of a second, and takes time to arrive.
	dateError = 2 * time.Second
)

// measureSkew asks the manifest's clocks in turn, and falls back on its Date header.
//
// An answer is taken as the time of its arrival. That errs on the slow side by
// part of a round trip, so nothing is requested before it is available.
func (s *Source) measureSkew(ctx context.Context, manifest timedReply) time.Duration {
	for _, clock := range s.Live.Clocks {
		if skew, err := s.ask(ctx, clock, manifest); err == nil {
			return skew
		}
	}
	if skew := manifest.Date.Sub(manifest.arrived); !manifest.Date.IsZero() && skew.Abs() > dateError {
		return skew
	}
	return 0
}

func (s *Source) ask(ctx context.Context, clock mpd.Clock, reply timedReply) (skew time.Duration, err error) {
	if clock.URL != "" {
		ctx, cancel := context.WithTimeout(ctx, clockTimeout)
		defer cancel()
		if reply, err = s.fetch(ctx, mpd.Resource{URLs: []string{clock.URL}}, clockLimit); err != nil {
			return 0, err
		}
	}
	now, err := clock.Time(reply.Body, reply.Date)
	return now.Sub(reply.arrived), err
}
