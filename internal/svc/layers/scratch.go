package layers

import (
	"slices"

	"groupcast/internal/svc/dpb"
	"groupcast/internal/svc/dsp"
)

// scratch holds the samples of one macroblock, with margins. The zero value is ready.
type scratch struct{ planes dpb.Planes }

func (s *scratch) canvas() canvas {
	if s.planes.Width == 0 {
		s.planes.Resize(16, 16)
	}
	return canvas{&s.planes.Surface, s.planes.Luma, s.planes.Chroma}
}

// planeBlocks has the bits of texture.filled that belong to each plane.
var planeBlocks = [3]uint8{15, 16, 32}

// residualCanvas is somewhere to put the residual of a macroblock, laid out like samples.
type residualCanvas struct {
	plane        *dsp.Residual
	luma, chroma int
}

// offset returns the place of one of the six blocks of texture.coeffs.
func (c residualCanvas) offset(block int) int {
	if block < 4 {
		return c.luma + quadrantOffset(block, c.plane.Stride)
	}
	return c.chroma + block&1*c.plane.Stride/2
}

// erase zeroes the blocks that have a bit in the mask.
func (c residualCanvas) erase(blocks uint8) {
	for block := 0; blocks != 0; block, blocks = block+1, blocks>>1 {
		if blocks&1 == 0 {
			continue
		}
		at := c.offset(block)
		for y := range 8 {
			*(*[8]int16)(c.plane.Pix[at+y*c.plane.Stride:]) = [8]int16{}
		}
	}
}

func (c residualCanvas) eraseArea(a area) {
	for plane, origin := range [...]int{c.luma, c.offset(4), c.offset(5)} {
		in := a.inPlane(plane)
		for y := in.y; y < in.y+in.height; y++ {
			clear(c.plane.Pix[origin+y*c.plane.Stride+in.x:][:in.width])
		}
	}
}

// inPlane returns the samples of a plane that belong to an area of luma.
func (a area) inPlane(plane int) area {
	if plane == 0 {
		return a
	}
	x, y := (a.x+1)>>1, (a.y+1)>>1
	return area{x, y, (a.x+a.width+1)>>1 - x, (a.y+a.height+1)>>1 - y}
}

// residualPlanes holds the residual of a whole layer. It is zero but for the
// blocks named in filled, so that most macroblocks cost nothing to store.
type residualPlanes struct {
	dsp.Residual
	filled        []uint8 // by macroblock, as in texture
	width, height int
}

func (r *residualPlanes) resize(width, height int) {
	if r.width == width && r.height == height {
		return
	}
	r.width, r.height, r.Stride = width, height, 16*width+32
	size := (24*height+2)*r.Stride + dsp.Slack
	r.Pix, r.filled = slices.Grow(r.Pix[:0], size)[:size], slices.Grow(r.filled[:0], width*height)[:width*height]
	clear(r.Pix)
	clear(r.filled)
}

func (r *residualPlanes) canvas(x, y int) residualCanvas {
	return residualCanvas{&r.Residual, 16 * (y*r.Stride + x), 16*r.height*r.Stride + 8*(y*r.Stride+x)}
}

// erase zeroes what an earlier picture left in a macroblock.
func (r *residualPlanes) erase(x, y int) {
	if filled := &r.filled[y*r.width+x]; *filled != 0 {
		r.canvas(x, y).erase(*filled)
		*filled = 0
	}
}

// residualScratch holds the residual of one macroblock. The zero value is ready.
type residualScratch struct{ planes residualPlanes }

func (s *residualScratch) canvas() residualCanvas {
	s.planes.resize(1, 1)
	return s.planes.canvas(0, 0)
}
