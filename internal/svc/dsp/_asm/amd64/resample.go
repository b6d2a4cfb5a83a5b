package main

//nolint:revive // With dot imports, avo reads like assembly.
import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// Resampling filters the reference rows across into scratch, a register each,
// and then mixes those down. A lane makes eight columns, from the 16 bytes that
// start at the first one's offset.

// axis addresses a dsp.Axis.
type axis struct{ offsets, phases Mem }

func axisAt(at Mem) axis       { return axis{at, at.Offset(dsp.Offset("Axis", "Phase"))} }
func axisArg(name string) axis { return axisAt(Mem{Base: arg(name)}) }

// nibble loads an offset or a phase. The mask keeps a wrong one within its table.
func nibble(at Mem) reg.GPVirtual {
	r := GP64()
	MOVBQZX(at, r)
	ANDL(U8(15), r.As32())
	return r
}

// scratchRow addresses the row of scratch that output row j starts from.
func (a axis) scratchRow(scratch Mem, j reg.GPVirtual) Mem {
	r := nibble(a.offsets.Idx(j, 1))
	SHLL(U8(5), r.As32())
	return scratch.Idx(r, 1)
}

// withinLane returns the offsets as words, less the first of their lane.
func (a axis) withinLane() Op {
	offsets := to(YMM(), VPMOVZXBW, a.offsets)
	return subW(offsets, shuffle(offsets, pairs(0, 1)))
}

// twice copies the low byte of each word into its high byte.
func twice(v Op) Op { return or(v, shiftLeftW(v, U8(8))) }

// fillScratch stores a row for each reference row up to the last offset, and some extra.
func fillScratch(scratch, lastOffset Mem, extra int, row func(at reg.GPVirtual) Op) {
	end := nibble(lastOffset)
	ADDL(U8(1+extra), end.As32())
	SHLL(U8(5), end.As32())
	countUp(end, 32, func(at reg.GPVirtual) { VMOVDQU(row(at), scratch.Idx(at, 1)) })
}

func resampleLuma() {
	kernel("resampleLumaAsm", func() {
		scratch, x, y, taps := AllocLocal(19*32), axisArg("x"), axisArg("y"), Mem{Base: arg("taps")}
		Comment("Look up each column's taps, as two pairs.")
		byPhase := YMM()
		phases := and(to(YMM(), VPMOVZXBW, x.phases), words(15))
		place := addB(twice(shiftLeftW(and(phases, words(3)), U8(2))), pairs(0, 1))
		quarterOf := shiftUW(phases, U8(2))
		weights := [2]Op{zero(YMM()), zero(YMM())}
		for i := range 4 {
			VBROADCASTI128(taps.Offset(16*i), byPhase)
			here := equalW(quarterOf, words(i))
			weights[0] = or(weights[0], and(here, shuffle(byPhase, place)))
			weights[1] = or(weights[1], and(here, shuffle(byPhase, addB(place, bytes(2)))))
		}
		first := addB(twice(x.withinLane()), pairs(0, 1))
		second := addB(first, bytes(2))

		left := cursorArg("src")
		left.up(1)
		right := left.fork(left.row(0).Idx(nibble(x.offsets.Offset(8)), 1))
		fillScratch(scratch, y.offsets.Offset(15), 3, func(reg.GPVirtual) Op {
			samples := lanes(left.row(0).Offset(-1), right.row(0).Offset(-1))
			left.down(1)
			right.down(1)
			return addW(dotB(shuffle(samples, first), weights[0]), dotB(shuffle(samples, second), weights[1]))
		})

		dst := cursorArg("dst")
		countUp(U8(16), 1, func(j reg.GPVirtual) {
			rows := y.scratchRow(scratch, j)
			four := to(YMM(), VPMOVSXBW, to(XMM(), VPBROADCASTD, taps.Idx(nibble(y.phases.Idx(j, 1)), 4)))
			var sums [2][]Op
			for i := range sums {
				pair := YMM()
				VPSHUFD(U8(0x55*i), four, pair)
				for _, v := range transpose(2, load(YMM(), rows.Offset(64*i)), load(YMM(), rows.Offset(64*i+32))) {
					sums[i] = append(sums[i], dotW(v, pair))
				}
			}
			// Dropping nine bits before the rounding of the tenth changes nothing.
			v := roundW(packW(shiftD(addD(sums[0][0], sums[1][0]), U8(9)), shiftD(addD(sums[0][1], sums[1][1]), U8(9))), 1)
			VMOVDQU(packUB(low(v), high(v)), dst.row(0))
			dst.down(1)
		})
	})
}

// mixW is 16a + (b-a) × sixteenths, in words.
func mixW(a, b, sixteenths Op) Op { return addW(shiftLeftW(a, U8(4)), mulW(subW(b, a), sixteenths)) }

// phase returns the phase of output row j in every word.
func (a axis) phase(j reg.GPVirtual) Op {
	return shiftUW(to(YMM(), VPBROADCASTB, a.phases.Idx(j, 1)), U8(8))
}

// resampleChroma keeps Cb in the low lane and Cr in the high one.
func resampleChroma() {
	kernel("resampleChromaAsm", func() {
		scratch, x, y := AllocLocal(17*32), axisArg("x"), axisArg("y")
		offsets, phases := to(YMM(), VPBROADCASTQ, x.offsets), to(YMM(), VPBROADCASTQ, x.phases)
		order := zipLow[1](offsets, addB(offsets, bytes(1)))
		weights := zipLow[1](subB(load(YMM(), bytes(16)), phases), phases)
		cb := cursorArg("src")
		cr := cb.cr()
		fillScratch(scratch, y.offsets.Offset(7), 1, func(reg.GPVirtual) Op {
			defer cb.down(1)
			defer cr.down(1)
			return dotB(shuffle(lanes(cb.row(0), cr.row(0)), order), weights)
		})

		dstCb := cursorArg("dst")
		dstCr := dstCb.cr()
		countUp(U8(8), 1, func(j reg.GPVirtual) {
			rows := y.scratchRow(scratch, j)
			v := mixW(load(YMM(), rows), load(YMM(), rows.Offset(32)), y.phase(j))
			v = shiftUW(addW(v, words(128)), U8(8))
			storeHalves(8, packUB(low(v), high(v)), dstCb.row(0), dstCr.row(0))
			dstCb.down(1)
			dstCr.down(1)
		})
	})
}

func resampleResidual() {
	kernel("resampleResidualAsm", func() {
		scratch, x, y := AllocLocal(17*32), axisArg("x"), axisArg("y")
		otherX, otherY := axisAt(x.offsets.Offset(dsp.Size("Axis"))), axisAt(y.offsets.Offset(dsp.Size("Axis")))
		order := addB(twice(shiftLeftW(x.withinLane(), U8(1))), pairs(0, 1))
		beforeSplit := greaterW(spread(VPBROADCASTW, arg("splitColumn")), columns())

		forWidth(arg("size"), []int{16, 8}, func(size int) {
			phases, split := to(YMM(), VPMOVZXBW, x.phases), arg("splitRow")
			SHLQ(U8(5), split)
			left := residualArg("src")
			right := left
			if size == 16 {
				right = left.fork(left.row(0).Idx(nibble(x.offsets.Offset(8)), 2))
			}
			fillScratch(scratch, y.offsets.Offset(size-1), 1, func(at reg.GPVirtual) Op {
				CMPQ(at, split)
				unless(JNE, func() { VPMOVZXBW(otherX.phases, phases) })
				a := shuffle(lanes(left.row(0), right.row(0)), order)
				b := shuffle(lanes(left.row(0).Offset(2), right.row(0).Offset(2)), order)
				left.down(1)
				if size == 16 {
					right.down(1)
				}
				return mixW(a, b, phases)
			})

			dst := residualArg("dst")
			countUp(U8(size), 1, func(j reg.GPVirtual) {
				rows, phase := y.scratchRow(scratch, j), choose(beforeSplit, y.phase(j), otherY.phase(j))
				weights := transpose(2, subW(load(YMM(), words(16)), phase), phase)
				sums := transpose(2, load(YMM(), rows), load(YMM(), rows.Offset(32)))
				for i, v := range sums {
					sums[i] = shiftD(addD(dotW(v, weights[i]), dwords(128)), U8(8))
				}
				v := packW(sums[0], sums[1])
				if size == 8 {
					v = low(v)
				}
				VMOVDQU(v, dst.row(0))
				dst.down(1)
			})
		})
	})
}
