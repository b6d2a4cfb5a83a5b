package fetcher

import (
	"bytes"
	"context"
	"io"
	"slices"
	"time"

	"groupcast/fetcher/internal/address"
)

// versions keeps two versions of a file from being spliced.
//
// A new validator proves nothing, because the edges of a CDN may each have
// their own ETag for the same bytes. So before its bytes are let in, a witness
// is asked: a link that has delivered some already. If that still sees its old
// validator, and has the same bytes as the newcomer, the file has not changed.
type versions struct {
	admitted []string
	witness  witness // the latest, as the likeliest to be alive
}

type witness struct {
	link      Link
	mirror    address.Address
	validator string
}

const (
	sampleSize     = 1 << 10
	witnessTimeout = 3 * time.Second
)

// admit decides whether an answer, whose first bytes are p at an offset in the
// file, is of the same version as the bytes so far. In doubt it is not.
func (t *transfer) admit(mirror address.Address, got answer, p []byte, at int64) error {
	newcomer := witness{t.link, mirror, got.validator()}
	t.mu.Lock()
	defer t.mu.Unlock()
	if known := &t.versions; len(known.admitted) > 0 && !slices.Contains(known.admitted, newcomer.validator) {
		witness := known.witness
		t.mu.Unlock()
		same := !t.whole && t.confirm(witness, p[:min(len(p), sampleSize)], at)
		t.mu.Lock()
		if err := t.ctx.Err(); err != nil {
			return err
		}
		if !same {
			return t.spoil(mirror)
		}
	}
	if !slices.Contains(t.versions.admitted, newcomer.validator) {
		t.versions.admitted = append(t.versions.admitted, newcomer.validator)
	}
	t.versions.witness = newcomer
	return nil
}

// confirm reports whether w still sees its version, with sample at an offset in it.
func (t *transfer) confirm(w witness, sample []byte, at int64) bool {
	ctx, cancel := context.WithTimeout(t.ctx, witnessTimeout)
	defer cancel()
	req := t.request(at-t.offset, at-t.offset+int64(len(sample)))
	previous := w.validator
	// A link behind a load balancer may itself meet several edges, so one new
	// validator is no verdict. The same one twice is, and a new one every time means nothing.
	for range 3 {
		got, err := t.session.ask(ctx, w.link, w.mirror, req)
		if err != nil {
			return false
		}
		same := got.holds(sample, at)
		got.Body.Close()
		if !same || got.validator() == previous {
			return same && previous == w.validator
		}
		if previous = got.validator(); previous == w.validator {
			break
		}
	}
	return true
}

// holds reports whether the answer has sample, or the start of it, at an offset in the file.
func (a answer) holds(sample []byte, at int64) bool {
	place := a.extent()
	if place.from != at || place.to == unknown {
		return false
	}
	body, err := io.ReadAll(io.LimitReader(a.Body, int64(len(sample))))
	return err == nil && len(body) > 0 && bytes.HasPrefix(sample, body)
}
