package main

//nolint:revive // With dot imports, avo reads like assembly.
import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

func fillPlane() {
	kernel("fillPlaneAsm", func() {
		dst, n, dy := cursorArg("dst"), arg("n"), spread(VPBROADCASTW, arg("dy"))
		row := addW(mulW(spread(VPBROADCASTW, arg("dx")), columns()), spread(VPBROADCASTW, arg("origin")))
		forWidth(n, []int{16, 8}, func(width int) {
			countDown(n, 1, func() {
				v := shiftW(row, U8(5))
				if v = packUB(low(v), high(v)); width == 16 {
					VMOVDQU(v, dst.row(0))
				} else {
					VMOVQ(v, dst.row(0))
				}
				VPADDW(dy, row, row)
				dst.down(1)
			})
		})
	})
}
