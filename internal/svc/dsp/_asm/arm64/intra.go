package main

func fillPlane() {
	kernel("fillPlaneAsm", func() {
		dst, n, dx, dy := cursorArg("dst"), arg("n"), dup(h8, arg("dx")), dup(h8, arg("dy"))
		forWidth(n, []int{16, 8}, func(width int) {
			halves := make([]vec, width/8)
			for i := range halves {
				halves[i] = add(mul(columns(8*i), dx), dup(h8, arg("origin")))
			}
			countDown(n, 1, func() {
				dst.write(width, sqshrun(5)(halves...), 0)
				for _, v := range halves {
					move(v, add(v, dy))
				}
			})
		})
	})
}
