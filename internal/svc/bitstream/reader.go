package bitstream

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// Reader reads the bits of an RBSP (7.2, 9.1). Past the end it reads zeros and
// reports Overrun, so a caller may check once after many reads.
type Reader struct {
	data []byte
	pos  int
	stop int // of rbsp_stop_one_bit
}

// NewReader returns a reader that starts at the given bit of rbsp.
func NewReader(rbsp []byte, bit int) Reader {
	r := Reader{data: rbsp, pos: bit}
	for i, b := range slices.Backward(rbsp) {
		if b != 0 {
			r.stop = i*8 + 7 - bits.TrailingZeros8(b)
			break
		}
	}
	return r
}

// Peek returns the next 32 bits without consuming them.
func (r *Reader) Peek() uint32 {
	if i := r.pos >> 3; i+8 <= len(r.data) {
		return uint32(binary.BigEndian.Uint64(r.data[i:]) << (r.pos & 7) >> 32)
	}
	return r.peekNearEnd()
}

func (r *Reader) peekNearEnd() uint32 {
	var tail [8]byte
	copy(tail[:], r.data[min(r.pos>>3, len(r.data)):])
	return uint32(binary.BigEndian.Uint64(tail[:]) << (r.pos & 7) >> 32)
}

// Skip consumes n bits.
func (r *Reader) Skip(n int) { r.pos += n }

// Bits reads u(n), for n up to 32.
func (r *Reader) Bits(n int) uint32 {
	v := r.Peek() >> (32 - n)
	r.pos += n
	return v
}

// Flag reads u(1).
func (r *Reader) Flag() bool { return r.Bits(1) != 0 }

// UE reads ue(v). A code too long for 32 bits counts as an overrun.
func (r *Reader) UE() uint32 {
	zeros := bits.LeadingZeros32(r.Peek())
	if zeros == 32 {
		r.pos = len(r.data)*8 + 1
		return 0
	}
	r.pos += zeros
	return r.Bits(zeros+1) - 1
}

// SE reads se(v).
func (r *Reader) SE() int32 {
	k := r.UE()
	if k&1 == 0 {
		return -int32(k >> 1)
	}
	return int32(k>>1) + 1
}

// Pos returns the position of the next bit.
func (r *Reader) Pos() int { return r.pos }

// More is more_rbsp_data().
func (r *Reader) More() bool { return r.pos < r.stop }

// Overrun reports whether the stop bit, or anything after it, has been read.
func (r *Reader) Overrun() bool { return r.pos > r.stop }

// parser reads a syntax structure and keeps its first problem. Elements out of
// range read as their least value, so parsing may go on safely to the end.
type parser struct {
	Reader
	problem string
}

func (p *parser) fail(problem string) {
	if p.problem == "" && !p.Overrun() {
		p.problem = problem
	}
}

func (p *parser) ue(name string, most int) int {
	v := p.UE()
	if v > uint32(most) {
		p.fail(name + " is out of range")
		return 0
	}
	return int(v)
}

func (p *parser) se(name string, least, most int) int {
	v := int(p.SE())
	if v < least || v > most {
		p.fail(name + " is out of range")
		return least
	}
	return v
}

func (p *parser) u(n int) int { return int(p.Bits(n)) }

func (p *parser) err(structure string) error {
	switch {
	case p.problem != "":
		return &SyntaxError{structure, p.problem}
	case p.Overrun():
		return &SyntaxError{structure, cutShort}
	}
	return nil
}
