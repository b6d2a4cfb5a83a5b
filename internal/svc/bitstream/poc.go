package bitstream

// POCCounter derives the picture order counts of one dependency layer (8.2.1).
// The zero value is ready for an IDR picture.
type POCCounter struct {
	msb, lsb       int // of the previous reference picture
	frameNum       int
	frameNumOffset int
}

// Next returns the count of the picture that h, a slice of quality 0, belongs
// to. Call it once for each picture, in decoding order. Counts start afresh at
// an IDR picture; and after one whose Marking.Resets, which then counts as 0.
func (c *POCCounter) Next(h *SliceHeader) int {
	if h.NAL.IDR {
		*c = POCCounter{}
	} else if h.FrameNum < c.frameNum {
		c.frameNumOffset += 1 << h.SPS.FrameNumBits
	}
	c.frameNum = h.FrameNum

	var top, bottom int
	switch h.SPS.POCType {
	case 0:
		top = c.fromLsb(h)
		bottom = top + h.DeltaPOCBottom
	case 1:
		top = c.expected(h) + h.DeltaPOC[0]
		bottom = top + h.SPS.OffsetTopToBottom + h.DeltaPOC[1]
	default:
		top = 2 * (c.frameNumOffset + h.FrameNum)
		if h.NAL.RefIdc == 0 {
			top--
		}
		bottom = top
	}
	count := min(top, bottom)
	if h.Marking.Resets() {
		*c = POCCounter{lsb: top - count}
	}
	return count
}

func (c *POCCounter) fromLsb(h *SliceHeader) int {
	wrap, msb := 1<<h.SPS.POCLsbBits, c.msb
	if c.lsb-h.POCLsb >= wrap/2 {
		msb += wrap
	} else if h.POCLsb-c.lsb > wrap/2 {
		msb -= wrap
	}
	if h.NAL.RefIdc != 0 {
		c.msb, c.lsb = msb, h.POCLsb
	}
	return msb + h.POCLsb
}

func (c *POCCounter) expected(h *SliceHeader) int {
	cycle := h.SPS.OffsetsForRef
	frames, count := c.frameNumOffset+h.FrameNum, 0
	if h.NAL.RefIdc == 0 {
		frames, count = frames-1, h.SPS.OffsetForNonRef
	}
	if frames <= 0 || len(cycle) == 0 {
		return count
	}
	for i, offset := range cycle {
		count += (frames + len(cycle) - 1 - i) / len(cycle) * offset
	}
	return count
}
