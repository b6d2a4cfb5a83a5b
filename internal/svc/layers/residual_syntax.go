package layers

import (
	"math/bits"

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

// readResidual follows residual (7.3.5.3, G.7.3.6.3). It adds scaled
// coefficients to the texture, or plain levels where the layer keeps those.
func (l *layer) readResidual(is16x16 bool) {
	mb, t, h := l.mb, l.texture, l.header
	l.codedLeft, l.codedTop = l.left.coded, l.top.coded
	if mb.kind != inter && mb.flags&hasBaseMode == 0 {
		// To an intra macroblock, blocks outside the slice count as coded (9.3.3.1.1.9).
		l.codedLeft |= allBlocks * uint32(number(l.left == &absent))
		l.codedTop |= allBlocks * uint32(number(l.top == &absent))
	}
	dst := &t.coeffs
	if l.keepsLevels {
		dst = &t.levels
	}
	if is16x16 && h.ScanStart == 0 {
		l.readLumaDC(dst)
	}
	if mb.cbp&15 != 0 {
		l.readLuma(dst, is16x16)
	}
	if mb.cbp >= 16 && h.ScanStart == 0 {
		l.readChromaDC(0)
		l.readChromaDC(1)
	}
	for plane := 0; plane < 2 && mb.cbp >= 32 && h.ScanEnd > 0; plane++ {
		first, scan := firstChroma+4*plane, l.startScan(1+plane, 1)
		var coded uint
		if l.usesCABAC {
			coded = l.cabac.FourBlocks(cabac.ChromaAC, uint(l.codedLeft>>(first+1)&5), uint(l.codedTop>>(first+2)&3), &dst[4+plane], scan)
		} else {
			coded = l.readFourCodes(first, 2, &dst[4+plane], scan)
		}
		mb.coded |= uint32(coded) << first
		t.filled |= uint8(min(coded, 1)) << (4 + plane)
	}
}

// startScan sets up the scan for the blocks of a plane, which start no sooner than a position.
func (l *layer) startScan(plane, first int) *dsp.Scan {
	scale := &unitScale
	if !l.keepsLevels {
		scale = l.scaleOf(plane)
	}
	l.scan = dsp.Scan{First: max(l.header.ScanStart, first), Last: l.header.ScanEnd, Place: &places.of4x4[0], Scale: scale}
	return &l.scan
}

func (l *layer) readLuma(dst *[6]dsp.Coeffs, is16x16 bool) {
	mb := l.mb
	scan, category := l.startScan(0, number(is16x16)), cabac.Luma4x4-cabac.Category(number(is16x16))
	if scan.First > scan.Last {
		return
	}
	l.texture.filled |= mb.cbp & 15
	if mb.transform8x8 && l.usesCABAC {
		scan.First, scan.Last, scan.Place = 4*scan.First, 4*scan.Last+3, &places.of8x8
	}
	for rest := uint(mb.cbp & 15); rest != 0; rest &= rest - 1 {
		q := bits.TrailingZeros(rest) & 3
		first, coded := quadrantShift(q), uint(15)
		switch {
		case !l.usesCABAC && mb.transform8x8:
			coded = l.readInterleavedCodes(first, &dst[q], scan)
		case !l.usesCABAC:
			coded = l.readFourCodes(first, 4, &dst[q], scan)
		case mb.transform8x8:
			l.cabac.Coefficients(cabac.Luma8x8, &dst[q], scan)
		default:
			beside, over := (mb.coded<<1&0x4444|l.codedLeft>>3&0x1111)>>first, (mb.coded<<4|l.codedTop>>12&15)>>first
			coded = l.cabac.FourBlocks(category, uint(beside&1|beside>>2&4), uint(over&3), &dst[q], scan)
		}
		mb.coded |= uint32(spreadBlocks(uint8(coded), q))
	}
}

// The scans of DC levels, which are scaled only after their own transform.
var (
	lumaDCScan   = dsp.Scan{Last: 15, Place: &places.inOrder, Scale: &unitScale}
	chromaDCScan = dsp.Scan{Last: 3, Place: &places.inOrder, Scale: &unitScale}
)

// readDC reads the DC levels of a plane into texture.dcLevels, and reports whether there were any.
func (l *layer) readDC(plane int, category cabac.Category, scan *dsp.Scan) (coded bool) {
	bit, levels := (firstDC+plane)&31, &l.texture.dcLevels
	*(*[16]int16)(levels[:]) = [16]int16{}
	switch {
	case l.usesCABAC:
		coded = l.cabac.Block(category, int(l.codedLeft>>bit&1|l.codedTop>>bit&1<<1), levels, scan)
	case plane == 0:
		coded = l.readCodes(l.predictCount(0), 16, levels, scan) > 0
	default:
		coded = l.readCodes(cavlc.ChromaDC, 16, levels, scan) > 0
	}
	l.mb.coded |= uint32(number(coded)) << bit
	return coded
}

func (l *layer) readLumaDC(dst *[6]dsp.Coeffs) {
	t := l.texture
	if !l.readDC(0, cabac.LumaDC, &lumaDCScan) {
		return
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
	if !l.readDC(1+plane, cabac.ChromaDC, &chromaDCScan) {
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
