package layers

import "groupcast/internal/svc/dpb"

// predictDirect derives the motion of B_Skip and B_Direct_16x16 (8.4.1.2). An
// enhancement layer uses only the neighbours, never an earlier picture (G.8.4.1.2).
func (l *layer) predictDirect(m *motion) {
	if !l.isBaseLayer {
		m.setUniform(l.outerNeighbours().direct())
		return
	}
	if l.header.DirectSpatial {
		l.predictSpatial(m)
	} else {
		l.predictTemporal(m)
	}
}

// predictDirectQuadrant derives the motion of B_Direct_8x8.
func (l *layer) predictDirectQuadrant(first int) {
	m := &l.scratchMotion
	if l.isBaseLayer {
		l.predictDirect(m)
	} else {
		m.setUniform(l.neighboursOf(first, 2).direct())
	}
	for block := first; block < first+4; block++ {
		l.mb.blocks[block&15] = *m.at(block)
	}
}

// direct gives each list the neighbours' lowest reference index, and the usual prediction for it (8.4.1.2.2).
func (n neighbours) direct() (b blockMotion) {
	for list := range b.refs {
		// As unsigned numbers, the negative indices come last.
		ref := int8(min(uint8(n.a.refs[list]), uint8(n.b.refs[list]), uint8(n.c.refs[list])))
		if b.refs[list] = max(ref, -1); ref >= 0 {
			b.vectors[list] = n.median(list, ref)
		}
	}
	if b.refs == noMotion.refs {
		b.refs = [2]int8{}
	}
	return b
}

func (l *layer) predictSpatial(m *motion) {
	moving := l.outerNeighbours().direct()
	m.setUniform(moving)
	still := moving
	for list, ref := range still.refs {
		if ref == 0 {
			still.vectors[list] = dpb.Vector{}
		}
	}
	if still.equals(&moving) || l.slice.Lists[1][0].LongTerm {
		return
	}
	colocated, step := l.colocated(m)
	for i, c := range colocated {
		if c.RefIdx == 0 && uint16(c.Vector.X+1) <= 2 && uint16(c.Vector.Y+1) <= 2 {
			m.blocks[i*step&15] = still
		} else {
			m.blocks[i*step&15] = moving
		}
	}
	m.merge()
}

// predictTemporal follows 8.4.1.2.3.
func (l *layer) predictTemporal(m *motion) {
	earlier, later := l.slice.Lists[0][:l.header.RefCount[0]], &l.slice.Lists[1][0]
	colocated, step := l.colocated(m)
	for i, c := range colocated {
		b := &m.blocks[i*step&15]
		if *b = (blockMotion{}); c.RefIdx < 0 {
			continue
		}
		ref := 0
		for ref < len(earlier) && (earlier[ref].Motion == nil || earlier[ref].Motion.ID != c.RefID) {
			ref++
		}
		if ref == len(earlier) {
			ref = 0 // encoders do let the picture drop out of the list
		}
		v := c.Vector
		if first := &l.slice.Lists[0][ref]; !first.LongTerm && first.POC != later.POC {
			scale := distanceScale(l.POC, first.POC, later.POC)
			v = dpb.Vector{X: int16((scale*int(v.X) + 128) >> 8), Y: int16((scale*int(v.Y) + 128) >> 8)}
		}
		b.refs[0], b.vectors = int8(ref), [2]dpb.Vector{v, {X: v.X - c.Vector.X, Y: v.Y - c.Vector.Y}}
	}
	m.merge()
}

// distanceScale is DistScaleFactor, for references with different counts.
func distanceScale(current, first, second int) int {
	tb, td := min(max(current-first, -128), 127), min(max(second-first, -128), 127)
	return min(max((tb*((16384+abs(td/2))/td)+32)>>6, -1024), 1023)
}

// colocatedBlocks returns the blocks of each macroblock that direct prediction looks at (8.4.1.2.1).
func (l *layer) colocatedBlocks() []uint8 {
	if l.header.SPS.Direct8x8Inference {
		return cornerBlocks[:]
	}
	return everyBlock[:]
}

var (
	cornerBlocks = [...]uint8{0, 5, 10, 15}
	everyBlock   = [...]uint8{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15}
	// unknownMotion stands in for a picture whose base layer no layer above had any use for.
	unknownMotion = func() (blocks [16]dpb.Colocated) {
		for i := range blocks {
			blocks[i].RefIdx = -1
		}
		return blocks
	}()
)

// colocated returns the motion at this macroblock in the first picture of list
// 1. It gives m the shape for it, in which entry i belongs to block i × step.
func (l *layer) colocated(m *motion) (entries []dpb.Colocated, step int) {
	count := len(l.colocatedBlocks())
	if m.shape, step = shape8x8, 4; count == 16 {
		m.shape, step = shape4x4, 1
	}
	frame := l.slice.Lists[1][0].Motion
	if frame == nil || len(frame.Colocated) != count*l.width*l.height {
		return unknownMotion[:count], step
	}
	frame.Await(16*l.y + 1)
	return frame.Colocated[l.address*count:][:count], step
}

// storeColocated keeps the motion of the current row for later pictures.
func (l *layer) storeColocated() {
	blocks, stored := l.colocatedBlocks(), l.Motion.Colocated
	if len(stored) != len(blocks)*l.width*l.height {
		return
	}
	stored = stored[l.y*l.width*len(blocks):]
	for x := range l.row {
		mb, entries := &l.row[x], stored[x*len(blocks):][:len(blocks)]
		var c dpb.Colocated
		for i, block := range blocks {
			if i == 0 || mb.shape != shape16x16 {
				b := mb.at(int(block))
				list := number(b.refs[0] < 0)
				c = dpb.Colocated{Vector: b.vectors[list], RefIdx: b.refs[list]}
				if frame := l.Slices[mb.slice].Lists[list][c.RefIdx&31].Motion; frame != nil {
					c.RefID = frame.ID
				}
			}
			entries[i] = c
		}
	}
	if l.Motion.Width == 0 { // or else the samples set the pace
		l.Motion.Publish(16*l.y + 16)
	}
}
