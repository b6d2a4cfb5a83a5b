package layers

import (
	"groupcast/internal/svc/dpb"
	"groupcast/internal/svc/dsp"
)

// Strengths are worked out for all edges of one direction at once, in masks
// with four bits for each edge and a bit for each block along it.

const everyBlockByte = 0x01010101

// spread turns the four bits of an edge into the four bytes that dsp.Edges has for it.
var spread = func() (table [16]uint32) {
	for bits := range table {
		table[bits] = uint32(bits) * 0x204081 & everyBlockByte
	}
	return table
}()

// transpose turns a mask of blocks in raster order into one by columns.
func transpose(m uint16) uint16 {
	swapped := (m ^ m>>3) & 0x0a0a
	m ^= swapped | swapped<<3
	swapped = (m ^ m>>6) & 0x00cc
	return m ^ (swapped | swapped<<6)
}

// setStrengths derives bS (8.7.2.1, G.8.7.4.3), and reports whether any is above
// 0. The edge to a nil neighbour is not filtered, nor any other without inner.
func (l *layer) setStrengths(strengths *[2][4]uint32, mb, left, top *macroblock, inner bool) bool {
	edges := uint16(0xfff0)
	if mb.transform8x8 {
		edges = 0x0f00
	}
	if !inner {
		edges = 0
	}
	some := l.setSide(&strengths[dsp.Left], dsp.Left, mb, left, edges)
	return l.setSide(&strengths[dsp.Top], dsp.Top, mb, top, edges) || some
}

// isSoft reports whether an intra macroblock is an upsampled one, whose edges need little filtering.
func (l *layer) isSoft(mb *macroblock) bool { return mb.kind == intraBase && l.scaledFrom != nil }

// setSide is setStrengths for one direction, given its inner edges.
func (l *layer) setSide(strengths *[4]uint32, side int, mb, neighbour *macroblock, edges uint16) bool {
	own, beyond := mb.rough, uint16(0)
	if neighbour != nil {
		beyond, edges = neighbour.rough, edges|15
	}
	if side == dsp.Left && own|beyond != 0 {
		own, beyond = transpose(own), transpose(beyond)
	}
	beyond >>= 12
	rough := (own | own<<4 | beyond) & edges

	if mb.kind != inter || neighbour != nil && neighbour.kind != inter {
		l.setIntraSide(strengths, side, mb, neighbour, edges, own, beyond)
		return *strengths != [4]uint32{}
	}
	moved := l.movedEdges(side, mb, neighbour, edges&^rough)
	for edge := range strengths {
		strengths[edge] = spread[rough>>(4*edge)&15]*2 + spread[moved>>(4*edge)&15]
	}
	return rough|moved != 0
}

// setIntraSide is setSide where the macroblock or its neighbour is intra.
func (l *layer) setIntraSide(strengths *[4]uint32, side int, mb, neighbour *macroblock, edges, own, beyond uint16) {
	weak, weight := (own|own<<4)&edges, uint32(1)
	var moved uint16
	switch {
	case mb.kind == inter:
		moved, weight = l.movedEdges(side, mb, nil, edges&^weak&^15), 2
	case !l.isSoft(mb):
		weak, weight = edges, 3
	}
	for edge := range strengths {
		strengths[edge] = spread[weak>>(4*edge)&15]*weight + spread[moved>>(4*edge)&15]
	}
	switch {
	case neighbour == nil:
	case mb.kind != inter && !l.isSoft(mb), neighbour.kind != inter && !l.isSoft(neighbour):
		strengths[0] = 4 * everyBlockByte
	case mb.kind == inter:
		strengths[0] = everyBlockByte + spread[own&15]
	case neighbour.kind == inter:
		strengths[0] = everyBlockByte + spread[beyond&15]
	default:
		strengths[0] = spread[(own|beyond)&15]
	}
}

// facing has the blocks along each edge: by side, edge and place on the edge.
var facing = func() (table [2][4][4]uint8) {
	for edge := range 4 {
		for i := range 4 {
			table[dsp.Left][edge][i], table[dsp.Top][edge][i] = uint8(blockAt(edge, i)), uint8(blockAt(i, edge))
		}
	}
	return table
}()

// movedEdges returns those of the given parts of edges whose two sides move apart.
func (l *layer) movedEdges(side int, mb, neighbour *macroblock, wanted uint16) (moved uint16) {
	side &= 1
	blocks := &facing[side]
	if wanted&15 != 0 {
		moved = l.movedEdge(side, neighbour, &blocks[3], mb, &blocks[0])
	}
	if mb.shape&(shape8x16<<side) == 0 {
		return moved & wanted
	}
	for edge := 1; edge < 4; edge++ {
		if (edge == 2 || mb.shape == shape4x4) && wanted>>(4*edge)&15 != 0 {
			moved |= l.movedEdge(side, mb, &blocks[edge-1], mb, &blocks[edge]) << (4 * edge)
		}
	}
	return moved & wanted
}

// movedEdge compares the blocks along one edge, once for each pair of partitions.
func (l *layer) movedEdge(side int, p *macroblock, pBlocks *[4]uint8, q *macroblock, qBlocks *[4]uint8) (moved uint16) {
	step := 4
	if both := p.shape | q.shape; both == shape4x4 {
		step = 1
	} else if both&(shape16x8>>side) != 0 {
		step = 2
	}
	for i := 0; i < 4; i += step {
		a, b := p.at(int(pBlocks[i&3])), q.at(int(qBlocks[i&3]))
		if (!a.equals(b) || p.slice != q.slice) && movesApart(a, b, &l.Slices[p.slice].Lists, &l.Slices[q.slice].Lists) {
			moved |= (1<<step - 1) << i
		}
	}
	return moved
}

// movesApart reports whether two partitions use other pictures, or vectors that differ by a whole sample.
func movesApart(p, q *blockMotion, pLists, qLists *dpb.Lists) bool {
	picture := func(b *blockMotion, lists *dpb.Lists, list int) *dpb.Frame {
		if b.refs[list] < 0 {
			return nil
		}
		return lists[list][b.refs[list]&31].Samples
	}
	p0, p1, q0, q1 := picture(p, pLists, 0), picture(p, pLists, 1), picture(q, qLists, 0), picture(q, qLists, 1)
	straight := p0 == q0 && p1 == q1 && isNear(p.vectors[0], q.vectors[0]) && isNear(p.vectors[1], q.vectors[1])
	return !straight && (p0 != q1 || p1 != q0 || !isNear(p.vectors[0], q.vectors[1]) || !isNear(p.vectors[1], q.vectors[0]))
}

func isNear(a, b dpb.Vector) bool { return max(uint16(a.X-b.X+3), uint16(a.Y-b.Y+3)) <= 6 }
