package layers

import (
	"sync"

	"groupcast/internal/svc/bitstream"
	"groupcast/internal/svc/dsp"
)

// The zig-zag scans of 8.5.6 and 8.5.7, as the column and row of each position.
var zigZag4x4, zigZag8x8 = zigZag(4), zigZag(8)

func zigZag(side int) (scan [][2]int) {
	for diagonal := range 2*side - 1 {
		for step := range diagonal + 1 {
			x, y := step, diagonal-step
			if diagonal&1 != 0 {
				x, y = y, x
			}
			if x < side && y < side {
				scan = append(scan, [2]int{x, y})
			}
		}
	}
	return scan
}

// places holds the values of dsp.Scan.Place.
var places = func() (p struct {
	of4x4   [4][64]uint8 // by block within the quadrant
	of8x8   [64]uint8
	inOrder [64]uint8
}) {
	for i, at := range zigZag8x8 {
		p.of8x8[i], p.inOrder[i] = uint8(dsp.Index8x8(at[0], at[1])), uint8(i)
	}
	for block := range p.of4x4 {
		for i, at := range zigZag4x4 {
			p.of4x4[block][i] = uint8(dsp.Index4x4(block, at[0], at[1]))
		}
	}
	return p
}()

var unitScale = func() (scale [64]int32) {
	for i := range scale {
		scale[i] = dsp.UnitScale
	}
	return scale
}()

// scaleTable holds the values of dsp.Scan.Scale, by scaling list and quantiser (8.5.9).
type scaleTable [8][52][64]int32

func (t *scaleTable) fill(lists *bitstream.ScalingLists) {
	for qp := range t[0] {
		for list := range t {
			scan, norm := zigZag4x4, normAdjust4x4
			if list >= 6 {
				scan, norm = zigZag8x8, normAdjust8x8
			}
			for i, at := range scan {
				t[list][qp][i] = int32(lists[list][i]) * norm(qp%6, at[0], at[1]) << (qp / 6)
			}
		}
	}
}

// normAdjust4x4 is that of 8.5.9, times 4 so that both sizes share one final shift.
func normAdjust4x4(m, x, y int) int32 {
	return 4 * [6][3]int32{{10, 13, 16}, {11, 14, 18}, {13, 16, 20}, {14, 18, 23}, {16, 20, 25}, {18, 23, 29}}[m][x&1+y&1]
}

func normAdjust8x8(m, x, y int) int32 {
	class := [4][4]uint8{{0, 3, 4, 3}, {3, 1, 5, 1}, {4, 5, 2, 5}, {3, 1, 5, 1}}[y&3][x&3]
	return [6][6]int32{
		{20, 18, 32, 19, 25, 24}, {22, 19, 35, 21, 28, 26}, {26, 23, 42, 24, 33, 31},
		{28, 25, 45, 26, 35, 33}, {32, 28, 51, 30, 40, 38}, {36, 32, 58, 34, 46, 43},
	}[m][class]
}

var (
	flatLists  = new(bitstream.PPS).ScalingLists(new(bitstream.SPS))
	flatScales = sync.OnceValue(func() *scaleTable {
		t := new(scaleTable)
		t.fill(&flatLists)
		return t
	})
)

// scaleCache holds the scales and chroma quantisers of the parameter sets last used.
type scaleCache struct {
	table    *scaleTable
	chromaQP [2][64]uint8

	sps         *bitstream.SPS
	pps         *bitstream.PPS
	custom      *scaleTable
	customLists bitstream.ScalingLists
}

func (c *scaleCache) update(h *bitstream.SliceHeader) {
	if c.sps == h.SPS && c.pps == h.PPS {
		return
	}
	c.sps, c.pps, c.table = h.SPS, h.PPS, flatScales()
	for plane, offset := range h.PPS.ChromaQPOffset {
		for qp := range c.chromaQP[plane] {
			c.chromaQP[plane][qp] = chromaQP(qp + offset)
		}
	}
	lists := h.PPS.ScalingLists(h.SPS)
	if lists == flatLists {
		return
	}
	if c.custom == nil {
		c.custom = new(scaleTable)
	}
	if c.table = c.custom; lists != c.customLists {
		c.customLists = lists
		c.custom.fill(&c.customLists)
	}
}

// chromaQP is Table 8-15.
func chromaQP(index int) uint8 {
	if index < 30 {
		return uint8(max(index, 0))
	}
	return [...]uint8{29, 30, 31, 32, 32, 33, 34, 34, 35, 35, 36, 36, 37, 37, 37, 38, 38, 38, 39, 39, 39, 39}[min(index, 51)-30]
}

// scaleOf returns the scales of a plane of the current macroblock.
func (l *layer) scaleOf(plane int) *[64]int32 {
	mb := l.mb
	isInter := number(mb.kind == inter)
	switch {
	case plane > 0:
		return &l.scales.table[3*isInter+plane][l.scales.chromaQP[plane-1][mb.qp&63]]
	case mb.transform8x8:
		return &l.scales.table[6+isInter][mb.qp]
	}
	return &l.scales.table[3*isInter][mb.qp]
}
