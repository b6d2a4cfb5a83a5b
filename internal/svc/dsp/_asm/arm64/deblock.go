package main

import "fmt"

// The samples across an edge. Each vector holds the 16 of luma along it, or the
// 8 of Cb and then the 8 of Cr.
const (
	p3 = iota
	p2
	p1
	p0
	q0
	q1
	q2
	q3
)

// edge lies some samples into the block of one plane, or of two.
type edge struct {
	planes   []cursor
	vertical bool
	depth    int
}

func (e edge) isChroma() bool { return len(e.planes) == 2 }

func deblock() {
	kernel("deblockAsm", func() {
		stride, strengths, limits := arg("stride"), arg("strength"), arg("limits")
		luma, cb := cursor{arg("luma"), stride}, cursor{arg("chroma"), stride}
		cr := cb.cr()
		for side, name := range []string{"Vertical", "Horizontal"} {
			for n := range 4 {
				comment(fmt.Sprint(name, " edge ", n))
				edges, kind := []edge{{[]cursor{luma}, side == 0, 4 * n}}, 2
				if n%2 == 0 {
					edges = append(edges, edge{[]cursor{cb, cr}, side == 0, 2 * n})
				}
				if n == 0 {
					kind = side
				}
				strength := scalar("MOVWU %d(%v)", 16*side+4*n, strengths)
				filter := func(f func(edge, *register, vec)) func() {
					return func() {
						for i, e := range edges {
							f(e, strength, load(16, limits, (3*kind+i)*dsp.Size("Limits")))
						}
					}
				}
				ifNonzero(strength, func() {
					if n == 0 {
						ifEqual(scalar("AND $255, %v", strength), 4, filter(filterStrong), filter(filterNormal))
					} else {
						filter(filterNormal)()
					}
				})
			}
		}
	})
}

// from returns cursors that start some samples before the edge.
func (e edge) from(reach int) (planes []cursor) {
	for _, c := range e.planes {
		if e.vertical {
			planes = append(planes, c.moved(e.depth-reach, 0))
		} else {
			planes = append(planes, c.moved(0, e.depth-reach))
		}
	}
	return planes
}

// span rounds a reach up to one that can be transposed, if it has to be.
func (e edge) span(reach int) int {
	if e.vertical && reach == 3 {
		return 4
	}
	return reach
}

// load reads at least the samples within reach of the edge.
func (e edge) load(reach int) (s [8]vec) {
	reach = e.span(reach)
	planes, lines := e.from(reach), s[q0-reach:q0+reach]
	if e.vertical {
		copy(lines, loadColumns(planes, 2*reach))
		return s
	}
	for i := range lines {
		if e.isChroma() {
			lines[i] = zip1(planes[0].read(8).as(d2), planes[1].read(8)).as(b16)
		} else {
			lines[i] = planes[0].read(16)
		}
	}
	return s
}

// loadColumns reads 16 rows of 4 or 8 samples, and returns their columns.
func loadColumns(planes []cursor, width int) []vec {
	rows := make([]vec, 16)
	for y := range rows {
		rows[y] = planes[y*len(planes)/16].read(width)
	}
	// The first steps of the transposition have no upper halves.
	size := 1
	for ; len(rows) > width; size *= 2 {
		for i := range len(rows) / 2 {
			rows[i] = zip1(elementsOf(size, rows[2*i]), rows[2*i+1]).as(b16)
		}
		rows = rows[:len(rows)/2]
	}
	return transpose(size, rows...)
}

// store writes at least the samples within reach of the edge.
func (e edge) store(s [8]vec, reach int) {
	reach = e.span(reach)
	planes, lines := e.from(reach), s[q0-reach:q0+reach]
	if e.vertical {
		width := 2 * reach
		rows := transpose(1, lines...)
		for y := range 16 {
			planes[y*len(planes)/16].write(width, rows[y*width/16], y%(16/width))
		}
		return
	}
	for _, v := range lines {
		for i, c := range planes {
			c.write(16/len(planes), v, i)
		}
	}
}
