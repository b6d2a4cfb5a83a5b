package layers

import "groupcast/internal/svc/dsp"

// locateBase finds out whether the reference layer covers the macroblock (G.7.4.6, InCropWindow).
func (l *layer) locateBase() {
	below := l.below
	if below == nil {
		l.inWindow = l.scaler.columns[l.x].covered && l.scaler.rows[l.y].covered
	} else if x := l.x + l.originX - below.originX; uint(x) < uint(len(below.row)) {
		l.base, l.inWindow = &below.row[x], true
	}
}

// lowerMotion returns the reference layer's prediction of the macroblock's motion (G.8.6.1).
func (l *layer) lowerMotion() *motion {
	if l.base != nil {
		return &l.base.motion
	}
	l.resampleMotion(&l.scaledMotion)
	return &l.scaledMotion
}

// inheritMode handles base_mode_flag (G.8.1.5.1.1).
func (l *layer) inheritMode() {
	mb, base := l.mb, l.base
	switch {
	case !l.inWindow:
		l.fail("a skipped slice lies outside the reference layer")
		mb.setUniform(noMotion)
	case base == nil:
		if !l.resampleMotion(&mb.motion) {
			mb.kind = intraBase
		}
	case base.kind != inter:
		mb.kind = intraBase
		mb.setUniform(noMotion)
		if l.header.InterLayer.CoeffLevelPred {
			mb.kind, mb.modes, mb.lumaMode, mb.chromaMode = base.kind, base.modes, base.lumaMode, base.chromaMode
		}
	case base.shape == shape16x16:
		mb.setUniform(base.blocks[0])
	default:
		mb.motion = base.motion
	}
	if base != nil && mb.kind == inter && l.lists < l.below.lists {
		for i := range mb.blocks {
			mb.blocks[i].refs[1], mb.blocks[i].vectors[1] = -1, noMotion.vectors[1]
		}
	}
}

// inheritTexture decides, before the macroblock's own levels are read, what it
// keeps of the layer below: quantiser, transform size and coefficients (G.8.1.5.1.2).
func (l *layer) inheritTexture() {
	mb, base, t := l.mb, l.base, l.texture
	fromIntra := mb.kind != inter && mb.flags&hasBaseMode != 0
	fromResidual := mb.kind == inter && mb.flags&hasResidualPred != 0
	mb.qp = uint8(l.qp)
	if base != nil && mb.cbp == 0 && (fromIntra || fromResidual) {
		mb.qp = base.qp
	}
	l.addsToBase = base != nil && (fromIntra || fromResidual && base.kind == inter)
	if !l.addsToBase {
		t.scaledResidual, t.intraFrom = nil, nil
		if base == nil && l.inWindow {
			if fromResidual {
				t.scaledResidual = l
			}
			t.intraFrom = l
		}
		if t.filled != 0 {
			t.clear()
		}
	} else {
		if mb.cbp&15 == 0 {
			mb.transform8x8 = base.transform8x8
		} else if base.transform8x8 && !mb.transform8x8 && t.filled&15 != 0 {
			t.splitLuma()
		}
		if base.kind == pcm && mb.cbp == 0 {
			mb.kind = pcm
		}
	}
	if l.keepsLevels {
		l.inheritLevels()
	}
}

// inheritLevels brings the levels of the layer below to this one's quantiser (G.8.5.2), or starts afresh.
func (l *layer) inheritLevels() {
	mb, t := l.mb, l.texture
	if !l.addsToBase || !l.header.InterLayer.CoeffLevelPred {
		t.levels = [6]dsp.Coeffs{}
		return
	}
	t.clear()
	t.scaledResidual = nil
	for i := range t.levels {
		from, to := l.base.qp, mb.qp
		if i >= 4 {
			from, to = l.below.scales.chromaQP[i-4][from], l.scales.chromaQP[i-4][to]
		}
		if from == to || t.levels[i] == (dsp.Coeffs{}) {
			continue
		}
		step := int(from) - int(to) + 54
		factor := [6]int64{8, 9, 10, 11, 13, 14}[step%6] << (step / 6)
		for k, level := range &t.levels[i] {
			t.levels[i][k] = int16(int64(level) * factor >> 12)
		}
	}
}

// finishLevels scales the levels that the layer kept, and corrects the quantiser that the filter will see.
func (l *layer) finishLevels() {
	mb := l.mb
	if l.keepsLevels {
		// So that rewriting to AVC gives the same picture, a macroblock without levels has no quantiser of its own (G.8.7.4.1).
		hasLevels := l.scaleLevels() || !l.addsToBase && mb.cbp != 0 && mb.kind != pcm
		if !hasLevels && mb.kind != intra16x16 && l.header.InterLayer.CoeffLevelPred && l.address > 0 {
			mb.filterQP = l.lastFilterQP
		}
		l.lastFilterQP = mb.filterQP
	}
	if mb.kind == pcm {
		mb.filterQP = 0
	}
}

// scaleLevels adds the kept levels to the coefficients, and reports whether there were any.
func (l *layer) scaleLevels() (some bool) {
	mb, t := l.mb, l.texture
	for i := range t.levels {
		levels := &t.levels[i]
		if *levels == (dsp.Coeffs{}) {
			continue
		}
		some = true
		t.filled |= 1 << i
		scan := dsp.Scan{Place: &places.of8x8, Scale: l.scaleOf(max(i-3, 0))}
		if i < 4 && mb.transform8x8 {
			for position, place := range &places.of8x8 {
				scan.Add(&t.coeffs[i], position, int(levels[place&63]))
			}
			continue
		}
		for block := range places.of4x4 {
			scan.Place = &places.of4x4[block]
			for position := number(i >= 4); position < 16; position++ {
				scan.Add(&t.coeffs[i], position, int(levels[scan.Place[position]&63]))
			}
			if i >= 4 {
				t.chromaDC[i-4][block] += int32(levels[scan.Place[0]&63]) * scan.Scale[0]
			}
		}
	}
	if some && mb.kind == intra16x16 {
		t.filled |= 15
		t.transformLumaDC(&t.levels, l.scaleOf(0)[0])
	}
	return some
}
