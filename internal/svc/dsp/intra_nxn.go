package dsp

import "encoding/binary"

// Neighbours says which samples around a block are available for intra prediction.
type Neighbours uint8

// The neighbours of a block.
const (
	HasLeft Neighbours = 1 << iota
	HasTop
	HasTopRight
	HasTopLeft
)

// The modes of Intra4x4 and Intra8x8 (Table 8-2).
const (
	ModeVertical = iota
	ModeHorizontal
	ModeDC
	ModeDownLeft
	ModeDownRight
	ModeVerticalRight
	ModeHorizontalDown
	ModeVerticalLeft
	ModeHorizontalUp
)

// Intra prediction works on eight samples at once, as the bytes of a uint64.
const (
	everyByte = 0x0101010101010101
	lowSeven  = 0x7f * everyByte
)

func load8(b []byte) uint64     { return binary.LittleEndian.Uint64(b) }
func store8(b []byte, v uint64) { binary.LittleEndian.PutUint64(b, v) }

// mean2 is (a + b + 1) >> 1 in each byte.
func mean2(a, b uint64) uint64 { return (a | b) - (a^b)>>1&lowSeven }

// mean3 is (a + 2b + c + 2) >> 2 in each byte.
func mean3(a, b, c uint64) uint64 { return mean2(b, a&c+(a^c)>>1&lowSeven) }

func sumBytes(v uint64) int {
	const evenBytes = 0x00ff00ff00ff00ff
	return int((v&evenBytes + v>>8&evenBytes) * 0x0001000100010001 >> 48)
}

// meanOfSides is the DC prediction, from the sums of sides of 1<<log2 samples.
func meanOfSides(left, top int, log2 uint, has Neighbours) uint64 {
	switch has & (HasLeft | HasTop) {
	case HasLeft:
		top = left
	case HasTop:
		left = top
	case 0:
		return 128 * everyByte
	}
	return uint64((left+top+1<<log2)>>(log2+1)) * everyByte
}

// border holds the samples around a block, clockwise: up the left side to the
// corner, then along the top. Both ends repeat their last sample.
type border [48]byte

const corner = 16

func (b *border) at(i int) uint64     { return load8(b[i&31:]) }
func (b *border) pairs(i int) uint64  { return mean2(b.at(i), b.at(i+1)) }
func (b *border) smooth(i int) uint64 { return mean3(b.at(i-1), b.at(i), b.at(i+1)) }

// predict fills the first n rows for a mode other than DC (8.3.1.2, 8.3.2.2).
func (b *border) predict(rows *[8]uint64, n int, mode uint8) {
	out := rows[:n]
	switch mode {
	case ModeVertical:
		for y := range out {
			out[y] = b.at(corner + 1)
		}
	case ModeHorizontal:
		for y := range out {
			out[y] = uint64(b[corner-1-y]) * everyByte
		}
	case ModeDownLeft:
		for y := range out {
			out[y] = b.smooth(corner + 2 + y)
		}
	case ModeDownRight:
		for y := range out {
			out[y] = b.smooth(corner - y)
		}
	case ModeVerticalRight:
		rows[0], rows[1] = b.pairs(corner), b.smooth(corner)
		side := b.smooth(corner - 8)
		for y := 2; y < len(out); y++ {
			out[y], side = out[y-2]<<8|side>>56, side<<8
		}
	case ModeHorizontalDown:
		row, pairs, side := b.smooth(corner+1), b.pairs(corner-8), b.smooth(corner-7)
		for y := range out {
			row, pairs, side = row<<16|side>>56<<8|pairs>>56, pairs<<8, side<<8
			out[y] = row
		}
	case ModeVerticalLeft:
		for y := 0; y < len(out); y += 2 {
			out[y], out[y+1] = b.pairs(corner+1+y/2), b.smooth(corner+2+y/2)
		}
	default:
		first := corner - 1 - n
		row, pairs, side := uint64(b[first])*everyByte, b.pairs(first), b.smooth(first)
		for y := len(out) - 1; y >= 0; y-- {
			row, pairs, side = row<<16|side&0xff<<8|pairs&0xff, pairs>>8, side>>8
			out[y] = row
		}
	}
}

// leftColumn returns the n samples to the left of a block, the lowest in the low byte.
func leftColumn(s *Surface, at, n int) (column uint64) {
	for y := range n {
		column = column<<8 | uint64(s.Pix[at-1+y*s.Stride])
	}
	return column
}

// Intra4x4 predicts a 4×4 block from the samples around it (8.3.1.2). The
// surface must extend past them even where they are not available.
func Intra4x4(s *Surface, at int, mode uint8, has Neighbours) {
	top, left := load8(s.Pix[at-s.Stride:]), leftColumn(s, at, 4)
	var rows [8]uint64
	if mode == ModeDC {
		dc := meanOfSides(sumBytes(left), sumBytes(top<<32), 2, has)
		rows[0], rows[1], rows[2], rows[3] = dc, dc, dc, dc
	} else {
		if has&HasTopRight == 0 {
			top = top&0xffffffff | top>>24&0xff*everyByte<<32
		}
		var b border
		store8(b[corner-8:], left<<32|left&0xff*everyByte>>32)
		b[corner] = s.Pix[at-s.Stride-1]
		store8(b[corner+1:], top)
		b[corner+9] = byte(top >> 56)
		b.predict(&rows, 4, mode)
	}
	for y, row := range rows[:4] {
		binary.LittleEndian.PutUint32(s.Pix[at+y*s.Stride:], uint32(row))
	}
}

// Intra8x8 is Intra4x4 for an 8×8 block, whose neighbours are smoothed first (8.3.2.2).
func Intra8x8(s *Surface, at int, mode uint8, has Neighbours) {
	above := s.Pix[at-s.Stride-1:][:17]
	top, right, left := load8(above[1:]), load8(above[9:]), leftColumn(s, at, 8)
	if has&HasTopRight == 0 {
		right = top >> 56 * everyByte
	}
	beforeTop, afterLeft := top&0xff, left>>56
	if has&HasTopLeft != 0 {
		beforeTop, afterLeft = uint64(above[0]), uint64(above[0])
	}
	middle := mean3(left>>56, uint64(above[0]), top)
	top, right = mean3(top<<8|beforeTop, top, top>>8|right<<56), mean3(right<<8|top>>56, right, right>>8|right>>56<<56)
	left = mean3(left<<8|left&0xff, left, left>>8|afterLeft<<56)

	var rows [8]uint64
	if mode == ModeDC {
		dc := meanOfSides(sumBytes(left), sumBytes(top), 3, has)
		rows = [8]uint64{dc, dc, dc, dc, dc, dc, dc, dc}
	} else {
		var b border
		store8(b[corner-16:], left&0xff*everyByte)
		store8(b[corner-8:], left)
		b[corner] = byte(middle)
		store8(b[corner+1:], top)
		store8(b[corner+9:], right)
		b[corner+17] = byte(right >> 56)
		b.predict(&rows, 8, mode)
	}
	for y, row := range &rows {
		store8(s.Pix[at+y*s.Stride:], row)
	}
}
