// Package cabac is the arithmetic decoder of ITU-T H.264 (9.3), with the
// binarisations that span many bins. Choosing contexts by what neighbouring
// macroblocks hold is left to the caller.
package cabac

import (
	"encoding/binary"
	"math/bits"
)

// point is the bit of Decoder.offset and Decoder.span that has the weight 1.
// One bit is left free above their nine, for bypass bins.
const point = 54

// Decoder reads the bins of one slice. Past the end of the data it reads zeros
// and reports Overrun, so a caller may check once after many reads.
type Decoder struct {
	offset uint64 // codIOffset, followed by bits that were read ahead
	span   uint64 // codIRange
	ahead  int    // how many bits were read ahead
	next   int    // the first byte of data that is still unread
	data   []byte
	tail   uint32     // the bytes after the last whole word, until they are read
	states [512]uint8 // by context: pStateIdx × 2 + valMPS
}

// Start begins to decode at a byte of data (9.3.1.2). It leaves the contexts alone.
func (d *Decoder) Start(data []byte, at int) {
	var tail [4]byte
	copy(tail[:], data[len(data)-max(len(data)-at, 0)%4:])
	d.data, d.next, d.tail = data, at, binary.BigEndian.Uint32(tail[:])
	d.offset, d.span, d.ahead = 0, 510<<point, -9
	d.refill()
	if d.offset >= d.span {
		d.offset = 0 // only damaged data starts outside the range
	}
}

// refill reads a word ahead. It is small enough to inline, so that its callers need no stack frame.
func (d *Decoder) refill() {
	word := d.tail
	if data := d.data[min(uint(d.next), uint(len(d.data))):]; len(data) >= 4 {
		word = binary.BigEndian.Uint32(data)
	} else {
		d.tail = 0
	}
	d.offset |= uint64(word) << ((point - 32 - d.ahead) & 63)
	d.next += 4
	d.ahead += 32
}

// Bin decodes a bin in a context (9.3.3.2.1). It has no branch on the bin's
// value, which no processor could predict.
func (d *Decoder) Bin(context int) int {
	state := &d.states[context&511]
	entry := transitions[*state&127]
	lps := entry >> (d.span >> (point + 3) & 24) & 0xff
	span, offset := d.span-lps<<point, d.offset
	isLPS := uint64(int64(span-offset-1) >> 63)
	offset -= span & isLPS
	shift := span>>(point+8) ^ 1
	shift ^= (shift ^ uint64(shiftOfLPS[lps])) & isLPS
	span ^= (span ^ lps<<point) & isLPS
	d.span, d.offset = span<<(shift&63), offset<<(shift&63)
	entry >>= 32 + isLPS&16
	*state = uint8(entry)
	if d.ahead -= int(shift); d.ahead < 0 {
		d.refill()
	}
	return int(entry >> 8 & 1)
}

// shiftOfLPS says how far to renormalise. A look-up beats counting zeros on processors without an instruction for it.
var shiftOfLPS = func() (table [256]uint8) {
	for span := range table {
		table[span] = uint8(9 - bits.Len(uint(span)))
	}
	return table
}()

// Flag is Bin as a truth value.
func (d *Decoder) Flag(context int) bool { return d.Bin(context) != 0 }

// bypass decodes a bin whose values are equally likely (9.3.3.2.3).
func (d *Decoder) bypass() int {
	d.offset <<= 1
	if d.ahead--; d.ahead < 0 {
		d.refill()
	}
	set := int64(d.span-d.offset-1) >> 63
	d.offset -= d.span & uint64(set)
	return int(-set)
}

// Terminate decodes end_of_slice_flag, or the bin that announces PCM samples
// (9.3.3.2.2). After a true result, only Start may be used to read on.
func (d *Decoder) Terminate() bool {
	span := d.span - 2<<point
	if d.offset >= span {
		return true
	}
	d.span = span
	if span < 256<<point {
		d.span, d.offset = span<<1, d.offset<<1
		if d.ahead--; d.ahead < 0 {
			d.refill()
		}
	}
	return false
}

// BytesRead returns the index of the first byte that no bin has touched.
func (d *Decoder) BytesRead() int { return d.next - d.ahead>>3 }

// Overrun reports whether bins were read past the end of the data.
func (d *Decoder) Overrun() bool { return d.BytesRead() > len(d.data) }

// expGolomb decodes the suffix of a large value, of order k (9.3.2.3).
func (d *Decoder) expGolomb(k int) int {
	const longest = 24 // far above any valid value
	value := 0
	for ; k < longest && d.bypass() != 0; k++ {
		value += 1 << k
	}
	for k--; k >= 0; k-- {
		value += d.bypass() << k
	}
	return value
}

// Unary counts bins of 1 up to a limit. The first two bins have contexts of
// their own, and all later bins share a third.
func (d *Decoder) Unary(first, second, later, limit int) int {
	n := 0
	for context := first; n < limit && d.Bin(context) != 0; context, second = second, later {
		n++
	}
	return n
}

// Mvd decodes a component of mvd_lX, given the context MvdX or MvdY and the sum
// of the neighbours' magnitudes (9.3.3.1.1.7).
func (d *Decoder) Mvd(context, neighbours int) int {
	increment := (2-neighbours)>>15&1 + (32-neighbours)>>15&1
	if d.Bin(context+increment) == 0 {
		return 0
	}
	magnitude := 1
	for magnitude < 9 && d.Bin(context+min(magnitude+2, 6)) != 0 {
		magnitude++
	}
	if magnitude == 9 {
		magnitude += d.expGolomb(3)
	}
	sign := d.bypass()
	return magnitude ^ -sign + sign
}
