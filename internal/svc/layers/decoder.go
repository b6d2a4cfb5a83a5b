// Package layers turns the slices of one access unit into a picture: clauses
// 7.3.4, 7.3.5 and 8.3 to 8.7 of ITU-T H.264, and their counterparts in Annex G.
//
// Layers of one resolution form a stack, which is decoded a macroblock at a
// time from its bottom to its top. Coefficients thus add up in one small buffer,
// and are transformed once. Only where the resolution changes is a layer stored.
package layers

import (
	"groupcast/internal/svc/bitstream"
	"groupcast/internal/svc/dpb"
)

// Slice is a coded slice with all that it refers to.
type Slice struct {
	Header  bitstream.SliceHeader // with References filled in at every quality
	Payload []byte
	Lists   dpb.Lists
}

// Layer is a layer representation: the slices of one layer in one access unit.
type Layer struct {
	Slices []Slice // in order of their first macroblocks
	POC    int
	// Output receives the samples, if anybody needs them.
	Output *dpb.Frame
	// Motion receives what direct prediction needs of a base layer, if anybody does.
	Motion *dpb.Frame
}

// Decoder holds the working memory for one picture at a time. The zero value
// is ready. It is not safe for concurrent use.
type Decoder struct {
	layers  []*layer
	texture texture
}

// Decode decodes layers that each predict from the one before. It publishes
// the lines of their frames as it goes, but leaves it to the caller to finish
// them. On an error, it also returns the index of the broken layer.
func (d *Decoder) Decode(input []Layer) (broken int, err error) {
	for len(d.layers) < len(input) {
		d.layers = append(d.layers, &layer{index: len(d.layers), texture: &d.texture})
	}
	d.texture.reset()
	layers := d.layers[:len(input)]
	var lower *layer
	for i, l := range layers {
		if l.link(&input[i], lower); l.problem != "" {
			return l.failure()
		}
		lower = l
	}
	for start, end := 0, 1; start < len(layers); end++ {
		if end < len(layers) && layers[end].below != nil {
			continue
		}
		for _, l := range layers[start:end] {
			l.prepare()
		}
		if l := decodeStack(layers[start:end]); l != nil {
			return l.failure()
		}
		start = end
	}
	return 0, nil
}

// decodeStack returns the first layer that turns out broken, or nil. Layers of
// one resolution may still differ in size, if they crop each other.
func decodeStack(stack []*layer) *layer {
	var left, top, right, bottom int
	for _, l := range stack {
		left, right = min(left, l.originX), max(right, l.originX+l.width)
		top, bottom = min(top, l.originY), max(bottom, l.originY+l.height)
	}
	for y := top; y < bottom; y++ {
		for _, l := range stack {
			l.startRow(y - l.originY)
		}
		for x := left; x < right; x++ {
			for _, l := range stack {
				if column := x - l.originX; uint(column) < uint(len(l.row)) {
					l.decodeMacroblock(column)
				}
			}
		}
		for _, l := range stack {
			if l.finishRow(); l.problem != "" {
				return l
			}
		}
	}
	return nil
}

// fail notes the layer's first problem. Decoding goes on to the end of the
// row, so whoever calls it must leave values that are safe to use.
func (l *layer) fail(problem string) {
	if l.problem == "" {
		l.problem = problem
	}
}

func (l *layer) failure() (int, error) {
	return l.index, &bitstream.SyntaxError{Structure: "slice data", Problem: l.problem}
}
