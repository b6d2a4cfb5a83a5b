package main

// A filter prepares to interpolate 8 or 16 columns. Each call of next then
// yields the samples of two more rows.
type filter func(src cursor, width int) (next func() [2]vec)

// five and twenty hold the taps while predictLuma runs.
var five, twenty vec

func predictLuma() {
	kernel("predictLumaAsm", func() {
		fx, fy := arg("b.FracX"), arg("b.FracY")
		five, twenty = everyByte(5), everyByte(20)
		// Each argument emits the code for a whole, a half or a quarter position.
		position := func(frac *register, whole, half, quarter func()) func() {
			return func() { ifEqual(frac, 0, whole, func() { ifEqual(frac, 2, half, quarter) }) }
		}
		position(fy,
			position(fx,
				block("whole", whole),
				block("half across", across),
				block("quarter across", mean(across, right(whole)))),
			position(fx,
				block("half down", down),
				block("centre", centre),
				block("beside the centre", mean(centre, right(down)))),
			position(fx,
				block("quarter down", mean(down, below(whole))),
				block("above or below the centre", mean(centre, below(across))),
				block("diagonal", mean(below(across), right(down)))),
		)()
	})
}

func block(name string, f filter) func() {
	return func() {
		comment(name)
		dst, src, width, average := cursorArg("dst"), cursorArg("src"), arg("b.Width"), arg("average")
		predict := func(widths ...int) {
			ahead := src.moved(0, 2) // the macroblocks above have fetched the first rows
			next := f(src, widths[len(widths)-1])
			countDown(arg("b.Height"), 2, func() {
				for range 2 {
					ahead.prefetch()
					emit("ADD %v, %v", ahead.stride, ahead.at)
				}
				rows := next()
				forWidth(width, widths, func(width int) { storePrediction(dst, rows, width, average) })
			})
		}
		ifEqual(width, 16, func() { predict(16) }, func() { predict(4, 8) })
	}
}

func storePrediction(dst cursor, rows [2]vec, width int, average *register) {
	ifNonzero(average, func() {
		old := dst.moved(0, 0)
		for _, row := range rows {
			move(row, urhadd(row, old.read(width)))
		}
	})
	for _, row := range rows {
		dst.prefetch()
		dst.write(width, row, 0)
	}
}

func mean(f, g filter) filter {
	return func(src cursor, width int) func() [2]vec {
		first, second := f(src.moved(0, 0), width), g(src, width)
		return func() [2]vec {
			a, b := first(), second()
			return [2]vec{urhadd(a[0], b[0]), urhadd(a[1], b[1])}
		}
	}
}

// right moves a filter one column on if the position is three quarters across.
func right(f filter) filter {
	return func(src cursor, width int) func() [2]vec {
		emit("ADD %v, %v", scalar("UBFX $1, %v, $1", arg("b.FracX")), src.at)
		return f(src, width)
	}
}

// below moves a filter one row on if the position is three quarters down.
func below(f filter) filter {
	return func(src cursor, width int) func() [2]vec {
		emit("MADD %[1]v, %[2]v, %[3]v, %[2]v", src.stride, src.at, scalar("UBFX $1, %v, $1", arg("b.FracY")))
		return f(src, width)
	}
}

func whole(src cursor, width int) func() [2]vec {
	return func() [2]vec { return [2]vec{src.read(width), src.read(width)} }
}

// sixTap returns the unrounded sums for each eight columns.
func sixTap(samples []vec) []vec {
	return onHalves(func(v []vec) vec {
		sum := uaddl(v[0], v[5])
		umlal(sum, v[2], twenty)
		umlal(sum, v[3], twenty)
		umlsl(sum, v[1], five)
		umlsl(sum, v[4], five)
		return sum
	}, samples...)
}

// sumAcross filters a row, whose cursor starts two samples early.
func sumAcross(src cursor, width int) []vec {
	var rest vec
	if width == 16 {
		rest = src.peek(8, 16).as(b16)
	}
	first := src.read(16)
	if width == 8 {
		rest = first
	}
	samples := []vec{first.as(shape{width, 1})}
	for x := 1; x < 6; x++ {
		samples = append(samples, ext(first, rest, x))
	}
	return sixTap(samples)
}

func across(src cursor, width int) func() [2]vec {
	src = src.moved(-2, 0)
	row := func() vec { return sqrshrun(5)(sumAcross(src, width)...) }
	return func() [2]vec { return [2]vec{row(), row()} }
}

// windowed makes each output row from six input rows, each of n vectors.
func windowed(input func() []vec, output func(rows []vec) vec) func() [2]vec {
	var window []vec
	for range 5 {
		window = append(window, input()...)
	}
	n := len(window) / 5
	return func() (rows [2]vec) {
		for y := range rows {
			window = append(window, input()...)
			rows[y] = output(window[y*n:])
		}
		slide(window, 2*n)
		return rows
	}
}

func down(src cursor, width int) func() [2]vec {
	src = src.moved(0, -2)
	return windowed(
		func() []vec { return []vec{src.read(width)} },
		func(rows []vec) vec { return sqrshrun(5)(sixTap(rows)...) })
}

func centre(src cursor, width int) func() [2]vec {
	src = src.moved(-2, -2)
	return windowed(func() []vec { return sumAcross(src, width) }, func(sums []vec) vec {
		halves := make([]vec, width/8)
		for i := range halves {
			row := func(y int) vec { return sums[y*len(halves)+i] }
			a, b, c := add(row(0), row(5)), add(row(1), row(4)), add(row(2), row(3))
			// (a - 5b + 20c) >> 4 in two steps, so that it fits 16 bits. The one
			// sum that can saturate does so only where the sample clips anyway.
			halves[i] = add(sshr(sqadd(sshr(sub(a, b), 2), sub(c, b)), 2), c)
		}
		return sqrshrun(6)(halves...)
	})
}
