package main

// The filters take the Limits of luma, or those of Cb and Cr, in a vector.

// field returns indexes that give each sample one byte of its plane's Limits.
func (e edge) field(name string) vec {
	offset := dsp.Offset("Limits", name)
	if !e.isChroma() {
		return everyByte(offset)
	}
	return constant(func(i int) int { return offset + i/8*dsp.Size("Limits") })
}

// isArtefact marks where the steps across an edge are small enough to filter (8.7.2.2).
func isArtefact(s [8]vec, alpha, beta vec) vec {
	return and(cmhi(alpha, uabd(s[p0], s[q0])), cmhi(beta, umax(uabd(s[p1], s[p0]), uabd(s[q1], s[q0]))))
}

// filterNormal is the filter for strengths below 4 (8.7.2.3).
func filterNormal(e edge, strengths *register, limits vec) {
	reach, strength := 3, dup(s4, strengths).as(b16)
	strength = zip1(strength, strength)
	if e.isChroma() {
		reach = 2
	} else {
		strength = zip1(strength, strength)
	}
	s, beta := e.load(reach), tbl(limits, e.field("Beta"))
	on := and(isArtefact(s, tbl(limits, e.field("Alpha")), beta), cmtst(strength, strength))
	clip := and(tbl(limits, add(strength, e.field("Clip"))), on)
	delta := sqrshrn(3)(onHalves(func(v []vec) vec {
		return add(shl(usubl(v[0], v[1]), 2), usubl(v[2], v[3]))
	}, s[q0], s[p0], s[p1], s[q1])...)

	// Subtracting a mask adds one.
	limit := clip
	if e.isChroma() {
		limit = sub(limit, on)
	} else {
		middle := urhadd(s[p0], s[q0])
		for _, side := range [][3]int{{p0, p1, p2}, {q0, q1, q2}} {
			x0, x1, x2 := s[side[0]], s[side[1]], s[side[2]]
			flat := and(cmhi(beta, uabd(x2, x0)), on)
			room := and(clip, flat)
			s[side[1]], limit = umin(umax(uhadd(x2, middle), uqsub(x1, room)), uqadd(x1, room)), sub(limit, flat)
		}
	}
	delta = smax(smin(delta, limit), neg(limit))
	usqadd(s[p0], delta)
	usqadd(s[q0], neg(delta))
	e.store(s, reach-1)
}

// filterStrong is the filter for strength 4 (8.7.2.4).
func filterStrong(e edge, _ *register, limits vec) {
	reach := 4
	if e.isChroma() {
		reach = 2
	}
	s, alpha, beta := e.load(reach), tbl(limits, e.field("Alpha")), tbl(limits, e.field("Beta"))
	on, out := isArtefact(s, alpha, beta), s
	replace := func(i int, v, where vec) {
		if out[i] == s[i] {
			out[i] = orr(s[i], s[i])
		}
		bit(out[i], v, where)
	}
	for _, side := range [][6]int{{p0, p1, p2, p3, q0, q1}, {q0, q1, q2, q3, p0, p1}} {
		x0, x1, x2, x3, y0, y1 := s[side[0]], s[side[1]], s[side[2]], s[side[3]], s[side[4]], s[side[5]]
		replace(side[0], urhadd(uhadd(x0, y1), x1), on)
		if e.isChroma() {
			continue
		}
		small := cmhi(add(ushr(alpha, 2), everyByte(2)), uabd(x0, y0))
		long := and(and(on, small), cmhi(beta, uabd(x2, x0)))
		var sums [3][]vec
		for _, half := range x0.halves() {
			at := func(v vec) vec { return v.as(half.shape) }
			three := uaddw(uaddl(at(x1), x0), at(y0))
			four := uaddw(three, at(x2))
			sums[0] = append(sums[0], uaddw(add(four, three), at(y1)))
			sums[1] = append(sums[1], four)
			sums[2] = append(sums[2], add(shl(uaddl(at(x3), x2), 1), four))
		}
		for i, shift := range []int{3, 2, 3} {
			replace(side[i], rshrn(shift)(sums[i]...), long)
		}
	}
	e.store(out, reach-1)
}
