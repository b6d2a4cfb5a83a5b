//go:build (amd64 || arm64) && !purego && unix

package cabac

import (
	"math/rand/v2"
	"testing"

	"groupcast/internal/svc/dsp"
	"groupcast/internal/svc/guardpage"
)

func TestAssemblyStaysInBounds(t *testing.T) {
	needAsm(t)
	r, bytes, coeffs := rand.New(rand.NewPCG(1, 2)), guardpage.Slice[byte](t, 64), guardpage.Slice[int16](t, 64)
	for round := range 400 {
		// The data and the coefficients touch the guard before them, then the one after.
		n := round / 2 % 40
		data, dst := bytes[:n], (*dsp.Coeffs)(coeffs)
		if round%2 == 1 {
			data, dst = bytes[len(bytes)-n:], (*dsp.Coeffs)(coeffs[len(coeffs)-64:])
		}
		d := startRandomly(r, data)
		if round < 2 {
			d = new(Decoder)
		}
		for range 100 {
			routine := routines[r.IntN(len(routines))]
			if guardpage.Faults(func() { routine.call(d, drawArguments(r), dst) }) {
				t.Fatalf("round %d: fault in %s", round, routine.name)
			}
		}
	}
}
