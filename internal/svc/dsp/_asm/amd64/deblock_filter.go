package main

//nolint:revive // With dot imports, avo reads like assembly.
import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// planeLimits loads the Limits of an edge: luma's at the start of the low
// lane, and those of Cb and Cr in the halves of the high one.
func planeLimits(limits Mem, hasChroma bool) Op {
	if hasChroma {
		return lanes(limits, limits.Offset(8))
	}
	return load(XMM(), limits)
}

// field is a shuffle that gives each sample one byte of its plane's Limits.
func field(name string) Mem {
	return vector("field"+name, func(i int) int { return dsp.Offset("Limits", name) + i/24*8 })
}

func distance(a, b Op) Op { return or(subSatUB(a, b), subSatUB(b, a)) }

// meanDown is (a + b) >> 1.
func meanDown(a, b Op) Op { return subB(meanUB(a, b), and(xor(a, b), bytes(1))) }

func isZero(v Op) Op { return equalB(v, zero(like(v))) }

// margin is zero where a step across the edge is too large to be an artefact (8.7.2.2).
func margin(s [8]Op, alpha, beta Op) Op {
	return minUB(subSatUB(alpha, distance(s[p0], s[q0])), subSatUB(beta, maxUB(distance(s[p1], s[p0]), distance(s[q1], s[q0]))))
}

// filterNormal is the filter for strengths below 4 (8.7.2.3).
func filterNormal(s [8]Op, strengths, limitsAt Mem) [8]Op {
	hasChroma := IsYMM(s[p0])
	limits := planeLimits(limitsAt, hasChroma)
	strength := shuffle(to(like(limits), VPBROADCASTD, strengths), vector("strengthOfSample", func(i int) int {
		if i < 16 {
			return i / 4
		}
		return i & 7 / 2
	}))
	beta := shuffle(limits, field("Beta"))
	off := isZero(minUB(margin(s, shuffle(limits, field("Alpha")), beta), strength))
	clip := shuffle(limits, addB(strength, field("Clip")))

	// Luma's limit is two more than clip, less one for each rough side. Chroma's
	// is one more: the high lanes of rough and room stay zero.
	out, middle := s, meanUB(s[p0], s[q0])
	limit := addB(clip, vector("perPlane", func(i int) int { return 2 - i/16 }))
	for _, side := range [][3]int{{p0, p1, p2}, {q0, q1, q2}} {
		x0, x1, x2 := s[side[0]], s[side[1]], s[side[2]]
		rough := isZero(subSatUB(low(beta), distance(low(x2), low(x0))))
		room := clearWhere(or(rough, low(off)), low(clip))
		if hasChroma {
			rough, room = wide(rough), wide(room)
		}
		limit = addB(limit, rough)
		out[side[1]] = minUB(maxUB(meanDown(x2, middle), subSatUB(x1, room)), addSatUB(x1, room))
	}
	limit = clearWhere(off, limit)

	var halves [2]Op
	for i, zip := range []func(a, b Op) Op{zipLow[1], zipHigh[1]} {
		halves[i] = roundW(addW(dotB(zip(s[q0], s[p0]), pairs(4, -4)), dotB(zip(s[p1], s[q1]), pairs(1, -1))), 3)
	}
	delta := maxB(minB(packB(halves[0], halves[1]), limit), subB(zero(like(limit)), limit))
	// Flipping the top bit makes signed saturation clip to 0 and 255.
	flip := func(v Op) Op { return xor(v, bytes(0x80)) }
	out[p0], out[q0] = flip(addSatB(flip(s[p0]), delta)), flip(subSatB(flip(s[q0]), delta))
	return out
}

// filterStrong is the filter for strength 4 (8.7.2.4). It keeps its input in
// scratch, for want of registers.
func filterStrong(s [8]Op, limitsAt, scratch Mem) (out [8]Op) {
	limits := planeLimits(limitsAt, true)
	alpha, beta := shuffle(limits, field("Alpha")), shuffle(limits, field("Beta"))
	in := func(i int) Mem { return scratch.Offset(32 * i) }
	for i, v := range s {
		VMOVDQU(v, in(i))
	}
	off := isZero(margin(s, alpha, beta))
	small := addB(and(shiftUW(low(alpha), U8(2)), bytes(0x3f)), bytes(2))
	small = clearWhere(low(off), subSatUB(small, distance(low(s[p0]), low(s[q0]))))

	word := func(i int) Op { return to(YMM(), VPMOVZXBW, in(i)) }
	narrow := func(v Op, shift int) Op {
		v = roundW(v, shift)
		return wide(packUB(low(v), high(v)))
	}
	for _, side := range [][6]int{{p0, p1, p2, p3, q0, q1}, {q0, q1, q2, q3, p0, p1}} {
		x0, x1, x2, x3, y0, y1 := side[0], side[1], side[2], side[3], side[4], side[5]
		flat := subSatUB(low(beta), distance(load(XMM(), in(x2)), load(XMM(), in(x0))))
		short := isZero(wide(minUB(flat, small))) // and so in all of chroma

		near := load(YMM(), in(x0))
		near = choose(off, near, meanUB(meanDown(near, in(y1)), in(x1)))
		three := addW(addW(word(x1), word(x0)), word(y0))
		four := addW(three, word(x2))
		out[x0] = choose(short, near, narrow(addW(addW(four, three), word(y1)), 3))
		out[x1] = choose(short, in(x1), narrow(four, 2))
		far := addW(word(x3), word(x2))
		out[x2] = choose(short, in(x2), narrow(addW(addW(far, far), four), 3))
	}
	out[p3], out[q3] = load(YMM(), in(p3)), load(YMM(), in(q3))
	return out
}
