package dpb

import (
	"encoding/binary"
	"slices"

	"groupcast/internal/svc/dsp"
)

// Margin is how many luma samples surround a picture on every side. Chroma has
// half as many. A prediction that lies further out can move in to here.
const Margin = 32

// Planes holds the samples of a picture: all luma, then Cb beside Cr.
type Planes struct {
	dsp.Surface
	Width, Height int
	Luma, Chroma  int // the offsets of the first samples of luma and Cb
}

// Resize lays the planes out for a size, reusing their memory if it will do. Their contents are undefined.
func (p *Planes) Resize(width, height int) {
	p.Width, p.Height, p.Stride = width, height, width+2*Margin
	if p.Stride%512 == 0 {
		p.Stride += 64 // or a column of samples would fall into few cache sets
	}
	lumaSize := (height + 2*Margin) * p.Stride
	p.Luma, p.Chroma = Margin*(p.Stride+1), lumaSize+Margin/2*(p.Stride+1)
	size := lumaSize*3/2 + dsp.Slack
	p.Pix = slices.Grow(p.Pix[:0], size)[:size]
}

// Offsets returns where the luma and the Cb of a luma position lie.
func (p *Planes) Offsets(x, y int) (luma, chroma int) {
	return p.Luma + y*p.Stride + x, p.Chroma + y>>1*p.Stride + x>>1
}

// Extend repeats the edge samples of luma lines top to bottom, exclusive, and of their chroma, through the margins.
func (p *Planes) Extend(top, bottom int) {
	p.extendPlane(p.Luma, 0, top, bottom)
	p.extendPlane(p.Chroma, 1, top, bottom)
	p.extendPlane(p.Chroma+p.Stride/2, 1, top, bottom)
}

func (p *Planes) extendPlane(origin, shift, top, bottom int) {
	const everyByte = 0x0101010101010101
	width, height, margin := p.Width>>shift, p.Height>>shift, Margin>>shift
	line := func(y int) []byte { return p.Pix[origin+y*p.Stride-margin:][:width+2*margin] }
	for y := top >> shift; y < bottom>>shift; y++ {
		samples := line(y)
		first, last := uint64(samples[margin])*everyByte, uint64(samples[margin+width-1])*everyByte
		for x := 0; x < margin; x += 16 {
			left, right := (*[16]byte)(samples[x:]), (*[16]byte)(samples[margin+width+x:])
			binary.LittleEndian.PutUint64(left[:], first)
			binary.LittleEndian.PutUint64(left[8:], first)
			binary.LittleEndian.PutUint64(right[:], last)
			binary.LittleEndian.PutUint64(right[8:], last)
		}
	}
	for y := 0; top == 0 && y < margin; y++ {
		copy(line(-1-y), line(0))
	}
	for y := 0; bottom == p.Height && y < margin; y++ {
		copy(line(height+y), line(height-1))
	}
}
