package gateway

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"groupcast/devices"
	"groupcast/fetcher"
	"groupcast/internal/source"
	"groupcast/mpd"
)

const (
	// hedgeAfter is how long an errand waits for one link before it asks another too.
	hedgeAfter   = 2 * time.Second
	errandRounds = 5
)

// An errand is a small fetch that the scheduler does not plan: a manifest, an
// index, a clock or an initialization segment. It may run on several links at once.
type errand func(context.Context, fetcher.Link) (source.Reply, error)

// get is the playback's [source.Getter].
func (p *Playback) get(ctx context.Context, resource mpd.Resource, limit int64) (source.Reply, error) {
	if err := p.awaitLinks(ctx); err != nil {
		return source.Reply{}, err
	}
	return p.send(ctx, func(ctx context.Context, link fetcher.Link) (source.Reply, error) {
		return source.Fetch(ctx, p.session, link, resource, limit)
	})
}

// send runs an errand until it succeeds, has an answer that no link would
// change, or has failed on every link several times. With no link, it waits.
func (p *Playback) send(ctx context.Context, run errand) (source.Reply, error) {
	for round := 1; ; {
		couriers, changed := p.couriers()
		var pause <-chan time.Time
		if len(couriers) > 0 {
			reply, err := hedge(ctx, couriers, run)
			if slices.ContainsFunc(couriers, stillHere) {
				if err == nil || final(err) || round == errandRounds {
					return reply, err
				}
				changed, pause = nil, time.After(max(firstRest<<(round-1), retryAfter(err)))
				round++
			} else if err == nil {
				return reply, nil
			}
		}
		select {
		case <-ctx.Done():
			return source.Reply{}, ctx.Err()
		case <-changed:
		case <-pause:
		}
	}
}

// couriers returns the devices to ask, best first. Capped ones come last
// rather than not at all, so that an errand fails with their reason.
func (p *Playback) couriers() (couriers []devices.Device, changed <-chan struct{}) {
	p.mu.Lock()
	defer p.mu.Unlock()
	doubt := func(l *link) int {
		if l.trouble != nil || !l.willing() {
			return 1
		}
		return 0
	}
	now := p.now()
	for _, l := range slices.SortedStableFunc(slices.Values(p.links.all), func(a, b *link) int {
		return cmp.Or(doubt(a)-doubt(b), a.state.Terms.Priority-b.state.Terms.Priority, cmp.Compare(b.rate(now), a.rate(now)))
	}) {
		if p.links.usable(l) || l.present() && l.state.Halt == devices.CapReached {
			couriers = append(couriers, l.device)
		}
	}
	return couriers, p.links.changed
}

// hedge asks the first courier, and the next whenever one fails or is slow. Even
// a final error may be one phone's alone, so the others get a moment to do
// better. If none does, the error is that one, or else the first.
func hedge(ctx context.Context, couriers []devices.Device, run errand) (source.Reply, error) {
	type answer struct {
		source.Reply
		err error
	}
	var attempts sync.WaitGroup
	defer attempts.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()

	answers := make(chan answer, len(couriers))
	var (
		failure error
		enough  <-chan time.Time // set by a final error
	)
	for asked, failed := 0, 0; failed < len(couriers); {
		var slow <-chan time.Time
		if asked < len(couriers) {
			courier := couriers[asked]
			attempts.Go(func() {
				reply, err := run(ctx, courier)
				answers <- answer{reply, err}
			})
			asked++
			slow = time.After(hedgeAfter * time.Duration(asked-failed))
		}
		select {
		case <-slow:
		case <-enough:
			return source.Reply{}, failure
		case got := <-answers:
			if got.err == nil || ctx.Err() != nil {
				return got.Reply, got.err
			}
			if final(got.err) && enough == nil {
				failure, enough = got.err, time.After(hedgeAfter)
			}
			failure = cmp.Or(failure, got.err)
			failed++
		}
	}
	return source.Reply{}, failure
}

func stillHere(device devices.Device) bool {
	select {
	case <-device.Done():
		return false
	default:
		return true
	}
}

func final(err error) bool {
	kind := fetcher.KindOf(err)
	return kind == fetcher.Missing || kind == fetcher.Invalid
}

func retryAfter(err error) time.Duration {
	if failure, ok := errors.AsType[*fetcher.Error](err); ok {
		return failure.RetryAfter
	}
	return 0
}
