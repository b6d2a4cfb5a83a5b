package layers

import "groupcast/internal/svc/dsp"

// Strengths are worked out for all edges of one direction at once, in masks
// with four bits for each edge and a bit for each block along it.

// wholeEdge is strength 1 for all four blocks of an edge.
const wholeEdge = 0x01010101

// spread turns the bits of two edges into the bytes that dsp.Edges has for them.
var spread = func() (table [256]uint64) {
	for mask := range table {
		for bit := range 8 {
			table[mask] |= uint64(mask>>bit&1) << (8 * bit)
		}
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

// setStrengths derives bS (8.7.2.1, G.8.7.4.3), and reports false if all are
// 0. The edge to a nil neighbour is not filtered, nor any other without inner.
func (l *layer) setStrengths(strengths *[2][4]uint32, mb, left, top *macroblock, inner bool) bool {
	edges := uint16(0xfff0)
	if mb.transform8x8 {
		edges = 0x0f00
	}
	if !inner {
		edges = 0
	}
	var beside, over uint16 // the rough blocks of the neighbours, at the blocks that they touch
	columns, rows, allInter := edges, edges, mb.kind == inter
	if left != nil {
		beside, columns, allInter = left.rough>>3&0x1111, edges|15, allInter && left.kind == inter
	}
	if top != nil {
		over, rows, allInter = top.rough>>12, edges|15, allInter && top.kind == inter
	}
	if !allInter {
		l.setIntraSide(&strengths[dsp.Left], dsp.Left, mb, left, edges, transpose(mb.rough), transpose(beside))
		l.setIntraSide(&strengths[dsp.Top], dsp.Top, mb, top, edges, mb.rough, over)
		return true
	}
	roughColumns, roughRows := transpose(mb.rough|mb.rough<<1&0xeeee|beside)&columns, (mb.rough|mb.rough<<4|over)&rows
	movedColumns, movedRows := l.movedEdges(dsp.Left, mb, left, columns&^roughColumns), l.movedEdges(dsp.Top, mb, top, rows&^roughRows)
	if roughColumns|roughRows|movedColumns|movedRows == 0 {
		return false
	}
	fillStrengths(&strengths[dsp.Left], roughColumns, 2, movedColumns)
	fillStrengths(&strengths[dsp.Top], roughRows, 2, movedRows)
	return true
}

// fillStrengths gives the blocks of one mask a strength, and those of another strength 1.
func fillStrengths(strengths *[4]uint32, mask uint16, strength uint64, ones uint16) {
	first, second := spread[uint8(mask)]*strength+spread[uint8(ones)], spread[mask>>8]*strength+spread[ones>>8]
	strengths[0], strengths[1], strengths[2], strengths[3] = uint32(first), uint32(first>>32), uint32(second), uint32(second>>32)
}

// isSoft reports whether an intra macroblock is an upsampled one, whose edges need little filtering.
func (l *layer) isSoft(mb *macroblock) bool { return mb.kind == intraBase && l.scaledFrom != nil }

// setIntraSide sets the strengths of one direction where a macroblock or a neighbour is intra.
// It is given the inner edges, and the rough blocks of the macroblock and beyond its first edge.
func (l *layer) setIntraSide(strengths *[4]uint32, side int, mb, neighbour *macroblock, edges, own, beyond uint16) {
	if neighbour != nil && neighbour.kind == inter && mb.kind == inter {
		edges |= 15
	}
	switch rough := (own | own<<4 | beyond) & edges; {
	case mb.kind == inter:
		fillStrengths(strengths, rough, 2, l.movedEdges(side, mb, neighbour, edges&^rough))
	case l.isSoft(mb):
		fillStrengths(strengths, rough, 1, 0)
	default:
		fillStrengths(strengths, edges, 3, 0)
	}
	switch {
	case neighbour == nil || edges&15 != 0:
	case mb.kind != inter && !l.isSoft(mb), neighbour.kind != inter && !l.isSoft(neighbour):
		strengths[0] = 4 * wholeEdge
	case mb.kind == inter:
		strengths[0] = wholeEdge + uint32(spread[own&15])
	case neighbour.kind == inter:
		strengths[0] = wholeEdge + uint32(spread[beyond&15])
	default:
		strengths[0] = uint32(spread[(own|beyond)&15])
	}
}
