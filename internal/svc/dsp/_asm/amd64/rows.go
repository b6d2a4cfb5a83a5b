package main

//nolint:revive // With dot imports, avo reads like assembly.
import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// cursor walks down the rows of a block. Its stride is in bytes.
type cursor struct{ at, stride reg.GPVirtual }

// cursorArg loads the arguments name and nameStride.
func cursorArg(name string) cursor { return cursor{arg(name), arg(name + "Stride")} }

// residualArg is cursorArg for 16-bit samples.
func residualArg(name string) cursor {
	c := cursorArg(name)
	ADDQ(c.stride, c.stride)
	return c
}

// row addresses row 0, 1, 2, 4 or 8 from the cursor.
func (c cursor) row(y int) Mem {
	if y == 0 {
		return Mem{Base: c.at}
	}
	return Mem{Base: c.at, Index: c.stride, Scale: uint8(y)}
}

func (c cursor) down(rows int) { LEAQ(c.row(rows), c.at) }

func (c cursor) up(rows int) {
	for range rows {
		SUBQ(c.stride, c.at)
	}
}

// fork returns another cursor with the same stride.
func (c cursor) fork(at Mem) cursor {
	c.at = GP64()
	LEAQ(at, c.at)
	return c
}

// walk returns a function that addresses one row after another. Each address
// holds until the next call.
func (c cursor) walk() func() Mem {
	y := -1
	return func() Mem {
		if y++; y == 2 {
			c, y = c.fork(c.row(2)), 0
		}
		return c.row(y)
	}
}

// cr returns the cursor in Cr that matches one in Cb.
func (c cursor) cr() cursor {
	at := GP64()
	MOVQ(c.stride, at)
	SHRQ(U8(1), at)
	ADDQ(c.at, at)
	return cursor{at, c.stride}
}

// prefetch asks for the next cache line of two rows, from row y on. The next
// macroblocks mostly move alike, but processors cannot follow so many rows by
// themselves. A prefetch is only a hint: it cannot fault, wherever it points.
func (c cursor) prefetch(y int) {
	PREFETCHT0(c.row(y).Offset(64))
	PREFETCHT0(c.row(y + 1).Offset(64))
}

// twoRows loads 16 bytes of the cursor's row and of the next, from column x on, a lane each.
func (c cursor) twoRows(x int) Op { return lanes(c.row(0).Offset(x), c.row(1).Offset(x)) }

// loadHalves loads 2, 4 or 8 bytes into each half of a lane. It reads no more,
// since a load that is wider than a recent store would have to wait for it.
func loadHalves(width int, first, second Mem) Op {
	out := XMM()
	switch width {
	case 2:
		VPBROADCASTW(first, out)
		VPINSRW(U8(4), second, out, out)
	case 4:
		VMOVD(first, out)
		VPINSRD(U8(2), second, out, out)
	default:
		VMOVQ(first, out)
		VMOVHPS(second, out, out)
	}
	return out
}

// storeHalves is the reverse of loadHalves.
func storeHalves(width int, v Op, first, second Mem) {
	storeElement(width, v, 0, first)
	storeElement(width, v, 8/width, second)
}

// storeElement stores element i of a lane, whose elements have 2, 4 or 8 bytes.
func storeElement(size int, v Op, i int, at Mem) {
	switch {
	case size == 2:
		VPEXTRW(U8(i), v, at)
	case size == 4 && i == 0:
		VMOVD(v, at)
	case size == 4:
		VPEXTRD(U8(i), v, at)
	case i == 0:
		VMOVQ(v, at)
	default:
		VMOVHPS(v, at)
	}
}

func storeLanes(v Op, first, second Mem) {
	VMOVDQU(low(v), first)
	VEXTRACTI128(U8(1), v, second)
}

// forWidth emits its body for each width, and runs the one that matches, or else the last.
func forWidth(width Op, widths []int, body func(width int)) {
	if len(widths) == 1 {
		body(widths[0])
		return
	}
	ifEqual(width, widths[0], func() { body(widths[0]) }, func() { forWidth(width, widths[1:], body) })
}
