//go:build (amd64 || arm64) && !purego

package dsp

// Each function here calls assembly only if every sample that it could load or
// store lies in the buffer. Otherwise the twin runs, under Go's bounds checks.

// maxStride keeps the arithmetic of holds from overflowing.
const maxStride = 1 << 24

// holds reports whether a buffer contains a block. Rows and width must be small and positive.
func holds(length, stride, first, rows, width int) bool {
	return uint(first) < uint(length) && uint(stride) < maxStride && (rows-1)*stride+width <= length-first
}

func (s *Surface) holds(first, rows, width int) bool {
	return holds(len(s.Pix), s.Stride, first, rows, width)
}

// holdsChroma is holds for a block of Cb and its block of Cr.
func (s *Surface) holdsChroma(first, rows, width int) bool {
	return holds(len(s.Pix), s.Stride, first, rows, s.Stride>>1+width)
}

func (r *Residual) holds(first, rows, width int) bool {
	return holds(len(r.Pix), r.Stride, first, rows, width)
}

// inPairs reports whether a height is even and from 2 to 16: the assembly makes two rows at a time.
func inPairs(height int) bool { return (height-2)&^14 == 0 }

func predictLuma(dst *Surface, at int, src *Surface, from int, b Block, average bool) {
	h := int(b.Height)
	if useAsm && inPairs(h) && dst.holds(at, h, 16) && src.holds(from-2*src.Stride-2, h+5, 32) {
		predictLumaAsm(&dst.Pix[at], dst.Stride, &src.Pix[from], src.Stride, b, average)
		return
	}
	predictLumaGo(dst, at, src, from, b, average)
}

func predictChroma(dst *Surface, at int, src *Surface, from int, b Block, average bool) {
	h := int(b.Height)
	if useAsm && inPairs(h) && dst.holdsChroma(at, h, 8) && src.holdsChroma(from, h+1, 16) {
		predictChromaAsm(&dst.Pix[at], dst.Stride, &src.Pix[from], src.Stride, b, average)
		return
	}
	predictChromaGo(dst, at, src, from, b, average)
}

func weigh(dst *Surface, at int, src *Surface, from, width, height int, w *Weights) {
	if useAsm && inPairs(height) && dst.holds(at, height, 16) && src.holds(from, height, 16) {
		bias := int32(w.Offset)<<w.Shift + 1<<w.Shift>>1
		weighAsm(&dst.Pix[at], dst.Stride, &src.Pix[from], src.Stride, width, height, w.A, w.B, bias, w.Shift)
		return
	}
	weighGo(dst, at, src, from, width, height, w)
}

func fillPlane(s *Surface, at, n int, origin, dx, dy int16) {
	if useAsm && (n == 8 || n == 16) && s.holds(at, n, n) {
		fillPlaneAsm(&s.Pix[at], s.Stride, n, origin, dx, dy)
		return
	}
	fillPlaneGo(s, at, n, origin, dx, dy)
}

func add4x4(dst *Surface, at int, c *Coeffs, block int) {
	if useAsm && dst.holds(at, 4, 4) {
		add4x4Asm(&dst.Pix[at], dst.Stride, &c[Index4x4(block&3, 0, 0)])
		return
	}
	add4x4Go(dst, at, c, block)
}

func addFour4x4(dst *Surface, at int, c *Coeffs) uint8 {
	if useAsm && dst.holds(at, 8, 8) {
		return addFour4x4Asm(&dst.Pix[at], dst.Stride, c)
	}
	return addFour4x4Go(dst, at, c)
}

func add8x8(dst *Surface, at int, c *Coeffs) bool {
	if useAsm && dst.holds(at, 8, 8) {
		return add8x8Asm(&dst.Pix[at], dst.Stride, c) != 0
	}
	return add8x8Go(dst, at, c)
}

func accumulateFour4x4(dst *Residual, at int, c *Coeffs) {
	if useAsm && dst.holds(at, 8, 8) {
		accumulateFour4x4Asm(&dst.Pix[at], dst.Stride, c)
		return
	}
	accumulateFour4x4Go(dst, at, c)
}

func accumulate8x8(dst *Residual, at int, c *Coeffs) {
	if useAsm && dst.holds(at, 8, 8) {
		accumulate8x8Asm(&dst.Pix[at], dst.Stride, c)
		return
	}
	accumulate8x8Go(dst, at, c)
}

func addResidual(dst *Surface, at int, src *Residual, from int) uint8 {
	if useAsm && dst.holds(at, 8, 8) && src.holds(from, 8, 8) {
		return addResidualAsm(&dst.Pix[at], dst.Stride, &src.Pix[from], src.Stride)
	}
	return addResidualGo(dst, at, src, from)
}

func deblock(s *Surface, luma, chroma int, e *Edges) {
	margin := 4*s.Stride + 4
	if useAsm && s.holds(luma-margin, 4+16, 4+16) && s.holdsChroma(chroma-margin, 4+8, 4+8) {
		deblockAsm(&s.Pix[luma], &s.Pix[chroma], s.Stride, &e.Strength, &e.Limits)
		return
	}
	deblockGo(s, luma, chroma, e)
}

// The resamplers use only the low four bits of an offset to find a row or a column.

func resampleLuma(dst *Surface, at int, src *Surface, from int, x, y *Axis) {
	if useAsm && dst.holds(at, 16, 16) && src.holds(from-src.Stride-1, int(y.Offset[15]&15)+4, 32) {
		resampleLumaAsm(&dst.Pix[at], dst.Stride, &src.Pix[from], src.Stride, x, y, &lumaTaps)
		return
	}
	resampleLumaGo(dst, at, src, from, x, y)
}

func resampleChroma(dst *Surface, at int, src *Surface, from int, x, y *Axis) {
	if useAsm && dst.holdsChroma(at, 8, 8) && src.holdsChroma(from, int(y.Offset[7]&15)+2, 16) {
		resampleChromaAsm(&dst.Pix[at], dst.Stride, &src.Pix[from], src.Stride, x, y)
		return
	}
	resampleChromaGo(dst, at, src, from, x, y)
}

func resampleResidual(dst *Residual, at int, src *Residual, from, size int, g *ResidualGrid) {
	if useAsm && (size == 8 || size == 16) && dst.holds(at, size, size) && src.holds(from, int(g.Y[0].Offset[size-1]&15)+2, 32) {
		splitRow, splitColumn := min(max(g.SplitRow, 0), 17), int(min(uint(g.SplitColumn), 16))
		resampleResidualAsm(&dst.Pix[at], dst.Stride, &src.Pix[from], src.Stride, size, &g.X, &g.Y, splitRow, splitColumn)
		return
	}
	resampleResidualGo(dst, at, src, from, size, g)
}
