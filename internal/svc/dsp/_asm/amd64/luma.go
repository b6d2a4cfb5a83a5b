package main

//nolint:revive // With dot imports, avo reads like assembly.
import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// A filter prepares to interpolate one or two groups of eight columns. Each
// call of next then yields the samples of two more rows, a lane each.
type filter func(src cursor, groups int) (next func() Op)

func predictLuma() {
	kernel("predictLumaAsm", func() {
		fx, fy := arg("b.FracX"), arg("b.FracY")
		// Each argument emits the code for a whole, a half or a quarter position.
		position := func(frac Op, whole, half, quarter func()) func() {
			return func() { ifEqual(frac, 0, whole, func() { ifEqual(frac, 2, half, quarter) }) }
		}
		position(fy,
			position(fx,
				block("whole", whole),
				block("half across", across),
				block("quarter across", mean(across, right(whole)))),
			position(fx,
				block("half down", down),
				strips("centre", centre),
				strips("beside the centre", mean(centre, right(down)))),
			position(fx,
				block("quarter down", mean(down, below(whole))),
				strips("above or below the centre", mean(centre, below(across))),
				block("diagonal", mean(below(across), right(down)))),
		)()
	})
}

// block predicts all columns at once.
func block(name string, f filter) func() {
	return func() {
		Comment(name)
		dst, src := cursorArg("dst"), cursorArg("src")
		ifEqual(arg("b.Width"), 16, func() { predictRows(dst, f(src, 2), true) }, func() { predictRows(dst, f(src, 1), false) })
	}
}

// strips predicts eight columns at a time, for filters that need many registers.
func strips(name string, f filter) func() {
	return func() {
		Comment(name)
		x := arg("b.Width")
		ANDQ(U8(16), x)
		SHRQ(U8(1), x)
		loop := newLabel("strip")
		Label(string(loop))
		dst, src := cursorArg("dst"), cursorArg("src")
		ADDQ(x, dst.at)
		ADDQ(x, src.at)
		predictRows(dst, f(src, 1), false)
		SUBQ(U8(8), x)
		JEQ(loop)
	}
}

func predictRows(dst cursor, next func() Op, wide bool) {
	width, average := arg("b.Width"), arg("average")
	ahead := cursorArg("src")
	ahead.down(2) // the macroblocks above have fetched the first rows
	countDown(arg("b.Height"), 2, func() {
		ahead.prefetch(0)
		ahead.down(2)
		dst.prefetch(0)
		v := next()
		if wide {
			TESTQ(average, average)
			unless(JEQ, func() { VPAVGB(dst.twoRows(0), v, v) })
			storeLanes(v, dst.row(0), dst.row(1))
		} else {
			v = zipLow[8](low(v), high(v))
			forWidth(width, []int{4, 8}, func(width int) { storePrediction(dst, v, width, average) })
		}
		dst.down(2)
	})
}

// storePrediction stores two rows from the halves of a lane.
func storePrediction(dst cursor, v Op, width int, average Op) {
	TESTQ(average, average)
	unless(JEQ, func() { VPAVGB(loadHalves(width, dst.row(0), dst.row(1)), v, v) })
	storeHalves(width, v, dst.row(0), dst.row(1))
}

func mean(f, g filter) filter {
	return func(src cursor, groups int) func() Op {
		other := src.fork(src.row(0))
		first, second := f(src, groups), g(other, groups)
		return func() Op { return meanUB(first(), second()) }
	}
}

// right moves a filter one column on if the position is three quarters across.
func right(f filter) filter {
	return func(src cursor, groups int) func() Op {
		BTL(U8(1), arg("b.FracX").As32())
		ADCQ(U8(0), src.at)
		return f(src, groups)
	}
}

// below moves a filter one row on if the position is three quarters down.
func below(f filter) filter {
	return func(src cursor, groups int) func() Op {
		next := src.fork(src.row(1))
		CMPQ(arg("b.FracY"), U8(3))
		CMOVQEQ(next.at, src.at)
		return f(src, groups)
	}
}

func whole(src cursor, _ int) func() Op {
	return func() Op {
		defer src.down(2)
		return src.twoRows(0)
	}
}

// sixTap filters six samples, which come as three registers of pairs.
func sixTap(pair func(i int) Op) Op {
	return addW(addW(dotB(pair(0), pairs(1, -5)), dotB(pair(1), pairs(20, 20))), dotB(pair(2), pairs(-5, 1)))
}

// neighbours is a shuffle that pairs each of eight samples, from the first on, with the next.
func neighbours(first int) Mem {
	return vector(fmt.Sprint("neighbours", first), func(i int) int { return first + (i&15+1)/2 })
}

// sumAcross filters eight columns of two rows, without rounding.
func sumAcross(src cursor, x int) Op {
	samples := src.twoRows(x - 2)
	return sixTap(func(i int) Op { return shuffle(samples, neighbours(2*i)) })
}

// halfSamples rounds and packs the sums of each group.
func halfSamples(groups int, sum func(group int) Op) Op {
	first := roundW(sum(0), 5)
	if groups == 1 {
		return packUB(first, first)
	}
	return packUB(first, roundW(sum(1), 5))
}

func across(src cursor, groups int) func() Op {
	return func() Op {
		defer src.down(2)
		return halfSamples(groups, func(group int) Op { return sumAcross(src, 8*group) })
	}
}

func down(src cursor, groups int) func() Op {
	// Pairs each sample of two rows with the one below it.
	nextPairs := func() []Op {
		upper, lower := src.twoRows(0), lanes(src.row(1), src.row(2))
		src.down(2)
		if groups == 1 {
			return []Op{zipLow[1](upper, lower)}
		}
		return transpose(1, upper, lower)
	}
	src.up(2)
	window := [3][]Op{nextPairs(), nextPairs()}
	return func() Op {
		window[2] = nextPairs()
		defer slide(window[:]...)
		return halfSamples(groups, func(group int) Op { return sixTap(func(i int) Op { return window[i][group] }) })
	}
}

// slide moves each set of registers into the one before it.
func slide(window ...[]Op) {
	for i, next := range window[1:] {
		for j := range next {
			VMOVDQA(next[j], window[i][j])
		}
	}
}

// centre filters the sums of rows down the columns. Register i of its window
// holds rows i-2 and i-1.
func centre(src cursor, _ int) func() Op {
	between := func(upper, lower Op) Op {
		out := YMM()
		VPERM2I128(U8(0x21), lower, upper, out)
		return out
	}
	sumAndMove := func(rows int) Op {
		defer src.down(rows)
		return sumAcross(src, 0)
	}
	var w [6]Op
	src.up(2)
	w[0], w[1], w[3] = sumAndMove(1), sumAndMove(2), sumAndMove(2)
	w[2] = between(w[1], w[3])
	return func() Op {
		w[5] = sumAndMove(2)
		w[4] = between(w[3], w[5])
		a, b, c := addW(w[0], w[5]), addW(w[1], w[4]), addW(w[2], w[3])
		slide(w[0:2], w[2:4], w[4:6])
		// (a - 5b + 20c) >> 4 in two steps, so that it fits a word. The one sum
		// that can saturate does so only where the sample clips anyway.
		quarter := addSatW(shiftW(subW(a, b), U8(2)), subW(c, b))
		v := roundW(addW(shiftW(quarter, U8(2)), c), 6)
		return packUB(v, v)
	}
}
