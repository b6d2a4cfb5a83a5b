package main

import "slices"

func predictChroma() {
	kernel("predictChromaAsm", func() {
		eight, x, y := everyByte(8), dup(b16, arg("b.FracX")), dup(b16, arg("b.FracY"))
		left, upper := sub(eight, x), sub(eight, y)
		weights := []vec{mul(left, upper), mul(x, upper), mul(left, y), mul(x, y)}
		mix := func(samples []vec) vec {
			sum := umull(samples[0], weights[0])
			for i := 1; i < 4; i++ {
				umlal(sum, samples[i], weights[i])
			}
			return rshrn(6)(sum)
		}
		// A row is its samples, and those one further on.
		row := func(c cursor) []vec {
			c.prefetch()
			next := c.peek(8, 1)
			return []vec{c.read(8), next}
		}

		cb, dstCb, average := cursorArg("src"), cursorArg("dst"), arg("average")
		src, dst := []cursor{cb, cb.cr()}, []cursor{dstCb, dstCb.cr()}
		tops := [][]vec{row(src[0]), row(src[1])}
		forWidth(arg("b.Width"), []int{8, 4, 2}, func(width int) {
			countDown(arg("b.Height"), 2, func() {
				for plane, top := range tops {
					window := slices.Concat(top, row(src[plane]), row(src[plane]))
					rows := [2]vec{mix(window), mix(window[2:])}
					slide(window, 4)
					storePrediction(dst[plane], rows, width, average)
				}
			})
		})
	})
}
