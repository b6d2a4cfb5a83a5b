package main

//nolint:revive // With dot imports, avo reads like assembly.
import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

func weigh() {
	kernel("weighAsm", func() {
		weights := zipLow[2](spread(VPBROADCASTW, arg("a")), spread(VPBROADCASTW, arg("b")))
		bias, shift, none := spread(VPBROADCASTD, arg("bias")), XMM(), zero(YMM())
		VMOVQ(arg("shift"), shift)
		mix := func(a, b Op) Op {
			// Narrow blocks use only the low lane.
			fit := func(v Op) Op {
				if IsXMM(a) {
					return low(v)
				}
				return v
			}
			var halves []Op
			for _, samples := range transpose(1, a, b) {
				sums := transpose(1, samples, fit(none))
				for i, v := range sums {
					sums[i] = shiftD(addD(dotW(v, fit(weights)), fit(bias)), shift)
				}
				halves = append(halves, packW(sums[0], sums[1]))
			}
			return packUB(halves[0], halves[1])
		}

		dst, src := cursorArg("dst"), cursorArg("src")
		forWidth(arg("width"), []int{16, 8, 4, 2}, func(width int) {
			countDown(arg("height"), 2, func() {
				if width == 16 {
					storeLanes(mix(dst.twoRows(0), src.twoRows(0)), dst.row(0), dst.row(1))
				} else {
					v := mix(loadHalves(width, dst.row(0), dst.row(1)), loadHalves(width, src.row(0), src.row(1)))
					storeHalves(width, v, dst.row(0), dst.row(1))
				}
				dst.down(2)
				src.down(2)
			})
		})
	})
}
