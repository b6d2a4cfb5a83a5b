package layers

import (
	"groupcast/internal/svc/cabac"
	"groupcast/internal/svc/dsp"
)

// chromaModes translates intra_chroma_pred_mode (Table 7-16).
var chromaModes = [4]uint8{dsp.ModeDC, dsp.ModeHorizontal, dsp.ModeVertical, dsp.ModePlane}

// readIntraPrediction follows mb_pred (7.3.5.1) for a row of Table 7-11.
func (l *layer) readIntraPrediction(mbType int) {
	mb := l.mb
	mb.setUniform(noMotion)
	if mbType == typeNxN {
		mb.kind = intraNxN
		mb.flags &^= notNxN
		l.readTransformSize()
		l.readIntraModes()
	} else {
		mbType--
		mb.kind, mb.lumaMode, mb.cbp = intra16x16, uint8(mbType&3), uint8(mbType/4%3*16+mbType/12*15)
	}
	var mode int
	if l.usesCABAC {
		mode = l.cabac.Unary(cabac.ChromaMode+l.neighboursWith(hasChromaMode), cabac.ChromaMode+3, cabac.ChromaMode+3, 3)
	} else {
		mode = l.readUE("intra_chroma_pred_mode", 3)
	}
	if mb.chromaMode = chromaModes[mode&3]; mode != 0 {
		mb.flags |= hasChromaMode
	}
}

// predictsIntra reports whether intra prediction may use a neighbour (8.3.1.2, G.8.3.2).
func (l *layer) predictsIntra(neighbour *macroblock) bool {
	if neighbour == &absent || !l.header.PPS.ConstrainedIntraPred {
		return neighbour != &absent
	}
	if l.header.InterLayer.CoeffLevelPred {
		return neighbour.kind != inter
	}
	return neighbour.kind >= intraNxN && neighbour.flags&hasBaseMode == 0
}

// edgeModes returns the modes of four blocks of a neighbour, or -1s if it cannot be used (8.3.1.1).
func (l *layer) edgeModes(neighbour *macroblock, first, step int) (modes [4]int8) {
	switch {
	case !l.predictsIntra(neighbour):
		return [4]int8{-1, -1, -1, -1}
	case neighbour.kind != intraNxN:
		return [4]int8{dsp.ModeDC, dsp.ModeDC, dsp.ModeDC, dsp.ModeDC}
	}
	for i := range modes {
		modes[i] = int8(neighbour.modes[(first+i*step)&15])
	}
	return modes
}

func (l *layer) readIntraModes() {
	mb := l.mb
	byRow, byColumn := l.edgeModes(l.left, 3, 4), l.edgeModes(l.top, 12, 1)
	wide := number(mb.transform8x8)
	for block := 0; block < 16; block += 1 + 3*wide {
		x, y := positionOf(block)
		mode := min(byRow[y], byColumn[x])
		if mode < 0 {
			mode = dsp.ModeDC
		}
		if !l.readFlag(cabac.PrevIntraMode) {
			other := l.readOtherMode()
			mode = other + int8(number(other >= mode))
		}
		byRow[y], byRow[(y+wide)&3], byColumn[x], byColumn[(x+wide)&3] = mode, mode, mode, mode
		for _, offset := range [...]int{0, 1, 4, 5} {
			mb.modes[(4*y+x+offset*wide)&15] = uint8(mode)
		}
	}
}

// readOtherMode reads rem_intra4x4_pred_mode or rem_intra8x8_pred_mode.
func (l *layer) readOtherMode() (mode int8) {
	if !l.usesCABAC {
		return int8(l.bits.Bits(3))
	}
	for bit := range 3 {
		mode |= int8(l.cabac.Bin(cabac.RemIntraMode) << bit)
	}
	return mode
}

func (l *layer) intraNeighbours() dsp.Neighbours {
	has := func(neighbour *macroblock, side dsp.Neighbours) dsp.Neighbours {
		return side * dsp.Neighbours(number(l.predictsIntra(neighbour)))
	}
	return has(l.left, dsp.HasLeft) | has(l.top, dsp.HasTop) | has(l.topRight(), dsp.HasTopRight) | has(l.topLeft(), dsp.HasTopLeft)
}

// blockNeighbours says which neighbours each block has: by transform8x8, by the neighbours of the macroblock, and by block.
var blockNeighbours = func() (table [2][16][16]dsp.Neighbours) {
	for wide := range table {
		for outer := range table[wide] {
			for block := range table[wide][outer] {
				table[wide][outer][block] = neighboursOfBlock(block, 1+wide, dsp.Neighbours(outer))
			}
		}
	}
	return table
}()

func neighboursOfBlock(block, width int, outer dsp.Neighbours) (has dsp.Neighbours) {
	isDecoded := func(x, y int) bool {
		switch {
		case y < 0 && x < 0:
			return outer&dsp.HasTopLeft != 0
		case y < 0 && x < 4:
			return outer&dsp.HasTop != 0
		case y < 0:
			return outer&dsp.HasTopRight != 0
		case x < 0:
			return outer&dsp.HasLeft != 0
		}
		return x < 4 && blockAt(x, y) < block
	}
	x, y := positionOf(block)
	for side, offset := range map[dsp.Neighbours][2]int{
		dsp.HasLeft: {-1, 0}, dsp.HasTop: {0, -1}, dsp.HasTopRight: {width, -1}, dsp.HasTopLeft: {-1, -1},
	} {
		if isDecoded(x+offset[0], y+offset[1]) {
			has |= side
		}
	}
	return has
}

// reconstructIntra predicts a macroblock from its own layer (8.3) and adds its residual, which it uses up.
func (l *layer) reconstructIntra() {
	mb, t, s := l.mb, l.texture, &l.planes.Surface
	if mb.kind == pcm {
		l.copyPCM()
		return
	}
	outer := l.intraNeighbours()
	inner := &blockNeighbours[number(mb.transform8x8)][outer&15]
	switch {
	case mb.kind == intra16x16:
		dsp.Intra16x16(s, l.luma, mb.lumaMode, outer)
		t.addLuma(s, l.luma, false)
	case mb.transform8x8:
		for q := range 4 {
			at := l.luma + quadrantOffset(q, s.Stride)
			dsp.Intra8x8(s, at, mb.modes[quadrantShift(q)], inner[4*q])
			if t.filled>>q&1 != 0 {
				dsp.Add8x8(s, at, &t.coeffs[q])
			}
		}
	default:
		coded := mb.coded
		if l.keepsLevels {
			coded = lumaBlocks // lower layers have added theirs
		}
		for block := range 16 {
			x, y := positionOf(block)
			at := l.luma + 4*(y*s.Stride+x)
			dsp.Intra4x4(s, at, mb.modes[4*y+x], inner[block])
			if coded>>(4*y+x)&1 != 0 {
				dsp.Add4x4(s, at, &t.coeffs[block>>2], block&3)
			}
		}
	}
	dsp.IntraChroma(s, l.chroma, mb.chromaMode, outer)
	t.addChroma(s, l.chroma)
	t.filled = 0
}

func (l *layer) copyPCM() {
	s, samples := l.planes, &l.texture.pcm
	for y := range 16 {
		copy(s.Pix[l.luma+y*s.Stride:], samples[16*y:][:16])
		copy(s.Pix[l.chroma+y>>3*s.Stride/2+y&7*s.Stride:], samples[256+8*y:][:8])
	}
}
