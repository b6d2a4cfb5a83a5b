package svc

import "slices"

// Picture is a decoded picture, cropped. Its samples belong to the decoder: they
// must not be changed, nor kept after the function that was given them returns.
type Picture struct {
	// Width and Height are even. Cb and Cr have half of each.
	Width, Height int
	// Row n of every plane starts at n × Stride.
	Y, Cb, Cr []byte
	Stride    int

	// Layer is the layer that was decoded.
	Layer Layer
	// Held marks a repeat of the last good picture, in place of a damaged one.
	Held bool
	// FullRange says that samples span 0 to 255, not 16 to 235.
	FullRange bool
	// RateNum / RateDen is pictures a second. Both are 0 if the stream does not say.
	RateNum, RateDen int
}

// AppendI420 appends the three planes to dst, with no gaps between rows.
func (p *Picture) AppendI420(dst []byte) []byte {
	dst = slices.Grow(dst, p.Width*p.Height*3/2)
	for i, plane := range [...][]byte{p.Y, p.Cb, p.Cr} {
		shift := min(i, 1)
		for row := range p.Height >> shift {
			dst = append(dst, plane[row*p.Stride:][:p.Width>>shift]...)
		}
	}
	return dst
}
