package layers

import "groupcast/internal/svc/dsp"

// texture is what the layers of a stack have said so far about the samples of the current macroblock.
type texture struct {
	// coeffs holds the four quadrants of luma, then Cb and Cr. Those with no bit in filled are zero.
	coeffs [6]dsp.Coeffs
	// chromaDC is scaled, but transformed only once all layers have added to it.
	chromaDC [2][4]int32
	filled   uint8

	// scaledResidual is the layer that took the residual of a lower resolution, if that is still in use.
	scaledResidual *layer
	// intraFrom is the layer that has the intra prediction: in its planes if its
	// own macroblock is not intraBase, and otherwise in those of its reference layer.
	intraFrom *layer

	levels   [6]dsp.Coeffs // where a layer keeps them; each DC level lies with its block
	dcLevels dsp.Coeffs
	pcm      [384]byte
	spare    scratch
	window   scratch
	residual residualScratch
}

func (t *texture) clear() {
	for i := range t.coeffs {
		if t.filled>>i&1 != 0 {
			t.coeffs[i] = dsp.Coeffs{}
		}
	}
	t.chromaDC, t.filled = [2][4]int32{}, 0
}

// reset is clear for when filled cannot be trusted: a broken block leaves coefficients without setting its bit.
func (t *texture) reset() {
	t.filled = 1<<len(t.coeffs) - 1
	t.clear()
}

func quadrantOffset(q, stride int) int { return q&1*8 + q&2*4*stride }

// lumaDC returns the DC coefficient of the 4×4 block in a column and row.
func lumaDC(c *[6]dsp.Coeffs, x, y int) *int16 {
	block := blockAt(x, y)
	return &c[block>>2][dsp.Index4x4(block&3, 0, 0)]
}

// transformLumaDC makes the DC coefficients of an intra16x16 macroblock from its DC levels (8.5.10).
func (t *texture) transformLumaDC(levels *[6]dsp.Coeffs, scale int32) {
	hadamard := func(a, b, c, d int32) [4]int32 {
		return [4]int32{a + b + c + d, a + b - c - d, a - b - c + d, a - b + c - d}
	}
	var rows [4][4]int32
	for y := range rows {
		level := func(x int) int32 { return int32(*lumaDC(levels, x, y)) }
		rows[y] = hadamard(level(0), level(1), level(2), level(3))
	}
	for x := range 4 {
		for y, f := range hadamard(rows[0][x], rows[1][x], rows[2][x], rows[3][x]) {
			*lumaDC(&t.coeffs, x, y) = int16((int64(f)*int64(scale) + 128) >> 8)
		}
	}
}

// splitLuma turns 8×8 blocks of coefficients into 4×4 ones. The standard forbids
// a layer to add one size to the other, but the reference encoder does so where
// only the lower layer has the 8×8 transform. To get its pictures, the 256
// coefficients keep their order: blocks in raster order, each of them by rows.
func (t *texture) splitLuma() {
	whole := [4]dsp.Coeffs(t.coeffs[:4])
	for i := range 256 {
		block := blockAt(i>>4&3, i>>6)
		t.coeffs[block>>2][dsp.Index4x4(block&3, i&3, i>>2&3)] = whole[i>>6][dsp.Index8x8(i&7, i>>3&7)]
	}
	t.filled |= 15
}

// finishChroma moves a plane's DC coefficients to their blocks (8.5.11), and reports whether the plane has any coefficients.
func (t *texture) finishChroma(plane int) bool {
	if t.filled>>(4+plane)&1 == 0 {
		return false
	}
	dc, c := &t.chromaDC[plane&1], &t.coeffs[4+plane&1]
	a, b, e, f := dc[0]+dc[1], dc[0]-dc[1], dc[2]+dc[3], dc[2]-dc[3]
	c[dsp.Index4x4(0, 0, 0)], c[dsp.Index4x4(1, 0, 0)] = int16((a+e)>>7), int16((b+f)>>7)
	c[dsp.Index4x4(2, 0, 0)], c[dsp.Index4x4(3, 0, 0)] = int16((a-e)>>7), int16((b-f)>>7)
	*dc = [4]int32{}
	return true
}

// spreadBlocks moves the bits of a quadrant's four blocks to where macroblock.rough has them.
func spreadBlocks(blocks uint8, q int) uint16 {
	return uint16(blocks&3|blocks&12<<2) << quadrantShift(q)
}

// addLuma uses up the luma coefficients, and returns the blocks in which they left a residual.
func (t *texture) addLuma(s *dsp.Surface, luma int, transform8x8 bool) (rough uint16) {
	for q := range 4 {
		at := luma + quadrantOffset(q, s.Stride)
		switch {
		case t.filled>>q&1 == 0:
		case !transform8x8:
			rough |= spreadBlocks(dsp.AddFour4x4(s, at, &t.coeffs[q]), q)
		case dsp.Add8x8(s, at, &t.coeffs[q]):
			rough |= spreadBlocks(15, q)
		}
	}
	return rough
}

// addChroma uses up the chroma coefficients.
func (t *texture) addChroma(s *dsp.Surface, chroma int) {
	for plane := range 2 {
		if t.finishChroma(plane) {
			dsp.AddFour4x4(s, chroma+plane*s.Stride/2, &t.coeffs[4+plane])
		}
	}
}

// accumulate uses up all coefficients, adding their residual to one that is already there.
func (t *texture) accumulate(dst residualCanvas, transform8x8 bool) {
	for i := range t.coeffs {
		switch {
		case i >= 4 && !t.finishChroma(i-4), t.filled>>i&1 == 0:
		case i < 4 && transform8x8:
			dsp.Accumulate8x8(dst.plane, dst.offset(i), &t.coeffs[i])
		default:
			dsp.AccumulateFour4x4(dst.plane, dst.offset(i), &t.coeffs[i])
		}
	}
	t.filled = 0
}

// codedLuma returns the luma blocks that have a coefficient other than 0.
func (t *texture) codedLuma(transform8x8 bool) (coded uint16) {
	for q := range 4 {
		if t.filled>>q&1 == 0 {
			continue
		}
		var blocks uint8
		for i := 0; i < 64; i += 4 {
			blocks |= uint8(number([4]int16(t.coeffs[q][i:]) != [4]int16{})) << (i >> 2 & 3)
		}
		if transform8x8 && blocks != 0 {
			blocks = 15
		}
		coded |= spreadBlocks(blocks, q)
	}
	return coded
}
