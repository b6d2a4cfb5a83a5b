package layers

import (
	"math/bits"

	"groupcast/internal/svc/bitstream"
	"groupcast/internal/svc/dsp"
)

// pictureIDs tells the reference pictures of a slice apart: by list and
// reference index, modulo the array's length. No picture is 0.
type pictureIDs [2][2 * bitstream.MaxRefIdx]uint16

func (ids *pictureIDs) of(b *blockMotion) uint32 {
	return uint32(ids[0][b.refs[0]&63]) | uint32(ids[1][b.refs[1]&63])<<16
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

// movedEdges returns those of the wanted parts of edges whose two sides move apart.
func (l *layer) movedEdges(side int, mb, neighbour *macroblock, wanted uint16) (moved uint16) {
	side &= 1
	if wanted&15 != 0 {
		moved = l.movedEdge(side, 0, neighbour, mb)
	}
	if mb.shape&(shape8x16<<side) == 0 {
		return moved & wanted
	}
	for edge := 1; edge < 4; edge++ {
		if (edge == 2 || mb.shape == shape4x4) && wanted>>(4*edge)&15 != 0 {
			moved |= l.movedEdge(side, edge, mb, mb) << (4 * edge)
		}
	}
	return moved & wanted
}

// movedEdge compares the blocks along an edge of q with those of p before it,
// once for each pair of partitions. They move apart if they use other pictures,
// or vectors that differ by a whole sample, whichever way the lists are paired.
func (l *layer) movedEdge(side, edge int, p, q *macroblock) (moved uint16) {
	side &= 1
	both := p.shape | q.shape
	step := 4 >> (both >> (3 - side) & 1) >> (both & 1)
	pBlocks, qBlocks := &facing[side][(edge-1)&3], &facing[side][edge&3]
	pIDs, qIDs := &l.pictures[p.slice], &l.pictures[q.slice]
	for i, run := 0, uint16(1)<<(step&7)-1; i < 4; i += step {
		a, b := p.at(int(pBlocks[i&3])), q.at(int(qBlocks[i&3]))
		aIDs, bIDs, aVectors, bVectors := pIDs.of(a), qIDs.of(b), a.packed(), b.packed()
		straight := uint64(aIDs^bIDs) | farApart(aVectors, bVectors)
		crossed := uint64(aIDs^bits.RotateLeft32(bIDs, 16)) | farApart(aVectors, bits.RotateLeft64(bVectors, 32))
		moved |= run << (i & 3) * uint16(number(straight != 0)&number(crossed != 0))
	}
	return moved
}

// farApart is not 0 if any of four packed components differ by 4 or more. Valid ones fit in 14 bits.
func farApart(a, b uint64) uint64 {
	const each, top = 0x0001000100010001, 0x8000800080008000
	shifted := (a&^top + 3*each | top) - b&^top // 0 to 6 where near
	return (shifted&^top + (0x7fff-6)*each) & top
}
