// Package cabac is the arithmetic decoder of ITU-T H.264 (9.3), with the
// binarisations that span many bins. Choosing contexts by what neighbouring
// macroblocks hold is left to the caller.
//
// As in package dsp, the hot routines have generated assembly and a twin in
// plain Go, which the purego build tag selects.
package cabac

//go:generate go run -C ../dsp/_asm ./amd64 -dir ../../cabac -out ../../cabac/engine_amd64.s
//go:generate go run -C ../dsp/_asm ./arm64 -dir ../../cabac -out ../../cabac/engine_arm64.s

import (
	"encoding/binary"
	"math/bits"
)

const (
	// point is the bit of Decoder.span and Decoder.gap that has the weight 1.
	point = 64 - 9
	// needed is how many bits of Decoder.gap a bin may look at: a bypass bin takes one below the point.
	needed = 10
	// refillBytes is how many bytes are read at a time.
	refillBytes = 6
)

// Decoder reads the bins of one slice. Past the end of the data it reads zeros
// and reports Overrun, so a caller may check once after many reads.
type Decoder struct {
	span uint64 // codIRange
	// gap is codIRange - codIOffset - 1, followed by the inverse of the bits
	// that come next. Unlike the offset, it can be compared with the range of the
	// less probable symbol directly, and that symbol leaves it as it is.
	gap    uint64
	spare  int // how many more bits gap has than are needed
	next   int // the first byte of data that is still unread
	data   []byte
	tail   uint64      // the last eight bytes of data
	states [512]uint64 // by context: a word of transitions
}

// Start begins to decode at a byte of data (9.3.1.2). It leaves the contexts alone.
func (d *Decoder) Start(data []byte, at int) {
	d.data, d.next, d.tail = data, min(max(at, 0), len(data)), 0
	for _, b := range data[max(len(data)-8, 0):] {
		d.tail = d.tail<<8 | uint64(b)
	}
	// Only damaged data starts outside the range. It must not stay there.
	d.span, d.gap, d.spare = 510<<point, max(^d.peek(), 2<<point)-2<<point, 64-needed
	d.next += 8
}

// peek returns the next eight bytes.
func (d *Decoder) peek() uint64 {
	if over := d.next + 8 - len(d.data); over > 0 {
		return d.tail << (8 * over)
	}
	return binary.BigEndian.Uint64(d.data[d.next:])
}

// consume notes that gap has moved up by some bits. A refill brings in a few
// more than it counts, which the next one sets again to the same values.
func (d *Decoder) consume(n int) {
	if d.spare -= n; d.spare < 0 {
		d.refill()
	}
}

func (d *Decoder) refill() {
	d.gap |= ^d.peek() >> ((needed + d.spare) & 63)
	d.next += refillBytes
	d.spare += 8 * refillBytes
}

// Bin decodes a bin in a context (9.3.3.2.1).
func (d *Decoder) Bin(context int) int { return bin(d, context) }

// Flag is Bin as a truth value.
func (d *Decoder) Flag(context int) bool { return bin(d, context) != 0 }

// binGo has no branch on the bin's value, which no processor could predict.
func binGo(d *Decoder, context int) int {
	state := &d.states[context&511]
	lps := *state << (d.span >> 58 & 24) & (0xff << point)
	gap, borrow := bits.Sub64(d.gap, lps, 0)
	isLPS, span := -borrow, d.span-lps
	span ^= (span ^ lps) & isLPS
	outcome := *state >> (isLPS & 16)
	*state = transitions[uint8(outcome)]
	shift := renormalisation[span>>58] & 63
	d.span, d.gap = span<<shift, (gap+lps&isLPS)<<shift
	d.consume(int(shift))
	return int(outcome >> 8 & 1)
}

// renormalisation counts the leading zeros of a range from its top six bits,
// which is faster than what Go compiles for every amd64 processor.
var renormalisation = func() (table [64]uint8) {
	for top := range table {
		table[top] = uint8(6 - bits.Len(uint(top)))
	}
	return table
}()

// bypass decodes a bin whose values are equally likely (9.3.3.2.3).
func (d *Decoder) bypass() int {
	gap, set := bits.Sub64(d.gap, d.span>>1, 0)
	d.gap = (gap + d.span>>1&-set) << 1
	d.consume(1)
	return int(set)
}

// Terminate decodes end_of_slice_flag, or the bin that announces PCM samples
// (9.3.3.2.2). After a true result, only Start may be used to read on.
func (d *Decoder) Terminate() bool {
	if d.gap < 2<<point {
		return true
	}
	d.span, d.gap = d.span-2<<point, d.gap-2<<point
	if d.span < 256<<point {
		d.span, d.gap = d.span<<1, d.gap<<1
		d.consume(1)
	}
	return false
}

// BytesRead returns the index of the first byte that no bin has touched.
func (d *Decoder) BytesRead() int { return d.next - (d.spare+needed-9)>>3 }

// Overrun reports whether bins were read past the end of the data.
func (d *Decoder) Overrun() bool { return d.BytesRead() > len(d.data) }
