package layers

import (
	"groupcast/internal/svc/bitstream"
	"groupcast/internal/svc/dsp"
)

type weightMode uint8

const (
	unweighted weightMode = iota
	explicit
	implicit
)

// weighting is how a slice mixes its predictions (8.4.2.3).
type weighting struct {
	mode weightMode
	// second is the implicit weight of list 1, in 64ths, by both reference indices.
	second [bitstream.MaxRefIdx][bitstream.MaxRefIdx]int16
}

func (w *weighting) prepare(s *Slice, poc int) {
	h := &s.Header
	switch w.mode = unweighted; {
	case h.HasWeights():
		w.mode = explicit
	case h.Type == bitstream.SliceB && h.PPS.WeightedBipred == 2:
		w.mode = implicit
		for i, first := range s.Lists[0][:h.RefCount[0]] {
			for j, second := range s.Lists[1][:h.RefCount[1]] {
				w.second[i][j] = 32
				if first.POC == second.POC || first.LongTerm || second.LongTerm {
					continue
				}
				if weight := distanceScale(poc, first.POC, second.POC) >> 2; weight >= -64 && weight <= 128 {
					w.second[i][j] = int16(weight)
				}
			}
		}
	}
}

// weightsOf returns the weights of a partition by plane, and whether they differ from a plain copy or mean.
func (l *layer) weightsOf(b *blockMotion) (weights [3]dsp.Weights, matter bool) {
	both := b.refs[0] >= 0 && b.refs[1] >= 0
	if l.weights.mode == implicit {
		second := l.weights.second[b.refs[0]&31][b.refs[1]&31]
		w := dsp.Weights{A: 64 - second, B: second, Shift: 6}
		return [3]dsp.Weights{w, w, w}, both && second != 32
	}
	table, list := &l.header.Weights, number(b.refs[0] < 0)
	for plane := range weights {
		shift := table.LogDenom[min(plane, 1)]
		neutral := bitstream.Weight{Scale: 1 << shift}
		first := table.Entries[list][b.refs[list]&31][plane]
		weights[plane], matter = dsp.Weights{A: first.Scale, Offset: first.Offset, Shift: shift}, matter || first != neutral
		if both {
			second := table.Entries[1][b.refs[1]&31][plane]
			weights[plane] = dsp.Weights{A: first.Scale, B: second.Scale, Offset: (first.Offset + second.Offset + 1) >> 1, Shift: shift + 1}
			matter = matter || second != neutral
		}
	}
	return weights, matter
}

// predictWeighted does nothing, and says so, if the weights make no difference.
func (l *layer) predictWeighted(b *blockMotion, a area) bool {
	weights, matter := l.weightsOf(b)
	if !matter {
		return false
	}
	dst, other := l.canvas(), l.canvas()
	l.compensate(dst, b, number(b.refs[0] < 0), a, false)
	if b.refs[0] >= 0 && b.refs[1] >= 0 {
		other = l.texture.spare.canvas()
		l.compensate(other, b, 1, a, false)
	}
	luma, chroma := dst.offsets(a.x, a.y)
	otherLuma, otherChroma := other.offsets(a.x, a.y)
	dsp.Weigh(dst.surface, luma, other.surface, otherLuma, a.width, a.height, &weights[0])
	for plane := range 2 {
		at, from := chroma+plane*dst.surface.Stride/2, otherChroma+plane*other.surface.Stride/2
		dsp.Weigh(dst.surface, at, other.surface, from, a.width/2, a.height/2, &weights[1+plane])
	}
	return true
}
