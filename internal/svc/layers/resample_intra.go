package layers

import "groupcast/internal/svc/dsp"

// overlayIntra handles an inter macroblock that lies partly over intra ones of
// the reference layer. It replaces the prediction in those areas, and returns them (G.8.4.2.2).
func (l *layer) overlayIntra() []area {
	s, lower := &l.scaler, l.scaledFrom
	if s.restricted {
		return nil
	}
	x, y, areas := &s.columns[l.x], &s.rows[l.y], s.areas[:0]
	for corner := range 4 {
		column, row, a := x.first, y.first, area{0, 0, x.split, y.split}
		if corner&1 != 0 {
			column, a.x, a.width = x.last, x.split, 16-x.split
		}
		if corner&2 != 0 {
			row, a.y, a.height = y.last, y.split, 16-y.split
		}
		if a.width > 0 && a.height > 0 && lower.macroblocks[row*lower.width+column].kind != inter {
			areas = append(areas, a)
		}
	}
	if len(areas) == 0 {
		return nil
	}
	dst, src := l.canvas(), l.texture.spare.canvas()
	l.resampleIntra(src)
	for _, a := range areas {
		for plane := range 3 {
			in := a.inPlane(plane)
			for row := in.y; row < in.y+in.height; row++ {
				copy(dst.line(plane, in.x, row), src.line(plane, in.x, row)[:in.width])
			}
		}
	}
	return areas
}

// line returns the samples of a plane from a position on.
func (c canvas) line(plane, x, y int) []byte {
	origin, stride := c.luma, c.surface.Stride
	if plane > 0 {
		origin = c.chroma + (plane-1)*stride/2
	}
	return c.surface.Pix[origin+y*stride+x:]
}

// resampleIntra predicts the macroblock from the intra samples of a lower resolution (G.8.6.2).
func (l *layer) resampleIntra(dst canvas) {
	column, row := &l.scaler.columns[l.x], &l.scaler.rows[l.y]
	source := intraSource{layer: l.scaledFrom, slice: -1}
	if l.header.InterLayer.ConstrainedResampling {
		for corner := 0; corner < 4 && source.slice < 0; corner++ {
			if x, y := column.blocks[corner&1*3]>>2, row.blocks[corner>>1*3]>>2; source.has(x, y) {
				source.slice = source.macroblocks[y*source.width+x].slice
			}
		}
	}

	x, y := &column.planes[0], &row.planes[0]
	window := area{x.origin - 1, y.origin - 1, int(x.intra.Offset[15]) + 4, int(y.intra.Offset[15]) + 4}
	src, at := source.samples(window, 0)
	dsp.ResampleLuma(dst.surface, dst.luma, src, at+src.Stride+1, &x.intra, &y.intra)

	x, y = &column.planes[1], &row.planes[1]
	window = area{x.origin, y.origin, int(x.intra.Offset[7]) + 2, int(y.intra.Offset[7]) + 2}
	src, at = source.samples(window, 1)
	dsp.ResampleChroma(dst.surface, dst.chroma, src, at, &x.intra, &y.intra)
}

// intraSource is the intra macroblocks of a reference layer, or of one of its slices.
type intraSource struct {
	*layer
	slice int32 // or -1
}

func (s intraSource) has(x, y int) bool {
	if uint(x) >= uint(s.width) || uint(y) >= uint(s.height) {
		return false
	}
	mb := &s.macroblocks[y*s.width+x]
	return mb.kind != inter && (s.slice < 0 || mb.slice == s.slice)
}

// samples returns a surface and the offset in it of a window of luma, or of both
// chroma planes if shift is 1. What the source lacks there is made up (G.8.6.2.2).
func (s intraSource) samples(window area, shift int) (*dsp.Surface, int) {
	picture, side := canvas{&s.planes.Surface, s.planes.Luma, s.planes.Chroma}, 4-shift
	complete := true
	for y := window.y >> side; y <= (window.y+window.height-1)>>side; y++ {
		for x := window.x >> side; x <= (window.x+window.width-1)>>side; x++ {
			complete = complete && s.has(x, y)
		}
	}
	if complete {
		return picture.surface, [2]int{picture.luma, picture.chroma}[shift] + window.y*picture.surface.Stride + window.x
	}
	built := s.texture.window.canvas()
	half := 8 >> shift
	for y := window.y &^ (half - 1); y < window.y+window.height; y += half {
		for x := window.x &^ (half - 1); x < window.x+window.width; x += half {
			left, top := max(x, window.x), max(y, window.y)
			part := area{left, top, min(x+half, window.x+window.width) - left, min(y+half, window.y+window.height) - top}
			for plane := shift; plane <= 2*shift; plane++ {
				s.buildQuadrant(built.line(plane, left-window.x, top-window.y), built.surface.Stride, picture, plane, part)
			}
		}
	}
	return built.surface, [2]int{built.luma, built.chroma}[shift]
}

// buildQuadrant fills in part of a quadrant of one macroblock. If the source lacks
// the macroblock, the samples come from the neighbours that the quadrant touches.
func (s intraSource) buildQuadrant(dst []byte, stride int, picture canvas, plane int, part area) {
	side := 4 - min(plane, 1)
	mbX, mbY := part.x>>side, part.y>>side
	if s.has(mbX, mbY) {
		for y := range part.height {
			copy(dst[y*stride:], picture.line(plane, part.x, part.y+y)[:part.width])
		}
		return
	}
	// The nearest corner outside the macroblock, and the way from there into it.
	stepX, stepY := 1-2*(part.x>>(side-1)&1), 1-2*(part.y>>(side-1)&1)
	cornerX, cornerY := mbX<<side+number(stepX < 0)<<side-number(stepX > 0), mbY<<side+number(stepY < 0)<<side-number(stepY > 0)
	beside, over, diagonal := s.has(mbX-stepX, mbY), s.has(mbX, mbY-stepY), s.has(mbX-stepX, mbY-stepY)
	if !beside && !over && !diagonal {
		return // too far from any intra sample to be used
	}
	// border runs along the column beside the quadrant towards the corner, which is at 8, and on along the row.
	var border [17]int
	for i := range 1<<(side-1) + 1 {
		border[8-i], border[8+i] = int(picture.line(plane, cornerX, cornerY+i*stepY)[0]), int(picture.line(plane, cornerX+i*stepX, cornerY)[0])
	}
	if !diagonal {
		border[8] = (border[7] + border[9] + 1) >> 1
	}
	for y := range part.height {
		down := (part.y + y - cornerY) * stepY
		for x := range part.width {
			across := (part.x + x - cornerX) * stepX
			at := 8 + across*number(over) - down*number(beside)
			value := border[at]
			if beside && over {
				value = (border[at-1] + 2*value + border[at+1] + 2) >> 2
			}
			dst[y*stride+x] = byte(value)
		}
	}
}
