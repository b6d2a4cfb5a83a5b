package main

func weigh() {
	kernel("weighAsm", func() {
		a, b, bias, shift := dup(h8, arg("a")), dup(h8, arg("b")), dup(s4, arg("bias")), neg(dup(s4, arg("shift")))
		mixWords := func(v []vec) vec {
			sum := smull(v[0], a)
			smlal(sum, v[1], b)
			return sshl(add(sum, bias), shift)
		}
		mixBytes := func(v []vec) vec { return sqxtn(onHalves(mixWords, uxtl(v[0]), uxtl(v[1]))...) }

		dst, src := cursorArg("dst"), cursorArg("src")
		forWidth(arg("width"), []int{16, 8, 4, 2}, func(width int) {
			countDown(arg("height"), 1, func() {
				dst.write(width, sqxtun(onHalves(mixBytes, dst.peek(width, 0), src.read(width))...), 0)
			})
		})
	})
}
