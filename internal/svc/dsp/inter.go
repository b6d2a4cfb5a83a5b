package dsp

// Block is the size of a prediction and how it is to be made.
type Block struct {
	// Width and Height are 4, 8 or 16 for luma, and 2, 4 or 8 for chroma.
	Width, Height uint8
	// FracX and FracY are in quarter samples for luma, and in eighths for chroma.
	FracX, FracY uint8
}

// PredictLuma interpolates a block of luma (8.4.2.2.1). It may read src from two
// samples before the block to three after it, in both directions. With average
// set, the result is the rounded mean of the prediction and what dst held.
func PredictLuma(dst *Surface, at int, src *Surface, from int, b Block, average bool) {
	predictLuma(dst, at, src, from, b, average)
}

// PredictChroma interpolates a block of both Cb and Cr (8.4.2.2.2). It may read
// one sample past the block, in both directions.
func PredictChroma(dst *Surface, at int, src *Surface, from int, b Block, average bool) {
	predictChroma(dst, at, src, from, b, average)
}

// lumaBlock is a prediction in the making.
type lumaBlock [16][16]byte

func predictLumaGo(dst *Surface, at int, src *Surface, from int, b Block, average bool) {
	w, h := int(b.Width), int(b.Height)
	// A quarter sample is the mean of the two nearest whole or half samples.
	right, below := from+int(b.FracX>>1), from+int(b.FracY>>1)*src.Stride
	var p, q lumaBlock
	switch {
	case b.FracX == 0 && b.FracY == 0:
		p.whole(src, from, w, h)
	case b.FracY == 0:
		p.half(src, from, 1, w, h)
		q.whole(src, right, w, h)
	case b.FracX == 0:
		p.half(src, from, src.Stride, w, h)
		q.whole(src, below, w, h)
	case b.FracX == 2 && b.FracY == 2:
		p.centre(src, from, w, h)
	case b.FracX == 2:
		p.centre(src, from, w, h)
		q.half(src, below, 1, w, h)
	case b.FracY == 2:
		p.centre(src, from, w, h)
		q.half(src, right, src.Stride, w, h)
	default:
		p.half(src, below, 1, w, h)
		q.half(src, right, src.Stride, w, h)
	}
	for y := range h {
		if (b.FracX|b.FracY)&1 != 0 {
			storeRow(p[y][:w], q[y][:w], true)
		}
		storeRow(dst.Pix[at+y*dst.Stride:], p[y][:w], average)
	}
}

func storeRow(dst, row []byte, average bool) {
	dst = dst[:len(row)]
	if !average {
		copy(dst, row)
		return
	}
	for x, v := range row {
		dst[x] = byte((int(dst[x]) + int(v) + 1) >> 1)
	}
}

func sixTap(a, b, c, d, e, f int) int { return a + f - 5*(b+e) + 20*(c+d) }

func (p *lumaBlock) whole(src *Surface, from, w, h int) {
	for y := range h {
		copy(p[y][:w], src.Pix[from+y*src.Stride:])
	}
}

// half interpolates half way to the sample that is step further on.
func (p *lumaBlock) half(src *Surface, from, step, w, h int) {
	for y := range h {
		s := src.Pix[from+y*src.Stride-2*step:]
		a, b, c, d, e, f := s[:w], s[step:][:w], s[2*step:][:w], s[3*step:][:w], s[4*step:][:w], s[5*step:][:w]
		for x := range p[y][:w] {
			p[y][x] = clip8((sixTap(int(a[x]), int(b[x]), int(c[x]), int(d[x]), int(e[x]), int(f[x])) + 16) >> 5)
		}
	}
}

func (p *lumaBlock) centre(src *Surface, from, w, h int) {
	var rows [16 + 5][16]int16
	for y := range h + 5 {
		s := src.Pix[from+(y-2)*src.Stride-2:]
		for x := range rows[y][:w] {
			t := s[x : x+6]
			rows[y][x] = int16(sixTap(int(t[0]), int(t[1]), int(t[2]), int(t[3]), int(t[4]), int(t[5])))
		}
	}
	for y := range h {
		t := rows[y : y+6]
		for x := range p[y][:w] {
			p[y][x] = clip8((sixTap(int(t[0][x]), int(t[1][x]), int(t[2][x]), int(t[3][x]), int(t[4][x]), int(t[5][x])) + 512) >> 10)
		}
	}
}

func predictChromaGo(dst *Surface, at int, src *Surface, from int, b Block, average bool) {
	w, fx, fy := int(b.Width), int(b.FracX), int(b.FracY)
	wa, wb, wc, wd := (8-fx)*(8-fy), fx*(8-fy), (8-fx)*fy, fx*fy
	var row [8]byte
	for plane := range 2 {
		for y := range int(b.Height) {
			s := src.Pix[from+plane*src.Stride/2+y*src.Stride:]
			upper, lower := s[:w+1], s[src.Stride:][:w+1]
			for x := range row[:w] {
				row[x] = byte((wa*int(upper[x]) + wb*int(upper[x+1]) + wc*int(lower[x]) + wd*int(lower[x+1]) + 32) >> 6)
			}
			storeRow(dst.Pix[at+plane*dst.Stride/2+y*dst.Stride:], row[:w], average)
		}
	}
}
