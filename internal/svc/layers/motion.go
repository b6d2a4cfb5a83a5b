package layers

import "groupcast/internal/svc/dpb"

// blockMotion is the motion of a partition. A list that is not used has a negative index and a zero vector.
type blockMotion struct {
	vectors [2]dpb.Vector
	refs    [2]int8
}

func (b *blockMotion) isIntra() bool { return b.refs[0]&b.refs[1] < 0 }

// equals is ==, which the compiler would turn into a call.
func (b *blockMotion) equals(other *blockMotion) bool {
	return b.vectors == other.vectors && b.refs == other.refs
}

// packed returns both vectors, which the compiler loads at once.
func (b *blockMotion) packed() uint64 {
	v := &b.vectors
	return uint64(uint16(v[0].X)) | uint64(uint16(v[0].Y))<<16 | uint64(uint16(v[1].X))<<32 | uint64(uint16(v[1].Y))<<48
}

var noMotion = blockMotion{refs: [2]int8{-1, -1}}

// shape says how a macroblock is split. Its 4×4 blocks are numbered as in
// Figure 6-10, where each bit of a number chooses one half. A shape has the
// bits that matter, so masking a number with it gives the partition's first block.
type shape uint8

const (
	subColumns shape = 1 << iota
	subRows
	shape8x16
	shape16x8

	shape16x16 shape = 0
	subBlocks        = subColumns | subRows
	shape8x8         = shape8x16 | shape16x8
	shape4x4         = shape8x8 | subBlocks
)

// next returns the first block of the partition after the given one, or 0 after the last.
func (s shape) next(block int) int { return (block - int(s)) & int(s) }

// blockAt returns the number of the 4×4 block in a column and row, modulo 4.
func blockAt(x, y int) int { return x&1 | y&1<<1 | x&2<<1 | y&2<<2 }

// positionOf is the inverse of blockAt.
func positionOf(block int) (x, y int) { return block&1 | block>>1&2, block>>1&1 | block>>2&2 }

// motion is the motion of a macroblock. Only the first block of each partition
// is filled in, which saves most of the work for all but the finest shape.
type motion struct {
	shape  shape
	blocks [16]blockMotion
}

func (m *motion) at(block int) *blockMotion { return &m.blocks[block&int(m.shape)&15] }

func (m *motion) setUniform(b blockMotion) { m.shape, m.blocks[0] = shape16x16, b }

// merge picks the coarsest shape that describes the same motion.
func (m *motion) merge() {
	b := &m.blocks
	if m.shape == shape4x4 {
		for i := range b {
			if !b[i].equals(&b[i&12]) {
				return
			}
		}
	}
	m.shape = shape16x16
	if !b[0].equals(&b[4]) || !b[8].equals(&b[12]) {
		m.shape |= shape8x16
	}
	if !b[0].equals(&b[8]) || !b[4].equals(&b[12]) {
		m.shape |= shape16x8
	}
}

// neighbours are the partitions A, B and C of 8.4.1.3.2.
type neighbours struct{ a, b, c *blockMotion }

// outerNeighbours returns those of the whole macroblock.
func (l *layer) outerNeighbours() neighbours {
	n := neighbours{a: l.left.at(5), b: l.top.at(10)}
	if topRight := l.topRight(); topRight != &absent {
		n.c = topRight.at(10)
	} else {
		n.c = l.topLeft().at(15)
	}
	return n
}

// neighboursOf returns those of a partition, given its first block and its width in blocks.
func (l *layer) neighboursOf(block, width int) neighbours {
	x, y := positionOf(block)
	beside, over := l.mb, l.mb
	if x == 0 {
		beside = l.left
	}
	if y == 0 {
		over = l.top
	}
	n := neighbours{a: beside.at(blockAt(x-1, y)), b: over.at(blockAt(x, y-1))}

	corner, cornerBlock := over, blockAt(x+width, y-1)
	switch {
	case y == 0 && x+width == 4:
		corner = l.topRight()
	case y > 0 && (x+width == 4 || cornerBlock > block):
		corner = &absent
	}
	if corner == &absent {
		corner, cornerBlock = over, blockAt(x-1, y-1)
		if block == 0 {
			corner = l.topLeft()
		} else if x == 0 {
			corner = l.left
		}
	}
	n.c = corner.at(cornerBlock)
	return n
}

// median predicts a vector (8.4.1.3.1).
func (n neighbours) median(list int, ref int8) dpb.Vector {
	list &= 1
	a, b, c := n.a.vectors[list], n.b.vectors[list], n.c.vectors[list]
	switch number(n.a.refs[list] == ref) | number(n.b.refs[list] == ref)<<1 | number(n.c.refs[list] == ref)<<2 {
	case 0:
		if n.b == n.c && n.b == &absent.blocks[0] {
			return a
		}
	case 1:
		return a
	case 2:
		return b
	case 4:
		return c
	}
	return dpb.Vector{X: middle(a.X, b.X, c.X), Y: middle(a.Y, b.Y, c.Y)}
}

func middle(a, b, c int16) int16 { return max(min(a, b), min(max(a, b), c)) }

// predict is median, except that the halves of a macroblock each prefer one neighbour (8.4.1.3).
func (n neighbours) predict(list int, ref int8, s shape, block int) dpb.Vector {
	if s != shape16x8 && s != shape8x16 {
		return n.median(list, ref)
	}
	preferred := n.a
	if s == shape16x8 && block == 0 {
		preferred = n.b
	} else if s == shape8x16 && block != 0 {
		preferred = n.c
	}
	if preferred.refs[list&1] == ref {
		return preferred.vectors[list&1]
	}
	return n.median(list, ref)
}

// skipVector returns the vector of P_Skip (8.4.1.1).
func (l *layer) skipVector() dpb.Vector {
	isStill := func(b *blockMotion) bool { return b.refs[0] == 0 && b.vectors[0] == dpb.Vector{} }
	if l.left == &absent || l.top == &absent || isStill(l.left.at(5)) || isStill(l.top.at(10)) {
		return dpb.Vector{}
	}
	return l.outerNeighbours().median(0, 0)
}
