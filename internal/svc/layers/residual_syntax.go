package layers

import (
	"groupcast/internal/svc/cabac"
	"groupcast/internal/svc/cavlc"
	"groupcast/internal/svc/dsp"
)

// The bits of syntax.coded: sixteen luma blocks, four of Cb and four of Cr, each
// in raster order; then the DC blocks of the three planes.
const (
	lumaBlocks  = 1<<16 - 1
	firstChroma = 16
	firstDC     = 24
	allBlocks   = 1<<27 - 1
)

// quadrantShift returns the first bit of a quadrant's luma blocks, which are then 0x33.
func quadrantShift(q int) int { return q&1<<1 | q&2<<2 }

// codedBeside and codedOver shift a macroblock's coded bits to the blocks that have them for a neighbour.
func codedBeside(own, left uint32) uint32 {
	return own<<1&0xaaeeee | left>>3&0x1111 | left>>1&0x550000 | left&(7<<firstDC)
}

func codedOver(own, top uint32) uint32 {
	return own<<4&0xfff0 | own<<2&0xcc0000 | top>>12&0xf | top>>2&0x330000 | top&(7<<firstDC)
}

// readResidual follows residual (7.3.5.3, G.7.3.6.3). It adds scaled
// coefficients to the texture, or plain levels where the layer keeps those.
func (l *layer) readResidual(is16x16 bool) {
	mb, t := l.mb, l.texture
	if l.usesCABAC {
		// To an intra macroblock, blocks outside the slice count as coded (9.3.3.1.1.9).
		left, top := l.left.coded, l.top.coded
		if mb.kind != inter && mb.flags&hasBaseMode == 0 {
			left, top = left|allBlocks*uint32(number(l.left == &absent)), top|allBlocks*uint32(number(l.top == &absent))
		}
		l.codedBeside, l.codedOver = codedBeside(0, left), codedOver(0, top)
	}
	dst := &t.coeffs
	if l.keepsLevels {
		dst = &t.levels
	}
	hasDC := l.header.ScanStart == 0
	if is16x16 && hasDC {
		l.readLumaDC()
	}
	if mb.cbp&15 != 0 {
		l.readLuma(dst, is16x16)
	}
	for plane := 0; plane < 2 && mb.cbp >= 16 && hasDC; plane++ {
		l.readChromaDC(plane)
	}
	for plane := 0; plane < 2 && mb.cbp >= 32 && l.header.ScanEnd > 0; plane++ {
		scan := l.startScan(1+plane, 1)
		for block := range 4 {
			scan.Place = &places.of4x4[block]
			if l.readBlock(cabac.ChromaAC, firstChroma+4*plane+block, &dst[4+plane], scan) {
				t.filled |= 16 << plane
			}
		}
	}
}

// startScan sets up the scan for the blocks of a plane, which start no sooner than a position.
func (l *layer) startScan(plane, first int) *dsp.Scan {
	scan := &l.scan
	if scan.First, scan.Last, scan.Scale = max(l.header.ScanStart, first), l.header.ScanEnd, &unitScale; !l.keepsLevels {
		scan.Scale = l.scaleOf(plane)
	}
	return scan
}

func (l *layer) readLuma(dst *[6]dsp.Coeffs, is16x16 bool) {
	mb := l.mb
	scan, category := l.startScan(0, number(is16x16)), cabac.Luma4x4
	if is16x16 {
		category = cabac.LumaAC
	}
	for q := 0; q < 4 && scan.First <= scan.Last; q++ {
		if mb.cbp>>q&1 == 0 {
			continue
		}
		l.texture.filled |= 1 << q
		if mb.transform8x8 {
			l.read8x8(q, &dst[q], scan.Scale)
			continue
		}
		for block := range 4 {
			scan.Place = &places.of4x4[block]
			l.readBlock(category, quadrantShift(q)+block&1+block&2<<1, &dst[q], scan)
		}
	}
}

// read8x8 reads a quadrant with the 8×8 transform, which CAVLC sends as four interleaved blocks.
func (l *layer) read8x8(q int, dst *dsp.Coeffs, scale *[64]int32) {
	first, last, blocks := l.header.ScanStart, l.header.ScanEnd, uint32(0x33)<<quadrantShift(q)
	if l.usesCABAC {
		l.cabac.Coefficients(cabac.Luma8x8, dst, &dsp.Scan{First: 4 * first, Last: 4*last + 3, Place: &places.of8x8, Scale: scale})
		l.mb.coded |= blocks
		return
	}
	for block := range 4 {
		var levels dsp.Coeffs
		scan := dsp.Scan{First: first, Last: last, Place: &places.inOrder, Scale: &unitScale}
		if !l.readBlock(cabac.Luma4x4, quadrantShift(q)+block&1+block&2<<1, &levels, &scan) {
			continue
		}
		l.mb.coded |= blocks
		scan.Place, scan.Scale = &places.of8x8, scale
		for i, level := range levels[:16] {
			scan.Add(dst, 4*i+block, int(level))
		}
	}
}

// readDC reads a block of DC levels, in scan order.
func (l *layer) readDC(category cabac.Category, bit, count int, levels *dsp.Coeffs) bool {
	clear(levels[:16])
	return l.readBlock(category, bit, levels, &dsp.Scan{Last: count - 1, Place: &places.inOrder, Scale: &unitScale})
}

func (l *layer) readLumaDC() {
	t := l.texture
	if !l.readDC(cabac.LumaDC, firstDC, 16, &t.dcLevels) {
		return
	}
	dst := &t.coeffs
	if l.keepsLevels {
		dst = &t.levels
	}
	for i, at := range zigZag4x4 {
		*lumaDC(dst, at[0], at[1]) += t.dcLevels[i]
	}
	if t.filled |= 15; !l.keepsLevels {
		t.transformLumaDC(dst, l.scaleOf(0)[0])
	}
}

func (l *layer) readChromaDC(plane int) {
	t := l.texture
	if !l.readDC(cabac.ChromaDC, firstDC+1+plane, 4, &t.dcLevels) {
		return
	}
	t.filled |= 16 << plane
	scale := l.scaleOf(1 + plane)[0]
	for block, level := range t.dcLevels[:4] {
		if l.keepsLevels {
			t.levels[4+plane][dsp.Index4x4(block, 0, 0)] += level
		} else {
			t.chromaDC[plane][block] += int32(level) * scale
		}
	}
}

// readBlock reads the block with the given bit in syntax.coded, and reports whether it had any levels.
func (l *layer) readBlock(category cabac.Category, bit int, dst *dsp.Coeffs, scan *dsp.Scan) bool {
	mb := l.mb
	bit &= 31
	if !l.usesCABAC {
		return l.readCodes(bit, dst, scan)
	}
	beside, over := l.codedBeside|codedBeside(mb.coded, 0), l.codedOver|codedOver(mb.coded, 0)
	if !l.cabac.CodedBlock(category, int(beside>>bit&1|over>>bit&1<<1)) {
		return false
	}
	mb.coded |= 1 << bit
	l.cabac.Coefficients(category, dst, scan)
	return true
}

// readCodes is readBlock for CAVLC.
func (l *layer) readCodes(bit int, dst *dsp.Coeffs, scan *dsp.Scan) bool {
	nC, band := cavlc.ChromaDC, 16
	switch {
	case bit < firstDC:
		nC, band = l.predictCount(bit), l.header.ScanEnd-l.header.ScanStart+1
	case bit == firstDC:
		nC = l.predictCount(0)
	}
	count, ok := cavlc.Coefficients(&l.bits, nC, band, dst, scan)
	if !ok {
		l.fail("a block of coefficients has no valid code")
	}
	if bit < firstDC {
		l.mb.counts[bit] = uint8(count)
	}
	l.mb.coded |= uint32(min(count, 1)) << bit
	return count > 0
}

// predictCount returns nC (9.2.1).
func (l *layer) predictCount(bit int) int {
	side, index := 4, bit
	if bit >= firstChroma {
		side, index = 2, bit&3
	}
	beside, besideBit, over, overBit := l.mb, bit-1, l.mb, bit-side
	if index&(side-1) == 0 {
		beside, besideBit = l.left, besideBit+side
	}
	if index < side {
		over, overBit = l.top, overBit+side*side
	}
	sum := int(beside.counts[besideBit]) + int(over.counts[overBit])
	if beside == &absent || over == &absent {
		return sum
	}
	return (sum + 1) >> 1
}
