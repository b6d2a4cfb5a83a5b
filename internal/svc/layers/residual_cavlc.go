package layers

import (
	"groupcast/internal/svc/cavlc"
	"groupcast/internal/svc/dsp"
)

// readCodes reads one block, and returns how many levels it had.
func (l *layer) readCodes(nC, band int, dst *dsp.Coeffs, scan *dsp.Scan) int {
	count, ok := cavlc.Coefficients(&l.bits, nC, band, dst, scan)
	if !ok {
		l.fail("a block of coefficients has no valid code")
	}
	return count
}

// readCounted reads the 4×4 block with the given bit in syntax.coded, and reports whether it had any levels.
func (l *layer) readCounted(bit int, dst *dsp.Coeffs, scan *dsp.Scan) bool {
	count := l.readCodes(l.predictCount(bit), l.header.ScanEnd-l.header.ScanStart+1, dst, scan)
	l.mb.counts[bit] = uint8(count)
	return count > 0
}

// readFourCodes reads the 4×4 blocks of 8×8 samples, given the bit of the first
// and how many blocks make a row of their plane. It returns a bit for each that had levels.
func (l *layer) readFourCodes(first, row int, dst *dsp.Coeffs, scan *dsp.Scan) (coded uint) {
	for block := range places.of4x4 {
		scan.Place = &places.of4x4[block]
		coded |= uint(number(l.readCounted(first+block&1+block>>1*row, dst, scan))) << block
	}
	return coded
}

// readInterleavedCodes is readFourCodes for an 8×8 transform, whose levels are dealt out to four blocks.
func (l *layer) readInterleavedCodes(first int, dst *dsp.Coeffs, scan *dsp.Scan) (coded uint) {
	part := dsp.Scan{First: scan.First, Last: scan.Last, Place: &places.inOrder, Scale: &unitScale}
	scan.Place = &places.of8x8
	for block := range 4 {
		var levels dsp.Coeffs
		if !l.readCounted(first+block&1+block>>1*4, &levels, &part) {
			continue
		}
		for i, level := range levels[:16] {
			scan.Add(dst, 4*i+block, int(level))
		}
		coded = 15
	}
	return coded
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
