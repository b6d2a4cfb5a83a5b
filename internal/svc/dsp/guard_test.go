//go:build (amd64 || arm64) && !purego && unix

package dsp

import (
	"os"
	"testing"

	"groupcast/internal/svc/guardpage"
)

func TestGuardPagesCatchAnOverrun(t *testing.T) {
	needAsm(t)
	pix := guardpage.Slice[byte](t, 1)
	for _, stride := range []int{-1, len(pix) / 3} {
		if !guardpage.Faults(func() { add4x4Asm(&pix[0], stride, &new(Coeffs)[0]) }) {
			t.Errorf("no fault with a stride of %d", stride)
		}
	}
}

// Slides each block in turn across both ends of its buffer, a sample at a time.
func TestAssemblyStaysInBounds(t *testing.T) {
	needAsm(t)
	length := max(os.Getpagesize(), 4096)
	m := &memory{
		dst: Surface{Pix: guardpage.Slice[byte](t, length)}, dstResidual: Residual{Pix: guardpage.Slice[int16](t, length)},
		src: Surface{Pix: guardpage.Slice[byte](t, length)}, srcResidual: Residual{Pix: guardpage.Slice[int16](t, length)},
	}
	coeffs := guardpage.Slice[int16](t, 64)
	for _, k := range kernels {
		t.Run(k.name, func(t *testing.T) {
			d := newDice()
			for round := range rounds(400) {
				d.wild = round%2 == 1
				run, stride := k.draw(d), d.IntN(12)
				m.setStrides(d.spoil(stride), d.spoil(stride))
				m.coeffs = (*Coeffs)(coeffs[d.IntN(2)*(len(coeffs)-64):])
				try := func(at, from int) {
					if m.at, m.from = at, from; guardpage.Faults(func() { run(m) }) {
						t.Fatalf("round %d: fault at offsets %d and %d, strides %d and %d", round, at, from, m.dst.Stride, m.src.Stride)
					}
				}
				try(d.spoil(length/2), d.spoil(length/2))
				for _, span := range [][2]int{{-1, 5*stride + 8}, {length - 20*stride - 40, length}} {
					for offset := span[0]; offset <= span[1]; offset++ {
						try(offset, length/2)
						try(length/2, offset)
					}
				}
			}
		})
	}
}
