//go:build (amd64 || arm64) && !purego

package dsp

import (
	"math"
	"slices"
	"testing"
)

// memory is all that a kernel may touch, and the place of its blocks.
type memory struct {
	dst, src                 Surface
	dstResidual, srcResidual Residual
	coeffs                   *Coeffs
	at, from                 int
}

func newMemory() *memory {
	const samples = 56 * 80
	return &memory{
		dst: Surface{Pix: make([]byte, samples)}, dstResidual: Residual{Pix: make([]int16, samples)},
		src: Surface{Pix: make([]byte, samples)}, srcResidual: Residual{Pix: make([]int16, samples)},
		coeffs: new(Coeffs),
	}
}

func (m *memory) setStrides(dst, src int) {
	m.dst.Stride, m.dstResidual.Stride, m.src.Stride, m.srcResidual.Stride = dst, dst, src, src
}

// place puts the blocks well inside the buffers, and apart from each other.
func (m *memory) place(d dice) {
	m.setStrides(64+d.IntN(17), 64+d.IntN(17))
	m.at, m.from = 4*m.dst.Stride+4+d.IntN(16), 30*m.dst.Stride+4+d.IntN(16)
}

func (m *memory) fillSamples(d dice) {
	fill(d, m.dst.Pix, 0, 255)
	fill(d, m.src.Pix, 0, 255)
	fill(d, m.dstResidual.Pix, -255, 255)
	fill(d, m.srcResidual.Pix, -255, 255)
}

func (m *memory) copyFrom(o *memory) {
	copy(m.dst.Pix, o.dst.Pix)
	copy(m.src.Pix, o.src.Pix)
	copy(m.dstResidual.Pix, o.dstResidual.Pix)
	copy(m.srcResidual.Pix, o.srcResidual.Pix)
	m.setStrides(o.dst.Stride, o.src.Stride)
	*m.coeffs, m.at, m.from = *o.coeffs, o.at, o.from
}

func needAsm(tb testing.TB) {
	tb.Helper()
	if !useAsm {
		tb.Skip("this processor cannot run the assembly")
	}
}

func withTwins(f func()) {
	useAsm = false
	defer func() { useAsm = true }()
	f()
}

func rounds(n int) int {
	if testing.Short() {
		return n / 10
	}
	return n
}

func requireSame[T byte | int16](t *testing.T, round int, name string, got, want []T) {
	t.Helper()
	if slices.Equal(got, want) {
		return
	}
	for i := range got {
		if got[i] != want[i] {
			t.Fatalf("round %d: %s[%d] is %d, but the twin gives %d", round, name, i, got[i], want[i])
		}
	}
}

func TestAssemblyMatchesItsTwin(t *testing.T) {
	needAsm(t)
	for _, k := range kernels {
		t.Run(k.name, func(t *testing.T) {
			d, start, got, want := newDice(), newMemory(), newMemory(), newMemory()
			for round := range rounds(10_000) {
				if round%20 == 0 {
					start.fillSamples(d)
				}
				start.place(d)
				fill(d, start.coeffs[:], math.MinInt16>>d.IntN(10), math.MaxInt16>>d.IntN(10))
				got.copyFrom(start)
				want.copyFrom(start)

				run := k.draw(d)
				result := run(got)
				withTwins(func() { requireSame(t, round, "result", []byte{result}, []byte{run(want)}) })
				requireSame(t, round, "dst", got.dst.Pix, want.dst.Pix)
				requireSame(t, round, "src", got.src.Pix, start.src.Pix)
				requireSame(t, round, "dstResidual", got.dstResidual.Pix, want.dstResidual.Pix)
				requireSame(t, round, "srcResidual", got.srcResidual.Pix, start.srcResidual.Pix)
				requireSame(t, round, "coeffs", got.coeffs[:], want.coeffs[:])
			}
		})
	}
}

// The centre's sum is largest and smallest where the samples follow the signs
// of its taps, which noise all but never does.
func TestCentreSurvivesItsWorstCases(t *testing.T) {
	needAsm(t)
	got, want := newMemory(), newMemory()
	got.place(newDice())
	for rowSigns := range 1 << 6 {
		for y := range 6 {
			for x, high := range []int{1, 0, 1, 1, 0, 1} {
				got.src.Pix[got.from+(y-2)*got.src.Stride+x-2] = byte(255 * (high ^ rowSigns>>y&1))
			}
		}
		want.copyFrom(got)
		b := Block{Width: 4, Height: 4, FracX: 2, FracY: 2}
		PredictLuma(&got.dst, got.at, &got.src, got.from, b, false)
		predictLumaGo(&want.dst, want.at, &want.src, want.from, b, false)
		requireSame(t, rowSigns, "dst", got.dst.Pix, want.dst.Pix)
	}
}

// BenchmarkKernels times each kernel and its twin on the same mix of arguments.
func BenchmarkKernels(b *testing.B) {
	needAsm(b)
	for _, k := range kernels {
		d, m := newDice(), newMemory()
		m.place(d)
		var calls [64]call
		for i := range calls {
			calls[i] = k.draw(d)
		}
		loop := func(b *testing.B) {
			for i := range m.dst.Pix {
				m.dst.Pix[i], m.src.Pix[i] = byte(120+d.IntN(8)), byte(d.IntN(256))
			}
			for i := 0; b.Loop(); i++ {
				calls[i%len(calls)](m)
			}
		}
		b.Run(k.name+"/asm", loop)
		withTwins(func() { b.Run(k.name+"/go", loop) })
	}
}
