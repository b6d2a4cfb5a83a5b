package main

// Resampling filters the reference rows across into scratch, two vectors each,
// and then mixes those down.

func phaseOffset() int { return dsp.Offset("Axis", "Phase") }

// nibble loads an offset or a phase. The mask keeps a wrong one within its table.
func nibble(axis *register, offset int) *register {
	return scalar("AND $15, %v", scalar("MOVBU %d(%v)", offset, axis))
}

// fillScratch stores a row for each reference row up to the last offset, and some extra.
func fillScratch(scratch, y *register, size, extra int, row func() []vec) {
	at := scalar("MOVD %v", scratch)
	countDown(scalar("ADD $%d, %v", 1+extra, nibble(y, size-1)), 1, func() {
		for i, v := range row() {
			store(16, v, at, 16*i)
		}
		emit("ADD $32, %v", at)
	})
}

// forOutputRows steps y along its axis. The body can load a half of each row of scratch from the offset on.
func forOutputRows(scratch, y *register, size int, body func(row func(r, half int) vec)) {
	countDown(scalar("MOVD $%d", size), 1, func() {
		first := scalar("ADD %v<<5, %v", nibble(y, 0), scratch)
		body(func(r, half int) vec { return load(16, first, 32*r+16*half).as(h8) })
		emit("ADD $1, %v", y)
	})
}

// dot sums the products of 16-bit samples and weights, in 32 bits.
func dot(samples, weights []vec) []vec {
	return onHalves(func(v []vec) vec {
		sum := smull(v[0], weights[0])
		for i := 1; i < len(v); i++ {
			smlal(sum, v[i], weights[i])
		}
		return sum
	}, samples...)
}

func resampleLuma() {
	kernel("resampleLumaAsm", func() {
		scratch, x, y, table := local(19*32), arg("x"), arg("y"), arg("taps")
		comment("Look up the size of each column's taps. The outer two are never positive.")
		offsets, phases := load(16, x, 0), load(16, x, phaseOffset())
		var taps []vec
		for i := range 4 {
			taps = append(taps, load(16, table, 16*i))
		}
		for range 2 {
			taps = []vec{uzp1(taps[0], taps[1]), uzp1(taps[2], taps[3]), uzp2(taps[0], taps[1]), uzp2(taps[2], taps[3])}
		}
		for i := range taps {
			taps[i] = abs(tbl(taps[i], phases))
		}

		src := cursorArg("src").moved(-1, -1)
		fillScratch(scratch, y, 16, 3, func() []vec {
			gather := func(v vec) vec { return tbl(v, offsets) }
			b, c, d := gather(src.peek(16, 1)), gather(src.peek(16, 2)), gather(src.peek(16, 3))
			return onHalves(func(v []vec) vec {
				sum := umull(v[1], taps[1])
				umlal(sum, v[2], taps[2])
				umlsl(sum, v[0], taps[0])
				umlsl(sum, v[3], taps[3])
				return sum
			}, gather(src.read(16)), b, c, d)
		})

		dst := cursorArg("dst")
		forOutputRows(scratch, y, 16, func(row func(r, half int) vec) {
			four := sxtl(load(4, scalar("ADD %v<<2, %v", nibble(y, phaseOffset()), table), 0))
			weights := []vec{dupElement(four, 0), dupElement(four, 1), dupElement(four, 2), dupElement(four, 3)}
			half := func(i int) vec {
				return sqrshrn(10)(dot([]vec{row(0, i), row(1, i), row(2, i), row(3, i)}, weights)...)
			}
			dst.write(16, sqxtun(half(0), half(1)), 0)
		})
	})
}

// phase returns the phase at some distance along an axis, in all 16-bit elements.
func phase(axis *register, offset int) vec {
	return dup(h8, scalar("MOVBU %d(%v)", offset+phaseOffset(), axis))
}

// mix is 16a + (b-a) × sixteenths, in 16 bits.
func mix(a, b, sixteenths vec) vec {
	sum := shl(a, 4)
	mla(sum, sub(b, a), sixteenths)
	return sum
}

func resampleChroma() {
	kernel("resampleChromaAsm", func() {
		scratch, x, y := local(17*32), arg("x"), arg("y")
		offsets, phases := load(8, x, 0), load(8, x, phaseOffset())
		next, rest := add(offsets, everyByte(1)), sub(everyByte(16), phases)
		across := func(c cursor) vec {
			samples := c.read(16)
			sum := umull(tbl(samples, offsets), rest)
			umlal(sum, tbl(samples, next), phases)
			return sum
		}
		cb := cursorArg("src")
		cr := cb.cr()
		fillScratch(scratch, y, 8, 1, func() []vec { return []vec{across(cb), across(cr)} })

		dstCb := cursorArg("dst")
		planes := []cursor{dstCb, dstCb.cr()}
		forOutputRows(scratch, y, 8, func(row func(r, half int) vec) {
			sixteenths := phase(y, 0)
			for i, dst := range planes {
				dst.write(8, rshrn(8)(mix(row(0, i), row(1, i), sixteenths)), 0)
			}
		})
	})
}

// resampleResidual makes eight columns at a time, from the 16 bytes that start at the first one's offset.
func resampleResidual() {
	kernel("resampleResidualAsm", func() {
		scratch := local(17 * 32)
		forWidth(arg("size"), []int{16, 8}, func(size int) {
			for column := 0; column < size; column += 8 {
				residualAcross(scratch, size, column)
				residualDown(scratch, size, column)
			}
		})
	})
}

func residualAcross(scratch *register, size, column int) {
	x, src, untilSplit := arg("x"), residualArg("src"), arg("splitRow")
	emit("ADD %v<<1, %v", nibble(x, column), src.at)
	offsets := load(8, x, column).as(b16)
	offsets = shl(sub(offsets, dupElement(offsets, 0)), 1)
	order := zip1(offsets, add(offsets, everyByte(1)))
	phases := uxtl(load(8, x, phaseOffset()+column))
	fillScratch(scratch, arg("y"), size, 1, func() []vec {
		unless(func() { move(phases, uxtl(load(8, x, dsp.Size("Axis")+phaseOffset()+column))) }, "CBNZ %v,", untilSplit)
		emit("SUB $1, %v", untilSplit)
		b := tbl(src.peek(16, 2), order).as(h8)
		return []vec{mix(tbl(src.read(16), order).as(h8), b, phases)}
	})
}

func residualDown(scratch *register, size, column int) {
	y, dst, sixteen := arg("y"), residualArg("dst").moved(2*column, 0), everyHalfword(16)
	beforeSplit := cmhi(dup(h8, arg("splitColumn")), columns(column))
	forOutputRows(scratch, y, size, func(row func(r, half int) vec) {
		sixteenths := phase(y, dsp.Size("Axis"))
		bit(sixteenths.as(b16), phase(y, 0), beforeSplit)
		dst.write(16, rshrn(8)(dot([]vec{row(0, 0), row(1, 0)}, []vec{sub(sixteen, sixteenths), sixteenths})...), 0)
	})
}
