package main

// cursor walks down the rows of a block. Its stride is in bytes.
type cursor struct{ at, stride *register }

// cursorArg loads the arguments name and nameStride.
func cursorArg(name string) cursor { return cursor{arg(name), arg(name + "Stride")} }

// residualArg is cursorArg for 16-bit samples.
func residualArg(name string) cursor {
	c := cursorArg(name)
	emit("LSL $1, %v", c.stride)
	return c
}

// moved returns another cursor, some bytes across and some rows down.
func (c cursor) moved(x, y int) cursor {
	at := scalar("ADD $%d, %v", x, c.at)
	if y != 0 {
		emit("MADD %[1]v, %[2]v, %[3]v, %[2]v", c.stride, at, scalar("MOVD $%d", y))
	}
	return cursor{at, c.stride}
}

// cr returns the cursor in Cr that matches one in Cb.
func (c cursor) cr() cursor { return cursor{scalar("ADD %v>>1, %v", c.stride, c.at), c.stride} }

// load reads 2, 4, 8 or 16 bytes into the start of a vector.
func load(width int, base *register, offset int) vec {
	v := newVec(shape{max(width, 8), 1})
	if width == 2 {
		emit("VLD1R (%v), [%v]", scalar("ADD $%d, %v", offset, base), elementsOf(2, v))
	} else {
		emit("%s %d(%v), %v", floatMoves[width], offset, base, float{v})
	}
	return v
}

// store writes 8 or 16 bytes from the start of a vector.
func store(width int, v vec, base *register, offset int) {
	emit("%s %v, %d(%v)", floatMoves[width], float{v}, offset, base)
}

var floatMoves = map[int]string{4: "FMOVS", 8: "FMOVD", 16: "FMOVQ"}

// prefetch asks for the next cache line of the row. The next macroblocks mostly
// move alike, but processors cannot follow so many rows by themselves. A
// prefetch is only a hint: it cannot fault, wherever it points.
func (c cursor) prefetch() { emit("PRFM 64(%v), PLDL1KEEP", c.at) }

// peek reads from the cursor's row.
func (c cursor) peek(width, x int) vec { return load(width, c.at, x) }

// read is peek at the start of the row, and moves on to the next.
func (c cursor) read(width int) vec {
	v := newVec(shape{max(width, 8), 1})
	if width < 8 {
		emit("VLD1R.P (%v)(%v), [%v]", c.at, c.stride, elementsOf(width, v))
	} else {
		emit("VLD1.P (%v)(%v), [%v]", c.at, c.stride, v)
	}
	return v
}

// write stores part i of a vector that is cut into parts of a width, and moves on to the next row.
func (c cursor) write(width int, v vec, i int) {
	if width >= 8 && i == 0 {
		emit("VST1.P [%v], (%v)(%v)", v.as(shape{width, 1}), c.at, c.stride)
	} else {
		emit("VST1.P %v, (%v)(%v)", element{elementsOf(width, v), i}, c.at, c.stride)
	}
}
