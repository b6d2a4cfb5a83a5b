package dsp

// Limits are the thresholds of an edge in one plane (8.7.2.2). The zero value filters nothing.
type Limits struct {
	Clip        [4]uint8 // tC0 by strength; entry 0 is unused
	Alpha, Beta uint8
	_           [2]uint8
}

// The kinds of edge, which index Edges.Limits. Left and Top also index Edges.Strength.
const (
	Left = iota
	Top
	Inner
)

// Edges says how to deblock a macroblock.
type Edges struct {
	// Strength holds bS for the vertical, then the horizontal edges. An edge has
	// a byte for each four luma samples, the first in the low bits. Only edge 0
	// can have strength 4, and then all along it. Chroma uses edges 0 and 2.
	Strength [2][4]uint32
	// Limits is by kind of edge, then plane. It is read only for edges with some strength.
	Limits [3][3]Limits
}

// Deblock filters a macroblock (8.7.2), given the offsets of its luma and its
// Cb. The surface must have four samples to the left of and above both, but
// those are written only if edge 0 on that side has some strength.
func Deblock(s *Surface, luma, chroma int, e *Edges) { deblock(s, luma, chroma, e) }

func deblockGo(s *Surface, luma, chroma int, e *Edges) {
	across, along := 1, s.Stride
	for side := range e.Strength {
		for edge, strengths := range e.Strength[side] {
			limits := &e.Limits[Inner]
			if edge == 0 {
				limits = &e.Limits[side]
			}
			for i := 0; strengths != 0; i, strengths = i+1, strengths>>8 {
				strength := uint8(strengths)
				if strength == 0 {
					continue
				}
				filterLuma(s.Pix, luma+4*(edge*across+i*along), across, along, strength, &limits[0])
				if edge&1 == 0 {
					at := chroma + 2*(edge*across+i*along)
					filterChroma(s.Pix, at, across, along, strength, &limits[1])
					filterChroma(s.Pix, at+s.Stride/2, across, along, strength, &limits[2])
				}
			}
		}
		across, along = along, across
	}
}

// filterLuma filters four samples along an edge (8.7.2.3, 8.7.2.4).
func filterLuma(pix []byte, start, across, along int, strength uint8, l *Limits) {
	alpha, beta := int(l.Alpha), int(l.Beta)
	for i := range 4 {
		at := start + i*along
		p1, p0, q0, q1 := int(pix[at-2*across]), int(pix[at-across]), int(pix[at]), int(pix[at+across])
		if abs(p0-q0) >= alpha || abs(p1-p0) >= beta || abs(q1-q0) >= beta {
			continue
		}
		p2, q2 := int(pix[at-3*across]), int(pix[at+2*across])
		flatP, flatQ := abs(p2-p0) < beta, abs(q2-q0) < beta
		if strength == 4 {
			small := abs(p0-q0) < alpha>>2+2
			filterStrongSide(pix, at-across, -across, p0, p1, p2, q0, q1, small && flatP)
			filterStrongSide(pix, at, across, q0, q1, q2, p0, p1, small && flatQ)
			continue
		}
		c0 := int(l.Clip[strength&3])
		c, mean := c0, (p0+q0+1)>>1
		if flatP {
			pix[at-2*across] = byte(p1 + min(max((p2+mean-2*p1)>>1, -c0), c0))
			c++
		}
		if flatQ {
			pix[at+across] = byte(q1 + min(max((q2+mean-2*q1)>>1, -c0), c0))
			c++
		}
		delta := min(max((4*(q0-p0)+p1-q1+4)>>3, -c), c)
		pix[at-across], pix[at] = clip8(p0+delta), clip8(q0-delta)
	}
}

func filterStrongSide(pix []byte, at, away, p0, p1, p2, q0, q1 int, wide bool) {
	if !wide {
		pix[at] = byte((2*p1 + p0 + q1 + 2) >> 2)
		return
	}
	sum := p1 + p0 + q0
	pix[at] = byte((p2 + 2*sum + q1 + 4) >> 3)
	pix[at+away] = byte((p2 + sum + 2) >> 2)
	pix[at+2*away] = byte((2*int(pix[at+3*away]) + 3*p2 + sum + 4) >> 3)
}

// filterChroma filters two samples along an edge.
func filterChroma(pix []byte, start, across, along int, strength uint8, l *Limits) {
	for i := range 2 {
		at := start + i*along
		p1, p0, q0, q1 := int(pix[at-2*across]), int(pix[at-across]), int(pix[at]), int(pix[at+across])
		switch {
		case abs(p0-q0) >= int(l.Alpha) || abs(p1-p0) >= int(l.Beta) || abs(q1-q0) >= int(l.Beta):
		case strength == 4:
			pix[at-across], pix[at] = byte((2*p1+p0+q1+2)>>2), byte((2*q1+q0+p1+2)>>2)
		default:
			c := int(l.Clip[strength&3]) + 1
			delta := min(max((4*(q0-p0)+p1-q1+4)>>3, -c), c)
			pix[at-across], pix[at] = clip8(p0+delta), clip8(q0-delta)
		}
	}
}
