package layers

import "groupcast/internal/svc/dpb"

// kind is how a macroblock is predicted, once inter-layer prediction has had its say.
type kind uint8

const (
	inter     kind = iota
	intraBase      // I_BL: from the intra samples of a lower layer
	intraNxN
	intra16x16
	pcm
)

// flags are facts of a macroblock's syntax that choose its neighbours' contexts (9.3.3.1.1).
type flags uint8

const (
	notSkipped flags = 1 << iota
	notDirect
	notNxN
	hasBaseMode
	has8x8Flag
	hasChromaMode
	hasMvd
	hasResidualPred
)

// syntax is what was parsed, as opposed to inferred from another layer.
type syntax struct {
	flags flags
	cbp   uint8
	// farRefs has, for each list, a bit for each quadrant whose ref_idx was above 0.
	farRefs [2]uint8
	// coded has a bit for each block with levels: see lumaBlocks.
	coded uint32
}

type macroblock struct {
	syntax
	kind         kind
	transform8x8 bool
	qp, filterQP uint8
	// rough has a bit for each luma 4×4 block, in raster order, whose residual the filter must reckon with.
	rough                uint16
	lumaMode, chromaMode uint8
	slice                int32
	motion
	mvds   [16][2][2]uint8 // magnitudes, indexed like motion.blocks, then by list and component
	modes  [16]uint8       // of an intraNxN macroblock, in raster order
	counts [24]uint8       // levels in each block of syntax.coded, for CAVLC
}

// absent stands for a neighbour outside the slice. Nothing writes to it.
var absent = macroblock{
	syntax: syntax{cbp: 15},
	motion: motion{blocks: [16]blockMotion{{refs: [2]int8{-2, -2}}}},
}

// neighboursWith counts which of the macroblocks to the left and above have a flag.
func (l *layer) neighboursWith(flag flags) int {
	return number(l.left.flags&flag != 0) + number(l.top.flags&flag != 0)
}

func (l *layer) topLeft() *macroblock {
	if l.x == 0 || l.address-l.width-1 < l.sliceStart {
		return &absent
	}
	return &l.rowAbove[l.x-1]
}

func (l *layer) topRight() *macroblock {
	if l.x+1 == l.width || l.address-l.width+1 < l.sliceStart {
		return &absent
	}
	return &l.rowAbove[l.x+1]
}

// decodeMacroblock parses the next macroblock of the row and does with it whatever the layers above need.
func (l *layer) decodeMacroblock(x int) {
	if l.address == l.sliceEnd {
		l.startSlice()
	}
	mb, left, top := &l.row[x], &absent, &absent
	if x > 0 && l.address > l.sliceStart {
		left = &l.row[x-1]
	}
	if l.address-l.width >= l.sliceStart {
		top = &l.rowAbove[x]
	}
	l.x, l.mb, l.left, l.top = x, mb, left, top
	l.luma, l.chroma = l.luma+16, l.chroma+8
	mb.syntax, mb.kind, mb.transform8x8, mb.slice = syntax{}, inter, false, int32(l.sliceIndex)
	if !l.usesCABAC {
		mb.counts = [24]uint8{}
	}
	if l.base, l.inWindow = nil, false; l.predicted {
		l.locateBase()
	}

	switch {
	case l.header.InterLayer.SkippedMbs != 0:
		l.inferMacroblock()
	case l.lists > 0 && l.isSkipped():
		l.skipMacroblock()
	default:
		l.readMacroblock()
	}
	if mb.filterQP = mb.qp; l.keepsLevels || mb.kind == pcm {
		l.finishLevels()
	}
	if l.whole || mb.kind != inter { // in a lower layer, an inter macroblock only hands its motion and coefficients up
		l.reconstruct()
	}

	l.address++
	if ended := l.usesCABAC && l.cabac.Terminate(); ended || l.address == l.sliceEnd {
		l.endSlice(ended)
	}
}

// skipMacroblock handles P_Skip and B_Skip.
func (l *layer) skipMacroblock() {
	if l.lists == 1 {
		l.mb.setUniform(blockMotion{vectors: [2]dpb.Vector{l.skipVector()}, refs: [2]int8{0, -1}})
	} else {
		l.predictDirect(&l.mb.motion)
	}
	if l.inWindow && l.header.InterLayer.ResidualPred.Default {
		l.mb.flags = hasResidualPred
	}
	l.hadQPDelta = false
	l.inheritTexture()
}

// inferMacroblock handles a macroblock of a skipped slice (G.7.4.3.4).
func (l *layer) inferMacroblock() {
	l.mb.flags = hasBaseMode | hasResidualPred
	l.inheritMode()
	l.inheritTexture()
}
