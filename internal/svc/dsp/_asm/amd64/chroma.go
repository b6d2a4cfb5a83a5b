package main

//nolint:revive // With dot imports, avo reads like assembly.
import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// predictChroma keeps Cb in the low lane and Cr in the high one.
func predictChroma() {
	kernel("predictChromaAsm", func() {
		Comment("The bytes 8-x and x, times y for the lower row and 8-y for the upper.")
		both, lower := arg("b.FracX"), arg("b.FracY")
		IMUL3Q(U32(255), both, both)
		ADDQ(U8(8), both)
		IMULQ(both, lower)
		SHLQ(U8(3), both)
		SUBQ(lower, both)
		upperWeights, lowerWeights := spread(VPBROADCASTW, both), spread(VPBROADCASTW, lower)

		cb, dstCb := cursorArg("src"), cursorArg("dst")
		cr, dstCr := cb.cr(), dstCb.cr()
		order, average := load(YMM(), neighbours(0)), arg("average")
		row := func(y int) Op { return shuffle(lanes(cb.row(y), cr.row(y)), order) }
		mix := func(upper, lower Op) Op { return roundW(addW(dotB(upper, upperWeights), dotB(lower, lowerWeights)), 6) }
		top := row(0)
		forWidth(arg("b.Width"), []int{8, 4, 2}, func(width int) {
			countDown(arg("b.Height"), 2, func() {
				cb.prefetch(1)
				cr.prefetch(1)
				dstCb.prefetch(0)
				dstCr.prefetch(0)
				middle, bottom := row(1), row(2)
				v := packUB(mix(top, middle), mix(middle, bottom))
				VMOVDQA(bottom, top)
				second := high(v)
				storePrediction(dstCb, low(v), width, average)
				storePrediction(dstCr, second, width, average)
				for _, c := range []cursor{cb, cr, dstCb, dstCr} {
					c.down(2)
				}
			})
		})
	})
}

// spread broadcasts the low element of a general register.
func spread(broadcast func(...Op), r reg.GPVirtual) Op {
	v := XMM()
	VMOVD(r.As32(), v)
	return to(YMM(), broadcast, v)
}
