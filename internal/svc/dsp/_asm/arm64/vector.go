package main

import "encoding/binary"

// vector writes an instruction in Go's syntax whose last operand is a new vector.
func vector(s shape, format string, operands ...any) vec {
	out := newVec(s)
	emit(format+", %v", append(operands, out)...)
	return out
}

func shl(v vec, by int) vec        { return vector(v.shape, "VSHL $%d, %v", by, v) }
func dup(s shape, r *register) vec { return vector(s, "VDUP %v", r) }
func dupElement(v vec, i int) vec  { return vector(v.shape, "VDUP %v", element{v, i}) }
func tbl(table, indexes vec) vec {
	return vector(indexes.shape, "VTBL %v, [%v]", indexes, table.as(b16))
}
func ext(low, high vec, by int) vec { return vector(b16, "VEXT $%d, %v, %v", by, high, low) }
func move(to, from vec)             { emit("VMOV %v, %v", from.as(b16), to.as(b16)) }
func everyByte(value int) vec       { return vector(b16, "VMOVI $%d", value) }
func everyHalfword(value int) vec   { return dup(h8, scalar("MOVD $%d", value)) }

// constant returns a vector whose byte i is f(i).
func constant(f func(i int) int) vec {
	var data [16]byte
	for i := range data {
		data[i] = byte(f(i))
	}
	out := newVec(b16)
	emit("VMOVQ $0x%016x, $0x%016x, %v", binary.LittleEndian.Uint64(data[:]), binary.LittleEndian.Uint64(data[8:]), bare{out})
	return out
}

// columns returns 16-bit elements that count up from the first.
func columns(first int) vec { return uxtl(constant(func(i int) int { return first + i }).low()) }

// onHalves widens a calculation over each half of its operands, which have one shape.
func onHalves(f func(v []vec) vec, operands ...vec) (out []vec) {
	for _, half := range operands[0].halves() {
		parts := make([]vec, len(operands))
		for i, v := range operands {
			parts[i] = v.as(half.shape)
		}
		out = append(out, f(parts))
	}
	return out
}

func elementsOf(size int, v vec) vec { return v.as(shape{16 / size, size}) }

// zip interleaves the elements, of a size in bytes, of two sequences of vectors.
func zip(size int, a, b []vec) (out []vec) {
	for i := range a {
		v := elementsOf(size, a[i])
		out = append(out, zip1(v, b[i]).as(a[i].shape), zip2(v, b[i]).as(a[i].shape))
	}
	return out
}

// transpose returns the first element of every vector, then the second, and so on.
func transpose(size int, vs ...vec) []vec {
	if len(vs) == 1 {
		return vs
	}
	half := len(vs) / 2
	return zip(size*half, transpose(size, vs[:half]...), transpose(size, vs[half:]...))
}

// slide moves each vector of a window some places towards its start.
func slide(window []vec, places int) {
	for i, v := range window[places:] {
		move(window[i], v)
	}
}
