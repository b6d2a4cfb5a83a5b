package pace_test

import (
	"context"
	"errors"
	"math"
	"testing"
	"testing/synctest"
	"time"

	"groupcast/devices/internal/pace"
)

func bytesPerSecond(rate int64) *pace.Limiter {
	return pace.New(func(start time.Duration, bytes int64) time.Duration {
		return start + time.Duration(bytes)*time.Second/time.Duration(rate)
	})
}

func TestAReaderThatDawdlesStillGetsTheRate(t *testing.T) {
	for _, rate := range []int64{10_000, 250_000, 10_000_000} {
		synctest.Test(t, func(t *testing.T) {
			limiter, start, read := bytesPerSecond(rate), time.Now(), int64(0)
			limiter.AddTransfers(1)
			for i := 0; time.Since(start) < 20*time.Second; i++ {
				n := limiter.Burst()
				if err := limiter.Pace(t.Context(), n); err != nil {
					t.Fatal(err)
				}
				if read += int64(n); i%50 == 0 && time.Since(start) < 15*time.Second {
					time.Sleep(200 * time.Millisecond)
				}
			}
			if share := float64(read) / time.Since(start).Seconds() / float64(rate); share < 0.995 || share > 1 {
				t.Errorf("%d bytes a second: got %.4f of it", rate, share)
			}
		})
	}
}

func TestALinkThatNeverCarriesAnythingCanBeCancelled(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		limiter := pace.New(func(time.Duration, int64) time.Duration { return math.MaxInt64 })
		for range 2 {
			ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
			if err := limiter.Pace(ctx, limiter.Burst()); !errors.Is(err, context.DeadlineExceeded) {
				t.Errorf("got %v", err)
			}
			cancel()
		}
	})
}
