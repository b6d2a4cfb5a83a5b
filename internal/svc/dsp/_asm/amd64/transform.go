package main

//nolint:revive // With dot imports, avo reads like assembly.
import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// An 8×8 residual passes from a source to a sink in four registers, of which
// number y holds row y in its low lane and row y+4 in its high one.
func transforms() {
	kernel("add4x4Asm", add4x4)
	kernel("addFour4x4Asm", func() { addToSamples(inverseFour4x4()) })
	kernel("add8x8Asm", func() { addToSamples(inverse8x8()) })
	kernel("accumulateFour4x4Asm", func() { accumulate(inverseFour4x4()) })
	kernel("accumulate8x8Asm", func() { accumulate(inverse8x8()) })
	kernel("addResidualAsm", func() { addToSamples(storedResidual()) })
}

func half(v Op) Op    { return shiftW(v, U8(1)) }
func quarter(v Op) Op { return shiftW(v, U8(2)) }

func butterfly4(v []Op) []Op {
	e, f, g, h := addW(v[0], v[2]), subW(v[0], v[2]), subW(half(v[1]), v[3]), addW(v[1], half(v[3]))
	return []Op{addW(e, h), addW(f, g), subW(f, g), subW(e, h)}
}

func butterfly8(v []Op) []Op {
	even := butterfly4([]Op{v[0], v[2], v[4], v[6]})
	andAHalf := func(v Op) Op { return addW(v, half(v)) }
	e1, e3 := subW(subW(v[5], v[3]), andAHalf(v[7])), subW(addW(v[1], v[7]), andAHalf(v[3]))
	e5, e7 := addW(subW(v[7], v[1]), andAHalf(v[5])), addW(addW(v[3], v[5]), andAHalf(v[1]))
	odd := []Op{subW(e7, quarter(e1)), subW(quarter(e3), e5), addW(e3, quarter(e5)), addW(e1, quarter(e7))}
	out := make([]Op, 8)
	for i := range even {
		out[i], out[7-i] = addW(even[i], odd[i]), subW(even[i], odd[i])
	}
	return out
}

// scaleDown follows a second pass whose first row was given 32 for rounding.
func scaleDown(rows []Op) []Op {
	for y := range rows {
		rows[y] = shiftW(rows[y], U8(6))
	}
	return rows
}

// inverse4x4 transforms the two blocks in each lane.
func inverse4x4(columns []Op) []Op {
	blocks := transpose(2, butterfly4(columns)...)
	rows := zip(8, blocks[:2], blocks[2:])
	rows[0] = addW(rows[0], words(32))
	return scaleDown(butterfly4(rows))
}

// takeCoeffs loads all coefficients into 4 or 8 registers, and zeroes them in memory.
func takeCoeffs(registers int) (columns []Op) {
	c := Mem{Base: arg("c")}
	for x := range registers {
		if registers == 8 {
			columns = append(columns, load(XMM(), c.Offset(16*x)))
		} else {
			columns = append(columns, load(YMM(), c.Offset(32*x)))
		}
	}
	none := zero(YMM())
	for i := range 4 {
		VMOVDQU(none, c.Offset(32*i))
	}
	return columns
}

func inverseFour4x4() []Op { return inverse4x4(takeCoeffs(4)) }

func inverse8x8() []Op {
	rows := transpose(2, butterfly8(takeCoeffs(8))...)
	rows[0] = addW(rows[0], words(32))
	rows = butterfly8(rows)
	for y := range 4 {
		rows[y] = lanes(rows[y], rows[y+4])
	}
	return scaleDown(rows[:4])
}

func storedResidual() (rows []Op) {
	src := residualArg("src")
	for range 4 {
		rows = append(rows, lanes(src.row(0), src.row(4)))
		src.down(1)
	}
	return rows
}

// addToSamples also returns a bit for each 4×4 block with a residual.
func addToSamples(rows []Op) {
	upper := cursorArg("dst")
	lower := upper.fork(upper.row(4))
	for y := 0; y < 4; y += 2 {
		sum := func(i int) Op {
			return addSatW(to(YMM(), VPMOVZXBW, loadHalves(8, upper.row(i), lower.row(i))), rows[y+i])
		}
		v := packUB(sum(0), sum(1))
		storeHalves(8, low(v), upper.row(0), upper.row(1))
		storeHalves(8, high(v), lower.row(0), lower.row(1))
		if y == 0 {
			upper.down(2)
			lower.down(2)
		}
	}
	coded := GP32()
	VMOVMSKPD(equalQ(or(or(rows[0], rows[1]), or(rows[2], rows[3])), zero(YMM())), coded)
	XORL(U8(15), coded)
	Store(coded.As8(), ReturnIndex(0))
}

func accumulate(rows []Op) {
	dst := residualArg("dst")
	for _, row := range rows {
		sum := addW(lanes(dst.row(0), dst.row(4)), row)
		storeLanes(minW(maxW(sum, words(-255)), words(255)), dst.row(0), dst.row(4))
		dst.down(1)
	}
}

func add4x4() {
	c, none := Mem{Base: arg("c")}, zero(XMM())
	var columns []Op
	for x := range 4 {
		column := XMM()
		VMOVQ(c.Offset(32*x), column)
		VMOVQ(none, c.Offset(32*x))
		columns = append(columns, column)
	}
	next := cursorArg("dst").walk()
	for _, row := range inverse4x4(columns) {
		at, samples := next(), XMM()
		VMOVD(at, samples)
		sum := addW(zipLow[1](samples, none), row)
		VMOVD(packUB(sum, sum), at)
	}
}
