package layers

import "groupcast/internal/svc/dsp"

// lowerFilled returns the blocks with a residual in the reference macroblocks that luma (0) or chroma (1) draws on.
func (l *layer) lowerFilled(plane int) uint8 {
	x, y := &l.scaler.columns[l.x].planes[plane], &l.scaler.rows[l.y].planes[plane]
	r := &l.scaledFrom.residual
	upper, lower := r.filled[y.low*r.width:], r.filled[y.high*r.width:]
	return upper[x.low] | upper[x.high] | lower[x.low] | lower[x.high]
}

func (l *layer) hasLowerResidual() bool { return l.lowerFilled(0)&15|l.lowerFilled(1)&48 != 0 }

// resampleResidual predicts the macroblock's residual from a lower resolution
// (G.8.6.3). It leaves out planes that are all zero, and returns the blocks that it wrote.
func (l *layer) resampleResidual(dst residualCanvas) (written uint8) {
	lower, grid := l.scaledFrom, &l.scaler.grid
	src := lower.residual.canvas(0, 0)
	if l.lowerFilled(0)&15 != 0 {
		x, y := &l.scaler.columns[l.x].planes[0], &l.scaler.rows[l.y].planes[0]
		is8x8 := func(column, row int) int { return number(lower.macroblocks[row*lower.width+column].transform8x8) }
		a, b, c, d := is8x8(x.low, y.low), is8x8(x.high, y.low), is8x8(x.low, y.high), is8x8(x.high, y.high)
		grid.X[0], grid.X[1], grid.Y[0], grid.Y[1] = x.residual[a|b<<1], x.residual[c|d<<1], y.residual[a|c<<1], y.residual[b|d<<1]
		grid.SplitRow, grid.SplitColumn = y.boundary, x.nearer
		dsp.ResampleResidual(dst.plane, dst.luma, src.plane, src.luma+y.residualOrigin*src.plane.Stride+x.residualOrigin, 16, grid)
		written = 15
	}
	filled := l.lowerFilled(1) & 48
	if filled == 0 {
		return written
	}
	x, y := &l.scaler.columns[l.x].planes[1], &l.scaler.rows[l.y].planes[1]
	grid.X[0], grid.X[1], grid.Y[0], grid.Y[1] = x.residual[0], x.residual[0], y.residual[0], y.residual[0]
	for block := 4; block < 6; block++ {
		if filled>>block&1 != 0 {
			from := src.offset(block) + y.residualOrigin*src.plane.Stride + x.residualOrigin
			dsp.ResampleResidual(dst.plane, dst.offset(block), src.plane, from, 8, grid)
		}
	}
	return written | filled
}
