package dsp

// Coeffs are the scaled transform coefficients of 8×8 samples: one 8×8 block, or
// four 4×4 blocks. They are stored by columns, as Index8x8 and Index4x4 say, so
// that the first pass of a vector transform needs no transposition.
//
// Transforms wrap at 16 bits, which conforming streams never reach.
type Coeffs [64]int16

// Index8x8 returns the place in Coeffs of a coefficient of an 8×8 block.
func Index8x8(x, y int) int { return x*8 + y }

// Index4x4 returns the place in Coeffs of a coefficient of one of the four 4×4
// blocks, which are numbered in raster order.
func Index4x4(block, x, y int) int { return x*16 + block*4 + y }

// Residual is a buffer of differences from a prediction, each within ±255.
type Residual struct {
	Pix    []int16
	Stride int
}

// Add4x4 transforms one of the four blocks (8.5.12.2), adds it to the 4×4
// samples at the given offset, and zeroes its coefficients.
func Add4x4(dst *Surface, at int, c *Coeffs, block int) { add4x4(dst, at, c, block) }

// AddFour4x4 transforms four 4×4 blocks, adds them to 8×8 samples, and zeroes c.
// Bit n of the result says whether block n had a residual sample other than 0.
func AddFour4x4(dst *Surface, at int, c *Coeffs) uint8 { return addFour4x4(dst, at, c) }

// Add8x8 transforms an 8×8 block (8.5.13.2), adds it, and zeroes c. It reports
// whether any residual sample was other than 0.
func Add8x8(dst *Surface, at int, c *Coeffs) bool { return add8x8(dst, at, c) }

// AccumulateFour4x4 transforms four 4×4 blocks, adds them to a residual,
// clipping to ±255 (G.8.5.3), and zeroes c.
func AccumulateFour4x4(dst *Residual, at int, c *Coeffs) { accumulateFour4x4(dst, at, c) }

// Accumulate8x8 is AccumulateFour4x4 for an 8×8 block.
func Accumulate8x8(dst *Residual, at int, c *Coeffs) { accumulate8x8(dst, at, c) }

// AddResidual adds 8×8 residual samples to dst. Its result is as AddFour4x4's.
func AddResidual(dst *Surface, at int, src *Residual, from int) uint8 {
	return addResidual(dst, at, src, from)
}

func butterfly4(a, b, c, d int16) (w, x, y, z int16) {
	e, f, g, h := a+c, a-c, b>>1-d, b+d>>1
	return e + h, f + g, f - g, e - h
}

// inverse4x4 leaves the block's residual in r, by rows.
func inverse4x4(r *[4][4]int16, c *Coeffs, block int) {
	for y := range 4 {
		i := Index4x4(block&3, 0, y)
		r[y][0], r[y][1], r[y][2], r[y][3] = butterfly4(c[i], c[i+16], c[i+32], c[i+48])
		c[i], c[i+16], c[i+32], c[i+48] = 0, 0, 0, 0
	}
	for x := range 4 {
		a, b, c, d := butterfly4(r[0][x]+32, r[1][x], r[2][x], r[3][x])
		r[0][x], r[1][x], r[2][x], r[3][x] = a>>6, b>>6, c>>6, d>>6
	}
}

func butterfly8(v *[8]int16) {
	e0, e2, e4, e6 := v[0]+v[4], v[0]-v[4], v[2]>>1-v[6], v[2]+v[6]>>1
	e1, e3 := v[5]-v[3]-v[7]-v[7]>>1, v[1]+v[7]-v[3]-v[3]>>1
	e5, e7 := v[7]-v[1]+v[5]+v[5]>>1, v[3]+v[5]+v[1]+v[1]>>1
	f0, f2, f4, f6 := e0+e6, e2+e4, e2-e4, e0-e6
	f1, f3, f5, f7 := e1+e7>>2, e3+e5>>2, e3>>2-e5, e7-e1>>2
	v[0], v[1], v[2], v[3], v[4], v[5], v[6], v[7] = f0+f7, f2+f5, f4+f3, f6+f1, f6-f1, f4-f3, f2-f5, f0-f7
}

func inverse8x8(r *[8][8]int16, c *Coeffs) {
	for y := range 8 {
		for x := range 8 {
			r[y][x] = c[Index8x8(x, y)]
		}
		butterfly8(&r[y])
	}
	for x := range 8 {
		column := [8]int16{r[0][x] + 32, r[1][x], r[2][x], r[3][x], r[4][x], r[5][x], r[6][x], r[7][x]}
		butterfly8(&column)
		for y := range 8 {
			r[y][x] = column[y] >> 6
		}
	}
	*c = Coeffs{}
}

// addRow returns the bitwise or of the residual.
func addRow(dst []byte, residual []int16) (seen int16) {
	dst = dst[:len(residual)]
	for x, r := range residual {
		dst[x] = clip8(int(dst[x]) + int(r))
		seen |= r
	}
	return seen
}

func accumulateRow(dst, residual []int16) {
	for x, r := range residual {
		dst[x] = min(max(dst[x]+r, -255), 255)
	}
}

func add4x4Go(dst *Surface, at int, c *Coeffs, block int) bool {
	var r [4][4]int16
	inverse4x4(&r, c, block)
	var seen int16
	for y := range r {
		seen |= addRow(dst.Pix[at+y*dst.Stride:], r[y][:])
	}
	return seen != 0
}

func addFour4x4Go(dst *Surface, at int, c *Coeffs) (coded uint8) {
	for block := range 4 {
		if add4x4Go(dst, at+block&1*4+block>>1*4*dst.Stride, c, block) {
			coded |= 1 << block
		}
	}
	return coded
}

func add8x8Go(dst *Surface, at int, c *Coeffs) bool {
	var r [8][8]int16
	inverse8x8(&r, c)
	var seen int16
	for y := range r {
		seen |= addRow(dst.Pix[at+y*dst.Stride:], r[y][:])
	}
	return seen != 0
}

func accumulateFour4x4Go(dst *Residual, at int, c *Coeffs) {
	var r [4][4]int16
	for block := range 4 {
		inverse4x4(&r, c, block)
		for y := range r {
			accumulateRow(dst.Pix[at+block&1*4+(block>>1*4+y)*dst.Stride:], r[y][:])
		}
	}
}

func accumulate8x8Go(dst *Residual, at int, c *Coeffs) {
	var r [8][8]int16
	inverse8x8(&r, c)
	for y := range r {
		accumulateRow(dst.Pix[at+y*dst.Stride:], r[y][:])
	}
}

func addResidualGo(dst *Surface, at int, src *Residual, from int) (coded uint8) {
	for y := range 8 {
		for half := range 2 {
			if addRow(dst.Pix[at+y*dst.Stride+half*4:], src.Pix[from+y*src.Stride+half*4:][:4]) != 0 {
				coded |= 1 << (y>>2*2 + half)
			}
		}
	}
	return coded
}
