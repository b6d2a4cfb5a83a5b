package main

// An 8×8 residual passes from a source to a sink as a vector for each row.
func transforms() {
	kernel("add4x4Asm", add4x4)
	kernel("addFour4x4Asm", func() { addToSamples(inverseFour4x4()) })
	kernel("add8x8Asm", func() { addToSamples(inverse8x8()) })
	kernel("accumulateFour4x4Asm", func() { accumulate(inverseFour4x4()) })
	kernel("accumulate8x8Asm", func() { accumulate(inverse8x8()) })
	kernel("addResidualAsm", func() { addToSamples(storedResidual()) })
}

func butterfly4(v []vec) []vec {
	e, f, g, h := add(v[0], v[2]), sub(v[0], v[2]), sub(sshr(v[1], 1), v[3]), add(v[1], sshr(v[3], 1))
	return []vec{add(e, h), add(f, g), sub(f, g), sub(e, h)}
}

func butterfly8(v []vec) []vec {
	even := butterfly4([]vec{v[0], v[2], v[4], v[6]})
	andAHalf := func(v vec) vec { return add(v, sshr(v, 1)) }
	e1, e3 := sub(sub(v[5], v[3]), andAHalf(v[7])), sub(add(v[1], v[7]), andAHalf(v[3]))
	e5, e7 := add(sub(v[7], v[1]), andAHalf(v[5])), add(add(v[3], v[5]), andAHalf(v[1]))
	odd := []vec{sub(e7, sshr(e1, 2)), sub(sshr(e3, 2), e5), add(e3, sshr(e5, 2)), add(e1, sshr(e7, 2))}
	out := make([]vec, 8)
	for i := range even {
		out[i], out[7-i] = add(even[i], odd[i]), sub(even[i], odd[i])
	}
	return out
}

// secondPass rounds before the butterfly, not in the shift, so as to wrap where the twin does.
func secondPass(butterfly func([]vec) []vec, rows []vec) []vec {
	rows[0] = add(rows[0], everyHalfword(32))
	rows = butterfly(rows)
	for y := range rows {
		rows[y] = sshr(rows[y], 6)
	}
	return rows
}

// inverse4x4 transforms two blocks that lie side by side.
func inverse4x4(columns []vec) []vec {
	blocks := transpose(2, butterfly4(columns)...)
	return secondPass(butterfly4, zip(8, blocks[:2], blocks[2:]))
}

// takeCoeffs loads n runs of coefficients, and zeroes them in memory. Sizes are in bytes.
func takeCoeffs(n, width, step int) (runs []vec) {
	c, none := arg("c"), everyByte(0)
	for i := range n {
		runs = append(runs, load(width, c, i*step).as(h8))
		store(width, none, c, i*step)
	}
	return runs
}

func inverseFour4x4() []vec {
	c := takeCoeffs(8, 16, 16)
	return append(inverse4x4([]vec{c[0], c[2], c[4], c[6]}), inverse4x4([]vec{c[1], c[3], c[5], c[7]})...)
}

func inverse8x8() []vec {
	return secondPass(butterfly8, transpose(2, butterfly8(takeCoeffs(8, 16, 16))...))
}

func storedResidual() (rows []vec) {
	src := residualArg("src")
	for range 8 {
		rows = append(rows, src.read(16).as(h8))
	}
	return rows
}

func addRows(width int, rows []vec) {
	dst := cursorArg("dst")
	old, sums := dst.moved(0, 0), make([]vec, len(rows))
	for y, row := range rows {
		sums[y] = sqxtun(uaddw(row, old.read(width)))
	}
	for _, sum := range sums {
		dst.write(width, sum, 0)
	}
}

// addToSamples also returns a bit for each 4×4 block with a residual.
func addToSamples(rows []vec) {
	addRows(8, rows)
	coded := scalar("MOVD ZR")
	for block := 3; block >= 0; block -= 2 {
		r := rows[block/2*4:]
		seen := orr(orr(r[0].as(b16), r[1]), orr(r[2].as(b16), r[3])).as(d2)
		for half := 1; half >= 0; half-- {
			emit("CMP $1, %v", scalar("VMOV %v", element{seen, half}))
			emit("ADC %[1]v, %[1]v, %[1]v", coded)
		}
	}
	emit("MOVB %v, ret+%d(FP)", coded, fn.args["ret"].offset)
}

func accumulate(rows []vec) {
	dst, limit := residualArg("dst"), everyHalfword(255)
	lowest := neg(limit)
	for _, row := range rows {
		dst.write(16, smin(smax(add(row, dst.peek(16, 0)), lowest), limit), 0)
	}
}

func add4x4() { addRows(4, inverse4x4(takeCoeffs(4, 8, 32))) }
