package dsp

// Weights mix two predictions a and b (8.4.2.3) into
// (a×A + b×B + half) >> Shift + Offset, where half rounds the shift.
type Weights struct {
	A, B   int16 // -128 to 128
	Offset int16 // -128 to 127
	Shift  uint8 // 0 to 8
}

// Weigh mixes a block of one plane of dst with one of src, into dst. Sides are
// 2, 4, 8 or 16. To weigh a single prediction, pass it twice with B = 0.
func Weigh(dst *Surface, at int, src *Surface, from, width, height int, w *Weights) {
	weigh(dst, at, src, from, width, height, w)
}

func weighGo(dst *Surface, at int, src *Surface, from, width, height int, w *Weights) {
	half := 1 << w.Shift >> 1
	for y := range height {
		a, b := dst.Pix[at+y*dst.Stride:][:width], src.Pix[from+y*src.Stride:][:width]
		for x := range a {
			a[x] = clip8((int(a[x])*int(w.A)+int(b[x])*int(w.B)+half)>>w.Shift + int(w.Offset))
		}
	}
}
