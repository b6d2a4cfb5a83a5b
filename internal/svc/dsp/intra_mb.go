package dsp

// ModePlane follows ModeVertical, ModeHorizontal and ModeDC as the fourth mode
// of Intra16x16 and IntraChroma.
const ModePlane = 3

// Intra16x16 predicts a macroblock's luma from the samples around it (8.3.3).
func Intra16x16(s *Surface, at int, mode uint8, has Neighbours) {
	if mode == ModePlane {
		predictPlane(s, at, 16, 5)
		return
	}
	first, second := load8(s.Pix[at-s.Stride:]), load8(s.Pix[at-s.Stride+8:])
	if mode == ModeDC {
		left := sumBytes(leftColumn(s, at, 8)) + sumBytes(leftColumn(s, at+8*s.Stride, 8))
		first = meanOfSides(left, sumBytes(first)+sumBytes(second), 4, has)
		second = first
	}
	for y := range 16 {
		row := s.Pix[at+y*s.Stride-1:][:17]
		if mode == ModeHorizontal {
			first = uint64(row[0]) * everyByte
			second = first
		}
		store8(row[1:], first)
		store8(row[9:], second)
	}
}

// IntraChroma predicts a macroblock's Cb and Cr (8.3.4). Its modes are numbered as Intra16x16's.
func IntraChroma(s *Surface, at int, mode uint8, has Neighbours) {
	predictChromaPlane(s, at, mode, has)
	predictChromaPlane(s, at+s.Stride/2, mode, has)
}

func predictChromaPlane(s *Surface, at int, mode uint8, has Neighbours) {
	if mode == ModePlane {
		predictPlane(s, at, 8, 34)
		return
	}
	top := load8(s.Pix[at-s.Stride:])
	halves := [2]uint64{top, top}
	if mode == ModeDC {
		halves = chromaDC(leftColumn(s, at, 8), top, has)
	}
	for y := range 8 {
		row, samples := s.Pix[at+y*s.Stride-1:][:9], halves[y>>2]
		if mode == ModeHorizontal {
			samples = uint64(row[0]) * everyByte
		}
		store8(row[1:], samples)
	}
}

// chromaDC returns a row of the upper and of the lower 4×4 blocks. The two
// blocks off the diagonal use only the side that they touch, if they can.
func chromaDC(left, top uint64, has Neighbours) [2]uint64 {
	left0, left1, top0, top1 := sumBytes(left>>32), sumBytes(left<<32), sumBytes(top<<32), sumBytes(top>>32)
	upperRight, lowerLeft := has, has
	if has&HasTop != 0 {
		upperRight = HasTop
	}
	if has&HasLeft != 0 {
		lowerLeft = HasLeft
	}
	return [2]uint64{
		meanOfSides(left0, top0, 2, has)>>32 | meanOfSides(left0, top1, 2, upperRight)<<32,
		meanOfSides(left1, top0, 2, lowerLeft)>>32 | meanOfSides(left1, top1, 2, has)<<32,
	}
}

// predictPlane fits a plane to the samples around a block of side n (8.3.3.4, 8.3.4.4).
func predictPlane(s *Surface, at, n, gain int) {
	pix, stride, middle := s.Pix, s.Stride, n/2-1
	top, left := at-stride+middle, at-1+middle*stride
	var h, v int
	for i := 1; i <= n/2; i++ {
		h += i * (int(pix[top+i]) - int(pix[top-i]))
		v += i * (int(pix[left+i*stride]) - int(pix[left-i*stride]))
	}
	dx, dy := (gain*h+32)>>6, (gain*v+32)>>6
	origin := 16*(int(pix[top+n/2])+int(pix[left+n/2*stride])) - middle*(dx+dy) + 16
	fillPlane(s, at, n, int16(origin), int16(dx), int16(dy))
}

func fillPlaneGo(s *Surface, at, n int, origin, dx, dy int16) {
	for y := range n {
		row, v := s.Pix[at+y*s.Stride:][:n], origin+int16(y)*dy
		for x := range row {
			row[x], v = clip8(int(v>>5)), v+dx
		}
	}
}
