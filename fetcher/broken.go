package fetcher

import (
	"context"
	"time"

	"groupcast/fetcher/internal/address"
)

// An origin may answer 500 for one file for ever, or always cut it at the same
// byte. That looks like an outage, which is worth waiting out, until the origin
// is seen to serve another file over the same link.
const (
	brokenAfterAttempts = 6
	brokenAfter         = 6 * time.Second
)

// setbacks are the attempts at a resource since one last gained anything.
type setbacks struct {
	count int
	since time.Time
}

// A landmark is a place where an origin has lately served media.
type landmark struct {
	file   address.Address
	offset int64
}

// attempt is fetchFrom, but gives up as [Missing] a resource that alone keeps failing.
func (t *transfer) attempt(mirror address.Address) error {
	// Asked first, so that the end of an outage does not count against the resource.
	alone := t.overdue() && t.servesOthers(mirror)
	before := t.progress().Next
	err := t.fetchFrom(mirror)
	gained := t.progress().Next > before
	if err == nil && !t.document && t.Bytes() != nil {
		t.session.note(mirror, func(r *originRecord) { r.served = &landmark{mirror, t.offset} })
	}

	t.mu.Lock()
	defer t.mu.Unlock()
	switch {
	case gained:
		t.setbacks = setbacks{}
	case err == nil || KindOf(err) != Interrupted || t.ctx.Err() != nil:
	case alone:
		return errorf(Missing, "%v, again and again, while the origin serves other segments", err)
	case t.setbacks.count == 0:
		t.setbacks = setbacks{1, time.Now()}
	default:
		t.setbacks.count++
	}
	return err
}

func (d *Download) overdue() bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.setbacks.count+1 >= brokenAfterAttempts && time.Since(d.setbacks.since) >= brokenAfter
}

// servesOthers reports whether mirror's origin still sends this link a byte that it sent before.
func (t *transfer) servesOthers(mirror address.Address) bool {
	t.session.mu.Lock()
	known := t.session.origins[mirror.Origin()].served
	t.session.mu.Unlock()
	if known == nil {
		return false
	}
	ctx, cancel := context.WithTimeout(t.ctx, witnessTimeout)
	defer cancel()
	req := t.request(0, 1)
	req.Offset = known.offset
	got, err := t.session.ask(ctx, t.link, known.file, req)
	if err != nil {
		return false
	}
	defer got.Body.Close()
	n, _ := got.Body.Read(make([]byte, 1))
	return n > 0
}
