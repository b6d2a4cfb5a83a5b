package layers

import (
	"groupcast/internal/svc/bitstream"
	"groupcast/internal/svc/dsp"
)

// filter is the state of a layer's deblocking (8.7, G.8.7).
type filter struct {
	// forResampling is set where only intra macroblocks are filtered, as the layer above says (G.8.7.1).
	forResampling *bitstream.Deblocking
	// twoPasses says that some slice wants its boundaries filtered after everything else.
	twoPasses bool

	// These follow the slice of the macroblock being filtered.
	slice    int32
	controls bitstream.Deblocking
	limits   [52]dsp.Limits // by mean quantiser
	chromaQP [2][64]uint8   // by luma quantiser
	qps      [3][2]uint8    // of the two sides, for which edges.Limits is valid
	edges    dsp.Edges
}

// The values of disable_deblocking_filter_idc (G.7.4.3.4). Adding lumaOnly to 1, 2 or 3 gives the rest.
const (
	filterOff        = 1
	filterWithin     = 2
	filterWithinThen = 3
	lumaOnly         = 3
)

func (f *filter) prepare(l *layer) {
	f.forResampling, f.twoPasses, f.slice = nil, false, -1
	if l.whole && l.Output == nil {
		f.forResampling = &l.above.InterLayerHeader().InterLayer.Deblocking
	}
	for i := 0; l.whole && i < len(l.Slices); i++ {
		idc := f.controlsOf(&l.Slices[i].Header).Disable
		f.twoPasses = f.twoPasses || idc == filterWithinThen || idc == filterWithinThen+lumaOnly
	}
}

func (f *filter) controlsOf(h *bitstream.SliceHeader) bitstream.Deblocking {
	if f.forResampling != nil {
		return *f.forResampling
	}
	return h.Deblocking
}

func (f *filter) enterSlice(index int32, h *bitstream.SliceHeader) {
	f.slice, f.controls = index, f.controlsOf(h)
	f.qps = [3][2]uint8{{0xff}, {0xff}, {0xff}}
	for qp := range f.limits {
		a, b := min(max(qp+f.controls.AlphaOffset, 0), 51), min(max(qp+f.controls.BetaOffset, 0), 51)
		f.limits[qp] = dsp.Limits{Alpha: alphas[a], Beta: betas[b], Clip: [4]uint8{0, clips[0][a], clips[1][a], clips[2][a]}}
		for plane, offset := range h.PPS.ChromaQPOffset {
			f.chromaQP[plane][qp] = chromaQP(qp + offset)
		}
	}
}

// setLimits follows 8.7.2.2 for one kind of edge.
func (f *filter) setLimits(edge int, p, q uint8) {
	f.qps[edge] = [2]uint8{p, q}
	limits := &f.edges.Limits[edge]
	*limits = [3]dsp.Limits{f.limits[(p+q+1)>>1]}
	for plane := 0; plane < 2 && f.controls.Disable <= lumaOnly; plane++ {
		limits[1+plane] = f.limits[(f.chromaQP[plane][p&63]+f.chromaQP[plane][q&63]+1)>>1]
	}
}

// filterRow filters a row of macroblocks, in the first pass or the second.
func (l *layer) filterRow(y int, second bool) {
	f, row, above := &l.filter, l.rowAt(y), l.rowAt(max(y-1, 0))
	luma, chroma := l.planes.Offsets(0, 16*y)
	for x := range row {
		mb := &row[x]
		if f.forResampling != nil && mb.kind == inter {
			continue
		}
		if mb.slice != f.slice {
			f.enterSlice(mb.slice, &l.Slices[mb.slice].Header)
		}
		if f.controls.Disable == filterOff {
			continue
		}
		var left, top *macroblock
		if x > 0 && f.crosses(mb, &row[x-1], second) {
			left = &row[x-1]
			if f.qps[dsp.Left] != [2]uint8{left.filterQP, mb.filterQP} {
				f.setLimits(dsp.Left, left.filterQP, mb.filterQP)
			}
		}
		if y > 0 && f.crosses(mb, &above[x], second) {
			top = &above[x]
			if f.qps[dsp.Top] != [2]uint8{top.filterQP, mb.filterQP} {
				f.setLimits(dsp.Top, top.filterQP, mb.filterQP)
			}
		}
		if !l.setStrengths(&f.edges.Strength, mb, left, top, !second) {
			continue
		}
		if f.qps[dsp.Inner][0] != mb.filterQP {
			f.setLimits(dsp.Inner, mb.filterQP, mb.filterQP)
		}
		dsp.Deblock(&l.planes.Surface, luma+16*x, chroma+8*x, &f.edges)
	}
}

// crosses reports whether the edge between a macroblock and a neighbour is filtered in this pass.
func (f *filter) crosses(mb, neighbour *macroblock, second bool) bool {
	if f.forResampling != nil && neighbour.kind == inter {
		return false
	}
	if idc := f.controls.Disable; mb.slice != neighbour.slice && idc != 0 && idc != filterOff+lumaOnly {
		return second && idc%lumaOnly == 0
	}
	return !second
}

// Tables 8-16 and 8-17, in which everything below index 16 is 0.
var (
	alphas = [52]uint8{
		16: 4, 4, 5, 6, 7, 8, 9, 10, 12, 13, 15, 17, 20, 22, 25, 28, 32, 36,
		40, 45, 50, 56, 63, 71, 80, 90, 101, 113, 127, 144, 162, 182, 203, 226, 255, 255,
	}
	betas = [52]uint8{
		16: 2, 2, 2, 3, 3, 3, 3, 4, 4, 4, 6, 6, 7, 7, 8, 8, 9, 9, 10, 10, 11, 11, 12, 12, 13, 13, 14, 14, 15, 15, 16, 16, 17, 17, 18, 18,
	}
	clips = [3][52]uint8{
		{23: 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 4, 4, 4, 5, 6, 6, 7, 8, 9, 10, 11, 13},
		{21: 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 4, 4, 5, 5, 6, 7, 8, 8, 10, 11, 12, 13, 15, 17},
		{17: 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 4, 4, 4, 5, 6, 6, 7, 8, 9, 10, 11, 13, 14, 16, 18, 20, 23, 25},
	}
)
