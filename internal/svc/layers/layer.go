package layers

import (
	"slices"

	"groupcast/internal/svc/dpb"
	"groupcast/internal/svc/dsp"
)

// layer is the state of decoding one Layer.
type layer struct {
	*Layer
	index   int
	problem string

	width, height    int // in macroblocks, like all positions here
	originX, originY int // in the stack

	// At most one of below and scaledFrom is set: the reference layer, if it has this resolution or another.
	below, scaledFrom *layer
	above             *layer // the layer that predicts from this one
	scaler            scaler

	// planes holds the whole picture where whole is set, and otherwise only the current row, for intra prediction.
	planes    *dpb.Planes
	whole     bool
	ownPlanes dpb.Planes
	residual  residualPlanes // if the layer above has another resolution
	// leavesIntra says that the layer above redoes the intra prediction, from coefficient levels.
	leavesIntra bool
	// keepsLevels says that this layer or the one above predicts coefficient levels.
	keepsLevels bool

	// macroblocks holds the last few rows, unless all are needed later.
	macroblocks   []macroblock
	rowMask       int
	row, rowAbove []macroblock

	// The current macroblock, and the offsets of its samples in planes.
	x, y, address int
	mb, left, top *macroblock
	luma, chroma  int
	// base is the same macroblock in the layer below, if that predicts it.
	base         *macroblock
	inWindow     bool // whether inter-layer prediction is possible
	addsToBase   bool // whether its coefficients add to those of base
	texture      *texture
	lastFilterQP uint8

	sliceState
	partitions                  partitions
	scratchMotion, scaledMotion motion
	scan                        dsp.Scan
	// The coded blocks of the neighbours, as CABAC sees them.
	codedLeft, codedTop uint32
	scales              scaleCache
	pictures            []pictureIDs // by slice, where there is an Output
	filter              filter
}

// link joins the layer to the one that it predicts from, which may be nil.
func (l *layer) link(input *Layer, lower *layer) {
	sps := input.Slices[0].Header.SPS
	l.Layer, l.problem = input, ""
	l.width, l.height, l.originX, l.originY = sps.WidthMbs, sps.HeightMbs, 0, 0
	l.below, l.scaledFrom, l.above = nil, nil, nil
	for i := range input.Slices {
		switch h := &input.Slices[i].Header; {
		case i == 0 && h.FirstMb != 0:
			l.fail("the first slice is missing")
		case i > 0 && h.FirstMb <= input.Slices[i-1].Header.FirstMb:
			l.fail("two slices start at one macroblock")
		case h.SPS.WidthMbs != l.width || h.SPS.HeightMbs != l.height:
			l.fail("the slices differ in picture size")
		}
	}
	if lower == nil {
		return
	}
	lower.above = l
	switch p := l.placementOf(lower); {
	case !p.changesResolution():
		l.below = lower
		l.originX, l.originY = lower.originX-p.x.offset/16, lower.originY-p.y.offset/16
		if !p.x.overlaps() || !p.y.overlaps() {
			l.fail("the reference layer lies outside the picture")
		}
	case l.Slices[0].Header.NAL.Quality > 0 || p.x.scaled < p.x.reference || p.y.scaled < p.y.reference:
		l.fail("the reference layer has the wrong size")
	default:
		l.scaledFrom = lower
		l.scaler.configure(p)
	}
}

// prepare sets aside as much memory as the layer's place among the others calls for.
func (l *layer) prepare() {
	isResampled := l.above != nil && l.above.scaledFrom == l
	l.whole, l.planes = isResampled || l.Output != nil, &l.ownPlanes
	switch {
	case l.Output != nil:
		l.planes = &l.Output.Planes
	case isResampled:
		l.ownPlanes.Resize(16*l.width, 16*l.height)
		l.residual.resize(l.width, l.height)
	default:
		l.ownPlanes.Resize(16*l.width, 16)
	}
	some, _ := l.predictsLevels()
	someAbove, allAbove := l.above.predictsLevels()
	l.keepsLevels, l.leavesIntra = some || someAbove, allAbove && !l.whole

	l.filter.prepare(l)
	rows := 2
	if l.whole {
		rows = 4 // the filter, a row behind, needs a third; the mask needs a power of two
	}
	if l.rowMask = rows - 1; isResampled || l.filter.twoPasses {
		l.rowMask, rows = -1, l.height
	}
	l.macroblocks = slices.Grow(l.macroblocks[:0], rows*l.width)[:rows*l.width]
	l.address, l.sliceIndex, l.sliceEnd = 0, -1, 0
}

// predictsLevels reports whether some, and whether all, slices have tcoeff_level_prediction_flag set.
func (l *layer) predictsLevels() (some, all bool) {
	if l == nil || l.below == nil {
		return false, false
	}
	all = true
	for i := range l.Slices {
		flag := l.Slices[i].Header.InterLayer.CoeffLevelPred
		some, all = some || flag, all && flag
	}
	return some, all
}

func (l *layer) rowAt(y int) []macroblock {
	return l.macroblocks[y&l.rowMask*l.width:][:l.width]
}

func (l *layer) startRow(y int) {
	if l.y, l.row = y, nil; y < 0 || y >= l.height {
		return
	}
	l.row, l.rowAbove = l.rowAt(y), l.rowAt(max(y-1, 0))
	if !l.whole {
		y = 0
	}
	l.luma, l.chroma = l.planes.Offsets(-16, 16*y)
}

// finishRow filters the row before the one just decoded, whose unfiltered samples intra prediction no longer needs.
func (l *layer) finishRow() {
	if l.row == nil {
		return
	}
	if l.overrun() {
		l.fail(cutShort)
	}
	if l.Motion != nil {
		l.storeColocated()
	}
	if !l.whole {
		p := l.planes
		copy(p.Pix[p.Luma-p.Stride:], p.Pix[p.Luma+15*p.Stride:][:p.Width])
		copy(p.Pix[p.Chroma-p.Stride:], p.Pix[p.Chroma+7*p.Stride:][:p.Stride])
		return
	}
	if l.y > 0 {
		l.filterRow(l.y-1, false)
		if !l.filter.twoPasses {
			l.publish(max(16*l.y-20, 0), 16*l.y-4)
		}
	}
	if l.y < l.height-1 {
		return
	}
	l.filterRow(l.y, false)
	top := max(16*l.y-4, 0)
	for y := 0; l.filter.twoPasses && y < l.height; y++ {
		l.filterRow(y, true)
		top = 0
	}
	l.publish(top, 16*l.height)
}

// publish hands lines that the filter is done with to the pictures that refer to this one.
func (l *layer) publish(top, bottom int) {
	if l.Output != nil && l.Slices[0].Header.NAL.RefIdc != 0 {
		l.Output.Extend(top, bottom)
		l.Output.Publish(bottom)
	}
}
