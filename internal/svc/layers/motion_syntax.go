package layers

import (
	"groupcast/internal/svc/cabac"
	"groupcast/internal/svc/dpb"
)

// partitions is what the syntax says of a macroblock's motion. Arrays of four
// are by quadrant, and filled in where a partition starts.
type partitions struct {
	shape     shape
	types     [4]subType
	inherited [4]listSet // motion_prediction_flag
	refs      [4][2]int8
	deltas    [16][2]dpb.Vector
	lower     *motion // the prediction from the reference layer, once needed
}

// readInterPrediction follows mb_pred and sub_mb_pred (7.3.5.1, 7.3.5.2, G.7.3.6.1,
// G.7.3.6.2). It reports whether the 8×8 transform may be used.
func (l *layer) readInterPrediction(mbType int) bool {
	mb, whole := l.mb, typesB[mbType]
	if l.lists == 1 {
		whole = typesP[mbType]
	} else if mbType == 0 {
		mb.flags &^= notDirect
		l.predictDirect(&mb.motion)
		return l.header.SPS.Direct8x8Inference
	}
	p := &l.partitions
	p.shape, p.inherited, p.lower, mb.shape = whole.shape, [4]listSet{}, nil, whole.shape
	if p.shape == shape8x8 {
		for i := range p.types {
			t := l.readSubType()
			if p.types[i] = t; t.shape != 0 || t.lists == 0 && !l.header.SPS.Direct8x8Inference {
				mb.shape = shape4x4
			}
		}
	} else {
		p.types[p.shape>>2&3], p.types[0] = subType{lists: whole.lists[1]}, subType{lists: whole.lists[0]}
	}
	if l.inWindow {
		l.readMotionPredFlags(p)
	}
	l.readRefs(p, l.lists == 1 && mbType == typeRef0)
	l.readDeltas(p)
	l.deriveMotion(p)
	return mb.shape != shape4x4
}

// quadrants lists, by shape, the quadrants in which partitions start.
var quadrants = [4][]uint8{{0}, {0, 1}, {0, 2}, {0, 1, 2, 3}}

func (p *partitions) starts() []uint8 { return quadrants[p.shape>>2&3] }

func (l *layer) readMotionPredFlags(p *partitions) {
	for list := range l.lists {
		for _, q := range p.starts() {
			if p.types[q&3].lists>>list&1 != 0 && l.readInterLayerFlag(l.header.InterLayer.MotionPred, cabac.MotionPred+list) {
				p.inherited[q&3] |= 1 << list
			}
		}
	}
	if p.inherited != [4]listSet{} {
		p.lower = l.lowerMotion()
	}
}

func (l *layer) readRefs(p *partitions, allZero bool) {
	for list := range p.refs[0] {
		for _, q := range p.starts() {
			ref := int8(0)
			switch {
			case p.types[q&3].lists>>list&1 == 0:
				ref = -1
			case p.inherited[q&3]>>list&1 != 0:
				if ref = p.lower.at(4 * int(q)).refs[list]; ref < 0 {
					l.fail("the reference layer has no motion to inherit")
					ref = 0
				}
			case l.header.RefCount[list] > 1 && !allZero:
				if ref = l.readRef(list, q); ref > 0 {
					l.mb.farRefs[list] |= [4]uint8{15, 5, 3, 1}[p.shape>>2&3] << q
				}
			}
			p.refs[q&3][list] = ref
		}
	}
}

// readRef reads ref_idx_lX (9.3.3.1.1.6).
func (l *layer) readRef(list int, quadrant uint8) int8 {
	count := l.header.RefCount[list]
	if !l.usesCABAC {
		if count == 2 {
			return int8(1 - l.bits.Bits(1))
		}
		return int8(l.readUE("ref_idx", count-1))
	}
	own := l.mb.farRefs[list]
	beside, over := l.left.farRefs[list]>>1&5|own<<1&10, l.top.farRefs[list]>>2|own<<2
	ref := l.cabac.Unary(cabac.RefIdx+int(beside>>quadrant&1+over>>quadrant&1*2), cabac.RefIdx+4, cabac.RefIdx+5, count)
	if ref == count {
		l.fail("ref_idx is out of range")
		return 0
	}
	return int8(ref)
}

func (l *layer) readDeltas(p *partitions) {
	if l.usesCABAC {
		l.mb.flags |= hasMvd
		l.mb.mvds = [16][2][2]uint8{}
	}
	for list := range l.lists {
		for _, q := range p.starts() {
			t := p.types[q&3]
			if t.lists>>list&1 == 0 {
				continue
			}
			for sub := 0; ; {
				block := 4*int(q) + sub
				p.deltas[block&15][list&1] = l.readDelta(list&1, block, t.shape)
				if sub = t.shape.next(sub); sub == 0 {
					break
				}
			}
		}
	}
}

func (m *macroblock) mvdAt(block, list int) [2]uint8 {
	if m.flags&hasMvd == 0 {
		return [2]uint8{}
	}
	return m.mvds[block&int(m.shape)&15][list&1]
}

// readDelta reads mvd_lX for the partition that starts at a block, in a quadrant of the given shape.
func (l *layer) readDelta(list, block int, sub shape) dpb.Vector {
	if !l.usesCABAC {
		return dpb.Vector{X: int16(l.bits.SE()), Y: int16(l.bits.SE())}
	}
	x, y := positionOf(block)
	beside, over := l.mb, l.mb
	if x == 0 {
		beside = l.left
	}
	if y == 0 {
		over = l.top
	}
	a, b := beside.mvdAt(blockAt(x-1, y), list), over.mvdAt(blockAt(x, y-1), list)
	dx := l.cabac.Mvd(cabac.MvdX, int(a[0])+int(b[0]))
	dy := l.cabac.Mvd(cabac.MvdY, int(a[1])+int(b[1]))
	magnitudes := [2]uint8{uint8(min(abs(dx), 255)), uint8(min(abs(dy), 255))}
	for _, covered := range [...]shape{0, subColumns &^ sub, subRows &^ sub, subBlocks &^ sub} {
		l.mb.mvds[(block|int(covered))&15][list&1] = magnitudes
	}
	return dpb.Vector{X: int16(dx), Y: int16(dy)}
}

func abs(v int) int { return max(v, -v) }

// deriveMotion adds the predictions to the differences (8.4.1, G.8.4.1).
func (l *layer) deriveMotion(p *partitions) {
	mb := l.mb
	for _, q := range p.starts() {
		t := p.types[q&3]
		if t.lists == 0 {
			l.predictDirectQuadrant(4 * int(q))
			continue
		}
		width := 4 >> (p.shape >> 2 & 1) >> (t.shape & subColumns)
		for sub := 0; ; {
			block := (4*int(q) + sub) & 15
			n, own := l.neighboursOf(block, width), &mb.blocks[block]
			own.refs = p.refs[q&3]
			for list, ref := range own.refs {
				var v dpb.Vector
				if ref >= 0 {
					if p.inherited[q&3]>>list&1 != 0 {
						v = p.lower.at(block).vectors[list]
					} else {
						v = n.predict(list, ref, p.shape, block)
					}
					v.X, v.Y = v.X+p.deltas[block][list].X, v.Y+p.deltas[block][list].Y
				}
				own.vectors[list] = v
			}
			if mb.shape == shape4x4 {
				for _, covered := range [...]shape{subColumns, subRows, subBlocks} {
					mb.blocks[block|int(covered&^t.shape)] = *own
				}
			}
			if sub = t.shape.next(sub); sub == 0 {
				break
			}
		}
	}
}
