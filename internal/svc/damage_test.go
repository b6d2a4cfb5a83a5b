package svc_test

import (
	"bytes"
	"errors"
	"hash/crc32"
	"testing"

	"groupcast/internal/svc"
)

// shown is what matters of a picture.
type shown struct {
	layer svc.Layer
	held  bool
	width int
	sum   uint32
}

func decodeAll(t *testing.T, d *svc.Decoder, stream []byte) (pictures []shown, err error) {
	t.Helper()
	var samples []byte
	err = d.Decode(t.Context(), bytes.NewReader(stream), func(p *svc.Picture) error {
		samples = p.AppendI420(samples[:0])
		pictures = append(pictures, shown{p.Layer, p.Held, p.Width, crc32.ChecksumIEEE(samples)})
		return nil
	})
	return pictures, err
}

func wantDamage(t *testing.T, err error, layer svc.Layer, picture int) {
	t.Helper()
	if damage, ok := errors.AsType[*svc.DamageError](err); !ok || damage.Layer != layer || damage.Picture != picture {
		t.Errorf("got error %v, want damage in picture %d (%v)", err, picture, layer)
	}
}
