package layers

import "groupcast/internal/svc/dsp"

const scalableBaseline = 83 // profile_idc

// reconstruct does as little with the parsed macroblock as the layer's place allows (G.8.1.5).
func (l *layer) reconstruct() {
	mb, t := l.mb, l.texture
	switch {
	case mb.kind >= intraNxN:
		if t.intraFrom = l; !l.leavesIntra {
			l.reconstructIntra()
		}
	case mb.kind == inter && l.Output == nil:
		l.storeResidual()
	case !l.whole && l.header.PPS.ConstrainedIntraPred:
		// No neighbour may predict from this intraBase macroblock.
	case l.above == nil || l.above.below == nil:
		l.predictAndAdd()
	default:
		// The layer above still needs the coefficients that this uses up.
		coeffs, chromaDC, filled := t.coeffs, t.chromaDC, t.filled
		l.predictAndAdd()
		t.coeffs, t.chromaDC, t.filled = coeffs, chromaDC, filled
	}
	if mb.kind != inter && l.whole && l.Output == nil {
		l.residual.erase(l.x, l.y)
	}
}

// predictAndAdd reconstructs an inter or intraBase macroblock, and notes for the filter where it is rough (G.8.7.4.3).
func (l *layer) predictAndAdd() {
	mb, t := l.mb, l.texture
	if mb.kind == intraBase {
		l.predictIntraBase()
		l.addCoefficients()
		mb.rough = uint16(mb.coded)
		return
	}
	l.predictInter()
	var intraAreas []area
	if l.scaledFrom != nil && mb.flags&hasBaseMode != 0 {
		intraAreas = l.overlayIntra()
	}
	if mb.rough = 0; l.isBaseLayer {
		mb.rough = uint16(mb.coded)
	} else if l.header.SPS.Profile == scalableBaseline {
		mb.rough = t.codedLuma(mb.transform8x8)
	}
	if t.scaledResidual != nil && t.scaledResidual.hasLowerResidual() {
		mb.rough |= l.addWithLowerResidual(intraAreas)
	} else if t.filled != 0 {
		mb.rough |= l.addCoefficients()
	}
}

func (l *layer) addCoefficients() (rough uint16) {
	t, s := l.texture, &l.planes.Surface
	rough = t.addLuma(s, l.luma, l.mb.transform8x8)
	t.addChroma(s, l.chroma)
	t.filled = 0
	return rough
}

func (l *layer) predictIntraBase() {
	switch from := l.texture.intraFrom; {
	case from == nil:
	case from.mb.kind != intraBase:
		l.canvas().copyFrom(from.canvas())
	default:
		from.resampleIntra(l.canvas())
	}
}

// addWithLowerResidual is addCoefficients for a macroblock that also takes the
// residual of a lower resolution, except in the given areas.
func (l *layer) addWithLowerResidual(except []area) (rough uint16) {
	t, s := l.texture, &l.planes.Surface
	sum := t.residual.canvas()
	planes := t.scaledResidual.resampleResidual(sum)
	for plane := range 3 {
		if planes&planeBlocks[plane] == 0 && t.filled&planeBlocks[plane] != 0 {
			sum.erase(planeBlocks[plane])
			planes |= planeBlocks[plane]
		}
	}
	for _, a := range except {
		sum.eraseArea(a)
	}
	t.accumulate(sum, l.mb.transform8x8)
	for q := 0; q < 4 && planes&15 != 0; q++ {
		blocks := dsp.AddResidual(s, l.luma+quadrantOffset(q, s.Stride), sum.plane, sum.offset(q))
		if l.mb.transform8x8 && blocks != 0 {
			blocks = 15
		}
		rough |= spreadBlocks(blocks, q)
	}
	for plane := range 2 {
		if planes&planeBlocks[1+plane] != 0 {
			dsp.AddResidual(s, l.chroma+plane*s.Stride/2, sum.plane, sum.offset(4+plane))
		}
	}
	return rough
}

// storeResidual keeps an inter macroblock's residual for the next resolution.
func (l *layer) storeResidual() {
	t := l.texture
	l.residual.erase(l.x, l.y)
	dst, filled := l.residual.canvas(l.x, l.y), t.filled
	if t.scaledResidual != nil && t.scaledResidual.hasLowerResidual() {
		filled |= t.scaledResidual.resampleResidual(dst)
	}
	if l.residual.filled[l.address] = filled; t.filled != 0 {
		t.accumulate(dst, l.mb.transform8x8)
	}
}
