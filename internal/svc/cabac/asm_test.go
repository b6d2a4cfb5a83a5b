//go:build (amd64 || arm64) && !purego

package cabac

import (
	"math/rand/v2"
	"testing"

	"groupcast/internal/svc/dsp"
)

// arguments serve every routine. They include values that no caller would give.
type arguments struct {
	a, b     int
	category Category
	scan     dsp.Scan
}

func drawArguments(r *rand.Rand) *arguments {
	in := &arguments{a: r.IntN(48), b: r.IntN(48), category: Category(r.IntN(6))}
	in.scan = dsp.Scan{First: r.IntN(2), Last: 15, Place: new([64]uint8), Scale: new([64]int32)}
	if in.category == Luma8x8 {
		in.scan.Last = 63
	}
	if r.IntN(8) == 0 {
		in.a, in.b, in.category = int(r.Uint64()), int(r.Uint64()), Category(r.Uint32())
		in.scan.First, in.scan.Last = int(r.Uint64()), int(r.Uint64())
	}
	for i := range in.scan.Place {
		in.scan.Place[i], in.scan.Scale[i] = uint8(r.Uint32()), int32(r.Uint32())>>r.IntN(32)
	}
	return in
}

var routines = []struct {
	name string
	call func(d *Decoder, in *arguments, dst *dsp.Coeffs) int
}{
	{"Bin", func(d *Decoder, in *arguments, _ *dsp.Coeffs) int { return d.Bin(in.a) }},
	{"Mvd", func(d *Decoder, in *arguments, _ *dsp.Coeffs) int { return d.Mvd(in.a, in.b) }},
	{"CodedBlockPattern", func(d *Decoder, in *arguments, _ *dsp.Coeffs) int {
		return int(d.CodedBlockPattern(uint8(in.a), uint8(in.b)))
	}},
	{"Coefficients", func(d *Decoder, in *arguments, dst *dsp.Coeffs) int {
		d.Coefficients(in.category, dst, &in.scan)
		return 0
	}},
	{"Block", func(d *Decoder, in *arguments, dst *dsp.Coeffs) int {
		if d.Block(in.category, in.a, dst, &in.scan) {
			return 1
		}
		return 0
	}},
	{"FourBlocks", func(d *Decoder, in *arguments, dst *dsp.Coeffs) int {
		return int(d.FourBlocks(in.category, uint(in.a), uint(in.b), dst, &in.scan))
	}},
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

func startRandomly(r *rand.Rand, data []byte) *Decoder {
	d := new(Decoder)
	for i := range d.states {
		d.states[i] = transitions[r.IntN(126)]
	}
	d.Start(randomData(r, data), r.IntN(4))
	return d
}

func TestAssemblyMatchesItsTwin(t *testing.T) {
	needAsm(t)
	for _, routine := range routines {
		t.Run(routine.name, func(t *testing.T) {
			r := rand.New(rand.NewPCG(1, 2))
			for round := range 1000 {
				got := startRandomly(r, make([]byte, round%100))
				want := *got
				var gotCoeffs, wantCoeffs dsp.Coeffs
				for step := range 20 {
					in, wantResult := drawArguments(r), 0
					result := routine.call(got, in, &gotCoeffs)
					withTwins(func() { wantResult = routine.call(&want, in, &wantCoeffs) })
					if result != wantResult || gotCoeffs != wantCoeffs {
						t.Fatalf("round %d, step %d: got %d and %v, but the twin gives %d and %v", round, step, result, gotCoeffs, wantResult, wantCoeffs)
					}
					if got.span != want.span || got.gap != want.gap || got.spare != want.spare || got.next != want.next || got.states != want.states {
						t.Fatalf("round %d, step %d: the engine's state differs from the twin's", round, step)
					}
				}
			}
		})
	}
}

// BenchmarkRoutines times each routine and its twin on noise, which decodes to what the contexts expect.
func BenchmarkRoutines(b *testing.B) {
	needAsm(b)
	r, data := rand.New(rand.NewPCG(1, 2)), make([]byte, 1<<16)
	for i := range data {
		data[i] = byte(r.Uint32())
	}
	in := &arguments{a: MvdX, category: Luma4x4, scan: dsp.Scan{Last: 15, Place: new([64]uint8), Scale: new([64]int32)}}
	for _, routine := range routines {
		loop := func(b *testing.B) {
			var d Decoder
			var dst dsp.Coeffs
			for i := 0; b.Loop(); i++ {
				if i%1024 == 0 {
					d.Reset(1, 26)
					d.Start(data, i/1024%len(data)/2)
				}
				routine.call(&d, in, &dst)
			}
		}
		b.Run(routine.name+"/asm", loop)
		withTwins(func() { b.Run(routine.name+"/go", loop) })
	}
}
