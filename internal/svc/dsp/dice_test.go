//go:build (amd64 || arm64) && !purego

package dsp

import (
	"math"
	"math/rand/v2"
)

// dice draw arguments. Wild dice now and then ignore a kernel's contract.
type dice struct {
	*rand.Rand
	wild bool
}

func newDice() dice { return dice{Rand: rand.New(rand.NewPCG(1, 2))} }

func (d dice) flip() bool { return d.IntN(2) == 0 }

// spoil returns v, unless the dice are wild and choose nonsense.
func (d dice) spoil(v int) int {
	if !d.wild || d.IntN(6) != 0 {
		return v
	}
	nonsense := [...]int{0, v + 1, v - 1, -v, 255, d.IntN(256), v + 1<<32, 1 << d.IntN(63), math.MaxInt - v, math.MinInt + v}
	return nonsense[d.IntN(len(nonsense))]
}

// between favours the two ends.
func (d dice) between(low, high int) int {
	if d.IntN(8) == 0 {
		return d.spoil(low + d.IntN(2)*(high-low))
	}
	return d.spoil(low + d.IntN(high-low+1))
}

// side returns one of n powers of two.
func (d dice) side(smallest, n int) int { return d.spoil(smallest << d.IntN(n)) }

func (d dice) block(smallest, fractions int) Block {
	frac := func() uint8 { return uint8(d.spoil(d.IntN(fractions))) }
	return Block{Width: uint8(d.side(smallest, 3)), Height: uint8(d.side(smallest, 3)), FracX: frac(), FracY: frac()}
}

func (d dice) weights() *Weights {
	weight := func() int16 { return int16(d.between(-128, 128)) }
	return &Weights{A: weight(), B: weight(), Offset: int16(d.between(-128, 127)), Shift: uint8(d.between(0, 8))}
}

func (d dice) edges() *Edges {
	var e Edges
	for side := range e.Strength {
		for edge := range e.Strength[side] {
			switch strengths := &e.Strength[side][edge]; {
			case edge == 0 && d.IntN(3) == 0:
				*strengths = 0x04040404
			case d.IntN(4) != 0:
				*strengths = uint32(d.spoil(int(d.Uint32() & 0x03030303)))
			}
		}
	}
	for kind := range e.Limits {
		for plane := range e.Limits[kind] {
			l := &e.Limits[kind][plane]
			l.Alpha, l.Beta = uint8(d.between(0, 255>>d.IntN(4))), uint8(d.between(0, 18))
			for i := range l.Clip {
				l.Clip[i] = uint8(d.between(0, 25>>d.IntN(4)))
			}
		}
	}
	return &e
}

func (d dice) axis(maxPhase int) (a Axis) {
	offset, rises := 0, d.between(0, 4)
	for i := range a.Offset {
		a.Offset[i], a.Phase[i] = uint8(d.spoil(offset)), uint8(d.between(0, maxPhase))
		if d.IntN(4) < rises {
			offset++
		}
	}
	return a
}

func (d dice) grid() *ResidualGrid {
	g := &ResidualGrid{SplitRow: d.between(0, 17), SplitColumn: d.between(0, 16)}
	g.X, g.Y = [2]Axis{d.axis(16), d.axis(16)}, [2]Axis{d.axis(16), d.axis(16)}
	g.X[1].Offset, g.Y[1].Offset = g.X[0].Offset, g.Y[0].Offset
	return g
}

// fill gives values from low to high one of several textures: noise, the two
// extremes, a nearly flat field such as the deblocking filter acts on, or a few
// small values among zeros.
func fill[T byte | int16](d dice, values []T, low, high int) {
	texture, level, grain := d.IntN(5), d.between(low, high), 2<<d.IntN(5)
	for i := range values {
		v := 0
		switch texture {
		case 0:
			v = low + d.IntN(high-low+1)
		case 1:
			v = low + d.IntN(2)*(high-low)
		case 2, 3:
			v = level + d.IntN(grain) - grain/2
		case 4:
			if d.IntN(32) == 0 {
				v = d.IntN(8*grain) - 4*grain
			}
		}
		values[i] = T(min(max(v, low), high))
	}
}
