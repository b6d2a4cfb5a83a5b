package dsp

// Axis says where the samples along one side of a macroblock fall in the
// reference layer (G.6.3): sample i lies Phase[i] sixteenths after reference
// sample Offset[i]. Offsets start at 0 and rise by 0 or 1.
type Axis struct {
	Offset [16]uint8
	Phase  [16]uint8
}

// lumaTaps is the filter of Table G-9, by phase.
var lumaTaps = [16][4]int8{
	{0, 32, 0, 0}, {-1, 32, 2, -1}, {-2, 31, 4, -1}, {-3, 30, 6, -1},
	{-3, 28, 8, -1}, {-4, 26, 11, -1}, {-4, 24, 14, -2}, {-3, 22, 16, -3},
	{-3, 19, 19, -3}, {-3, 16, 22, -3}, {-2, 14, 24, -4}, {-1, 11, 26, -4},
	{-1, 8, 28, -3}, {-1, 6, 30, -3}, {-1, 4, 31, -2}, {-1, 2, 32, -1},
}

// ResampleLuma makes 16×16 samples of inter-layer intra prediction (G.8.6.2.3).
// It may read src from one sample before offset 0 to two after the last offset.
func ResampleLuma(dst *Surface, at int, src *Surface, from int, x, y *Axis) {
	resampleLuma(dst, at, src, from, x, y)
}

// ResampleChroma is ResampleLuma for 8×8 samples of both Cb and Cr. It may read
// one sample past the last offset.
func ResampleChroma(dst *Surface, at int, src *Surface, from int, x, y *Axis) {
	resampleChroma(dst, at, src, from, x, y)
}

func resampleLumaGo(dst *Surface, at int, src *Surface, from int, x, y *Axis) {
	var rows [16 + 3][16]int16
	for r := range int(y.Offset[15]) + 4 {
		line := src.Pix[from+(r-1)*src.Stride-1:]
		for i := range 16 {
			s, t := line[x.Offset[i]:][:4], &lumaTaps[x.Phase[i]&15]
			rows[r][i] = int16(s[0])*int16(t[0]) + int16(s[1])*int16(t[1]) + int16(s[2])*int16(t[2]) + int16(s[3])*int16(t[3])
		}
	}
	for j := range 16 {
		s, t := rows[y.Offset[j]:][:4], &lumaTaps[y.Phase[j]&15]
		out := dst.Pix[at+j*dst.Stride:][:16]
		for i := range out {
			out[i] = clip8((int(s[0][i])*int(t[0]) + int(s[1][i])*int(t[1]) + int(s[2][i])*int(t[2]) + int(s[3][i])*int(t[3]) + 512) >> 10)
		}
	}
}

func resampleChromaGo(dst *Surface, at int, src *Surface, from int, x, y *Axis) {
	var rows [8 + 1][8]int
	for plane := range 2 {
		for r := range int(y.Offset[7]) + 2 {
			line := src.Pix[from+plane*src.Stride/2+r*src.Stride:]
			for i := range 8 {
				s := line[x.Offset[i]:][:2]
				rows[r][i] = mix(int(s[0]), int(s[1]), x.Phase[i])
			}
		}
		for j := range 8 {
			s, out := rows[y.Offset[j]:][:2], dst.Pix[at+plane*dst.Stride/2+j*dst.Stride:][:8]
			for i := range out {
				out[i] = byte((mix(s[0][i], s[1][i], y.Phase[j]) + 128) >> 8)
			}
		}
	}
}

func mix(a, b int, sixteenths uint8) int { return 16*a + (b-a)*int(sixteenths) }

// ResidualGrid says how to resample the residual of one plane of a macroblock.
// The filter is bilinear, but does not cross the edge of a transform block:
// there a phase is 0 or 16. The window covers up to 2×2 reference macroblocks,
// whose transform sizes may differ, so each direction has two axes. Their
// offsets are the same.
type ResidualGrid struct {
	X, Y [2]Axis
	// X[1] applies from reference row SplitRow on, and Y[1] from output column SplitColumn on.
	SplitRow, SplitColumn int
}

// ResampleResidual makes size×size samples of inter-layer residual prediction
// (G.8.6.3.3), for a size of 8 or 16. It may read one sample past the last
// offset, and src must have Slack samples after that.
func ResampleResidual(dst *Residual, at int, src *Residual, from, size int, g *ResidualGrid) {
	resampleResidual(dst, at, src, from, size, g)
}

func resampleResidualGo(dst *Residual, at int, src *Residual, from, size int, g *ResidualGrid) {
	var rows [16 + 1][16]int16
	for r := range int(g.Y[0].Offset[size-1]) + 2 {
		line, x := src.Pix[from+r*src.Stride:], &g.X[0]
		if r >= g.SplitRow {
			x = &g.X[1]
		}
		for i := range rows[r][:size] {
			s := line[x.Offset[i]:][:2]
			rows[r][i] = int16(mix(int(s[0]), int(s[1]), x.Phase[i]))
		}
	}
	for j := range size {
		s, out := rows[g.Y[0].Offset[j]:][:2], dst.Pix[at+j*dst.Stride:][:size]
		phase := g.Y[0].Phase[j]
		for i := range out {
			if i == g.SplitColumn {
				phase = g.Y[1].Phase[j]
			}
			out[i] = int16((mix(int(s[0][i]), int(s[1][i]), phase) + 128) >> 8)
		}
	}
}
