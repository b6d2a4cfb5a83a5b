package main

//nolint:revive // With dot imports, avo reads like assembly.
import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// The samples across an edge. Each register holds the 16 of luma along it in
// the low lane. On edges 0 and 2, the high lane holds the 8 of Cb and the 8 of
// Cr, so that one run of the filter serves all three planes.
const (
	p3 = iota
	p2
	p1
	p0
	q0
	q1
	q2
	q3
)

// edge is number n, from 0 to 3, in the macroblock where the cursors start.
type edge struct {
	luma, cb, cr cursor
	n            int
}

func (e edge) hasChroma() bool { return e.n%2 == 0 }

func deblock() {
	kernel("deblockAsm", func() {
		scratch := AllocLocal(8 * 32)
		stride, strengths, limits := arg("stride"), Mem{Base: arg("strength")}, Mem{Base: arg("limits")}
		luma, cb := cursor{arg("luma"), stride}, cursor{arg("chroma"), stride}
		cr := cb.cr()
		for side, name := range []string{"Vertical", "Horizontal"} {
			for n := range 4 {
				Commentf("%s edge %d", name, n)
				strength, kind := strengths.Offset(16*side+4*n), 2
				if n == 0 {
					kind = side
				}
				var e direction = vertical{edge{luma, cb, cr, n}}
				if side == 1 {
					e = horizontal{edge{luma, cb, cr, n}}
				}
				CMPL(strength, U8(0))
				unless(JEQ, func() { filterEdge(e, n, strength, limits.Offset(3*kind*dsp.Size("Limits")), scratch) })
			}
		}
	})
}

// direction moves the samples across an edge between the picture and
// registers. Only those within reach of the edge are sure to be moved.
type direction interface {
	load(reach int) [8]Op
	store(s [8]Op, reach int)
}

func filterEdge(e direction, n int, strength, limits, scratch Mem) {
	normal := func() { e.store(filterNormal(e.load(3), strength, limits), 2) }
	if n != 0 {
		normal()
		return
	}
	first := GP64()
	MOVBQZX(strength, first)
	ifEqual(first, 4, func() { e.store(filterStrong(e.load(4), limits, scratch), 3) }, normal)
}

type horizontal struct{ edge }

// rowsFrom returns the addresses of successive rows of a plane, from row y on.
func rowsFrom(c cursor, y int) func() Mem {
	at := GP64()
	IMUL3Q(I32(y), c.stride, at)
	ADDQ(c.at, at)
	return cursor{at, c.stride}.walk()
}

func (e horizontal) load(reach int) (s [8]Op) {
	luma := rowsFrom(e.luma, 4*e.n-reach)
	for i := q0 - reach; i < q0+reach; i++ {
		s[i] = load(XMM(), luma())
		if e.hasChroma() {
			s[i] = wide(s[i])
		}
	}
	if e.hasChroma() {
		cb, cr := rowsFrom(e.cb, 2*e.n-2), rowsFrom(e.cr, 2*e.n-2)
		for i := p1; i <= q1; i++ {
			s[i] = lanes(s[i], loadHalves(8, cb(), cr()))
		}
	}
	return s
}

func (e horizontal) store(s [8]Op, reach int) {
	luma := rowsFrom(e.luma, 4*e.n-reach)
	for _, v := range s[q0-reach : q0+reach] {
		VMOVDQU(low(v), luma())
	}
	if e.hasChroma() {
		cb, cr := rowsFrom(e.cb, 2*e.n-1), rowsFrom(e.cr, 2*e.n-1)
		for _, v := range s[p0 : q0+1] {
			storeHalves(8, high(v), cb(), cr())
		}
	}
}

type vertical struct{ edge }

// chromaRows addresses the rows of Cb and then those of Cr.
func (e vertical) chromaRows() func() Mem {
	planes, y := []func() Mem{e.cb.walk(), e.cr.walk()}, -1
	return func() Mem {
		y++
		return planes[y/8]()
	}
}

func (e vertical) load(int) [8]Op {
	luma, chroma := e.luma.walk(), e.chromaRows()
	row := func() Op {
		v := XMM()
		VMOVQ(luma().Offset(4*e.n-4), v)
		if !e.hasChroma() {
			return v
		}
		both := YMM()
		VPBLENDD(U8(0xf0), to(YMM(), VPBROADCASTQ, chroma().Offset(2*e.n-4)), wide(v), both)
		return both
	}
	var rowPairs []Op
	for range 8 {
		rowPairs = append(rowPairs, zipLow[1](row(), row()))
	}
	return [8]Op(transpose(2, rowPairs...))
}

func (e vertical) store(s [8]Op, reach int) {
	width := 4
	if reach > 2 {
		width = 8
	}
	storeRows := func(v Op, next func() Mem, x int) {
		for i := range 16 / width {
			storeElement(width, v, i, next().Offset(x-width/2))
		}
	}
	luma, chroma := e.luma.walk(), e.chromaRows()
	for _, v := range transpose(1, s[q0-width/2:q0+width/2]...) {
		storeRows(low(v), luma, 4*e.n)
		if e.hasChroma() {
			storeRows(high(v), chroma, 2*e.n)
		}
	}
}
