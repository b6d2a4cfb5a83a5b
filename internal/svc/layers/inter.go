package layers

import (
	"groupcast/internal/svc/dpb"
	"groupcast/internal/svc/dsp"
)

// area is a partition's place in its macroblock, in luma samples.
type area struct{ x, y, width, height int }

// canvas is somewhere to put a macroblock.
type canvas struct {
	surface      *dsp.Surface
	luma, chroma int
}

func (l *layer) canvas() canvas { return canvas{&l.planes.Surface, l.luma, l.chroma} }

// offsets returns where the luma and the Cb of a position in the macroblock lie.
func (c canvas) offsets(x, y int) (luma, chroma int) {
	return c.luma + y*c.surface.Stride + x, c.chroma + y>>1*c.surface.Stride + x>>1
}

// copyFrom copies a macroblock.
func (c canvas) copyFrom(src canvas) {
	luma, chroma := dsp.Block{Width: 16, Height: 16}, dsp.Block{Width: 8, Height: 8}
	dsp.PredictLuma(c.surface, c.luma, src.surface, src.luma, luma, false)
	dsp.PredictChroma(c.surface, c.chroma, src.surface, src.chroma, chroma, false)
}

// predictInter follows 8.4.2.
func (l *layer) predictInter() {
	b := &l.mb.blocks
	switch l.mb.shape {
	case shape16x16:
		l.predictPartition(&b[0], area{0, 0, 16, 16})
	case shape16x8:
		l.predictPartition(&b[0], area{0, 0, 16, 8})
		l.predictPartition(&b[8], area{0, 8, 16, 8})
	case shape8x16:
		l.predictPartition(&b[0], area{0, 0, 8, 16})
		l.predictPartition(&b[4], area{8, 0, 8, 16})
	case shape8x8:
		for q := range 4 {
			l.predictPartition(&b[4*q], area{q & 1 * 8, q & 2 * 4, 8, 8})
		}
	default:
		for q := range 4 {
			l.predictQuadrant((*[4]blockMotion)(b[4*q:]), q&1*8, q&2*4)
		}
	}
}

// predictQuadrant joins blocks that move alike.
func (l *layer) predictQuadrant(b *[4]blockMotion, x, y int) {
	width, height := 4, 4
	if b[0].equals(&b[1]) && b[2].equals(&b[3]) {
		width = 8
	}
	if b[0].equals(&b[2]) && b[1].equals(&b[3]) {
		height = 8
	}
	for dy := 0; dy < 8; dy += height {
		for dx := 0; dx < 8; dx += width {
			l.predictPartition(&b[(dy>>1|dx>>2)&3], area{x + dx, y + dy, width, height})
		}
	}
}

func (l *layer) predictPartition(b *blockMotion, a area) {
	if l.weights.mode != unweighted && l.predictWeighted(b, a) {
		return
	}
	if b.refs[0] >= 0 {
		l.compensate(l.canvas(), b, 0, a, false)
	}
	if b.refs[1] >= 0 || b.refs[0] < 0 {
		l.compensate(l.canvas(), b, 1, a, b.refs[0] >= 0)
	}
}

// compensate predicts a partition from one list (8.4.2.2).
func (l *layer) compensate(dst canvas, b *blockMotion, list int, a area, average bool) {
	ref, v := b.refs[list&1], b.vectors[list&1]
	frame := l.references[list&1][ref&31]
	if frame == nil || ref < 0 {
		l.fail("a reference picture is missing")
		return
	}
	// Further out, every sample repeats the picture's edge, so it makes no difference how far.
	const reach = dpb.Margin - 8
	x := min(max(16*l.x+a.x+int(v.X>>2), -reach), frame.Width+4)
	y := min(max(16*l.y+a.y+int(v.Y>>2), -reach), frame.Height+4)
	frame.Await(y + a.height + 3)

	fromLuma, fromChroma := frame.Offsets(x, y)
	luma, chroma := dst.offsets(a.x, a.y)
	block := dsp.Block{Width: uint8(a.width), Height: uint8(a.height), FracX: uint8(v.X & 3), FracY: uint8(v.Y & 3)}
	dsp.PredictLuma(dst.surface, luma, &frame.Surface, fromLuma, block, average)
	block = dsp.Block{Width: block.Width >> 1, Height: block.Height >> 1, FracX: uint8(v.X & 7), FracY: uint8(v.Y & 7)}
	dsp.PredictChroma(dst.surface, chroma, &frame.Surface, fromChroma, block, average)
}
