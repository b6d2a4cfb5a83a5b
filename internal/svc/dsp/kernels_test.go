//go:build (amd64 || arm64) && !purego

package dsp

// A call runs a kernel with arguments that are already drawn, and returns its result, if any.
type call func(m *memory) uint8

// kernels draws the arguments of each kernel that has assembly.
var kernels = []struct {
	name string
	draw func(d dice) call
}{
	{"PredictLuma", func(d dice) call {
		b, average := d.block(4, 4), d.flip()
		return func(m *memory) uint8 { PredictLuma(&m.dst, m.at, &m.src, m.from, b, average); return 0 }
	}},
	{"PredictChroma", func(d dice) call {
		b, average := d.block(2, 8), d.flip()
		return func(m *memory) uint8 { PredictChroma(&m.dst, m.at, &m.src, m.from, b, average); return 0 }
	}},
	{"Weigh", func(d dice) call {
		width, height, w := d.side(2, 4), d.side(2, 4), d.weights()
		return func(m *memory) uint8 { Weigh(&m.dst, m.at, &m.src, m.from, width, height, w); return 0 }
	}},
	{"WeighInPlace", func(d dice) call {
		width, height, w := d.side(2, 4), d.side(2, 4), d.weights()
		w.B = 0
		return func(m *memory) uint8 { Weigh(&m.dst, m.at, &m.dst, m.at, width, height, w); return 0 }
	}},
	{"FillPlane", func(d dice) call {
		n, origin, dx, dy := d.side(8, 2), d.between(-4000, 12000), d.between(-1400, 1400), d.between(-1400, 1400)
		return func(m *memory) uint8 { fillPlane(&m.dst, m.at, n, int16(origin), int16(dx), int16(dy)); return 0 }
	}},
	{"Add4x4", func(d dice) call {
		block := d.between(0, 3)
		return func(m *memory) uint8 { Add4x4(&m.dst, m.at, m.coeffs, block); return 0 }
	}},
	{"AddFour4x4", func(dice) call {
		return func(m *memory) uint8 { return AddFour4x4(&m.dst, m.at, m.coeffs) }
	}},
	{"Add8x8", func(dice) call {
		return func(m *memory) uint8 {
			if Add8x8(&m.dst, m.at, m.coeffs) {
				return 1
			}
			return 0
		}
	}},
	{"AccumulateFour4x4", func(dice) call {
		return func(m *memory) uint8 { AccumulateFour4x4(&m.dstResidual, m.at, m.coeffs); return 0 }
	}},
	{"Accumulate8x8", func(dice) call {
		return func(m *memory) uint8 { Accumulate8x8(&m.dstResidual, m.at, m.coeffs); return 0 }
	}},
	{"AddResidual", func(dice) call {
		return func(m *memory) uint8 { return AddResidual(&m.dst, m.at, &m.srcResidual, m.from) }
	}},
	{"Deblock", func(d dice) call {
		e := d.edges()
		return func(m *memory) uint8 { Deblock(&m.dst, m.at, m.from, e); return 0 }
	}},
	{"ResampleLuma", func(d dice) call {
		x, y := d.axis(15), d.axis(15)
		return func(m *memory) uint8 { ResampleLuma(&m.dst, m.at, &m.src, m.from, &x, &y); return 0 }
	}},
	{"ResampleChroma", func(d dice) call {
		x, y := d.axis(15), d.axis(15)
		return func(m *memory) uint8 { ResampleChroma(&m.dst, m.at, &m.src, m.from, &x, &y); return 0 }
	}},
	{"ResampleResidual", func(d dice) call {
		size, g := d.side(8, 2), d.grid()
		return func(m *memory) uint8 {
			ResampleResidual(&m.dstResidual, m.at, &m.srcResidual, m.from, size, g)
			return 0
		}
	}},
}
