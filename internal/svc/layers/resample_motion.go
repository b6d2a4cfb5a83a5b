package layers

import "groupcast/internal/svc/dpb"

// resampleMotion predicts the macroblock's motion from a lower resolution
// (G.8.6.1). It reports false if the reference layer is all intra there.
func (l *layer) resampleMotion(m *motion) bool {
	s, lower := &l.scaler, l.scaledFrom
	xs, ys := &s.columns[l.x].blocks, &s.rows[l.y].blocks
	upperRow, lowerRow := lower.macroblocks[ys[0]>>2*lower.width:], lower.macroblocks[ys[3]>>2*lower.width:]
	under := [4]*macroblock{&upperRow[xs[0]>>2], &upperRow[xs[3]>>2], &lowerRow[xs[0]>>2], &lowerRow[xs[3]>>2]}
	source := func(x, y int) *blockMotion {
		return under[(xs[x&3]>>2-xs[0]>>2+2*(ys[y&3]>>2-ys[0]>>2))&3].at(blockAt(xs[x&3], ys[y&3]))
	}
	// Most often it all moves as one. Where it crosses macroblocks, corners show that only if none is split.
	first := source(0, 0)
	uniform := under[0] == under[3] && first == source(3, 3) ||
		under[0].shape|under[1].shape|under[2].shape|under[3].shape == shape16x16 &&
			first.equals(under[1].at(0)) && first.equals(under[2].at(0)) && first.equals(under[3].at(0))
	if uniform && !s.moving {
		m.shape = shape16x16
		l.scaleMotion(&m.blocks[0], first, 0)
		return under[0].kind == inter
	}
	if s.restricted && s.x.scaled > s.x.reference && s.y.scaled > s.y.reference && !s.moving {
		for q := range 4 {
			l.scaleMotion(&m.blocks[4*q], source(q&1*2, q&2), 4*q)
		}
		m.shape = shape8x8
		m.merge()
		return true
	}

	var sources [16]*blockMotion
	intra := 0
	for block := range sources {
		if b := source(positionOf(block)); !b.isIntra() {
			sources[block] = b
		} else {
			intra++
		}
	}
	if intra == len(sources) {
		m.setUniform(noMotion)
		return false
	}
	if intra > 0 {
		replaceIntra(&sources)
	}
	m.shape = shape8x8
	for q := range 4 {
		from, b := (*[4]*blockMotion)(sources[4*q:]), (*[4]blockMotion)(m.blocks[4*q:])
		l.scaleMotion(&b[0], from[0], 4*q)
		if !s.moving && from[0].equals(from[1]) && from[0].equals(from[2]) && from[0].equals(from[3]) {
			b[1], b[2], b[3] = b[0], b[0], b[0]
			continue
		}
		for i := 1; i < 4; i++ {
			l.scaleMotion(&b[i], from[i], 4*q+i)
		}
		if m.shape = shape4x4; !s.restricted {
			l.unifyQuadrant(b, q)
		}
	}
	m.merge()
	return true
}

// replaceIntra gives the blocks over intra macroblocks the motion of a neighbour:
// first within each quadrant, then from the nearest blocks of another (G.8.6.1.1).
func replaceIntra(sources *[16]*blockMotion) {
	original := *sources
	for block := range sources {
		for flip := 1; flip <= 3 && sources[block] == nil; flip++ {
			sources[block] = original[block^flip]
		}
	}
	original = *sources
	for block := range sources {
		for flip := 1; flip <= 3 && sources[block] == nil; flip++ {
			own := block >> 2
			sources[block] = original[(own^flip)<<2|block&3&^flip|own&flip]
		}
	}
}

// scaleMotion follows G.8.6.1.2 for one block.
func (l *layer) scaleMotion(dst, src *blockMotion, block int) {
	s := &l.scaler
	*dst = noMotion
	for list, ref := range src.refs[:l.lists] {
		if ref < 0 {
			continue
		}
		v := src.vectors[list]
		dst.refs[list] = ref
		if s.moving && l.slice.Lists[list][ref&31].Motion != nil {
			x, y := positionOf(block)
			now, then := &l.header.InterLayer.ScaledRef, &l.slice.Lists[list][ref&31].Motion.Window
			dst.vectors[list] = dpb.Vector{
				X: s.x.followWindow(v.X, 16*l.x+4*x+1, now.Left-then.Left, now.Right-then.Right),
				Y: s.y.followWindow(v.Y, 16*l.y+4*y+1, now.Top-then.Top, now.Bottom-then.Bottom),
			}
		} else {
			dst.vectors[list] = dpb.Vector{X: scaleBy(int(v.X), s.motionX), Y: scaleBy(int(v.Y), s.motionY)}
		}
	}
}

func scaleBy(value, ratio int) int16 { return int16((int64(value)*int64(ratio) + 1<<15) >> 16) }

// followWindow scales a component of the vector at a position, where the
// window's edges have moved inwards by near and far since the reference picture.
func (e extent) followWindow(component int16, position, near, far int) int16 {
	growth := near + far
	return scaleBy(int(component), ratio(e.scaled+growth, e.reference)) + scaleBy(position-e.offset, ratio(4*growth, e.scaled)) - int16(4*near)
}

// unifyQuadrant gives a quadrant one reference index for each list, and merges
// vectors that are nearly alike (G.8.6.1.2).
func (l *layer) unifyQuadrant(b *[4]blockMotion, q int) {
	for list := range b[0].refs {
		refs := [4]int8{b[0].refs[list], b[1].refs[list], b[2].refs[list], b[3].refs[list]}
		lowest := int8(min(uint8(refs[0]), uint8(refs[1]), uint8(refs[2]), uint8(refs[3])))
		for i := range b {
			from := i
			for flip := 1; refs[from] != lowest; flip++ {
				from = i ^ flip
			}
			b[i].refs[list], b[i].vectors[list] = lowest, b[from].vectors[list]
		}
	}
	if l.lists == 2 && l.header.SPS.Direct8x8Inference {
		corner := b[q]
		*b = [4]blockMotion{corner, corner, corner, corner}
		return
	}
	alike := func(i, j int) bool {
		for list, v := range b[i].vectors {
			if w := b[j].vectors[list]; abs(int(v.X)-int(w.X))+abs(int(v.Y)-int(w.Y)) > 1 {
				return false
			}
		}
		return true
	}
	switch {
	case alike(0, 1) && alike(0, 2) && alike(0, 3):
		averageVectors(b, 0, 1, 2, 3)
	case alike(0, 1) && alike(2, 3):
		averageVectors(b, 0, 1)
		averageVectors(b, 2, 3)
	case alike(0, 2) && alike(1, 3):
		averageVectors(b, 0, 2)
		averageVectors(b, 1, 3)
	}
}

// averageVectors gives two or four blocks the rounded mean of their vectors.
func averageVectors(b *[4]blockMotion, blocks ...int) {
	shift := len(blocks) / 2
	for list := range b[0].vectors {
		x, y := shift, shift
		for _, i := range blocks {
			x, y = x+int(b[i].vectors[list].X), y+int(b[i].vectors[list].Y)
		}
		for _, i := range blocks {
			b[i].vectors[list] = dpb.Vector{X: int16(x >> shift), Y: int16(y >> shift)}
		}
	}
}
