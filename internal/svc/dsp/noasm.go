//go:build !(amd64 || arm64) || purego

package dsp

func predictLuma(dst *Surface, at int, src *Surface, from int, b Block, average bool) {
	predictLumaGo(dst, at, src, from, b, average)
}

func predictChroma(dst *Surface, at int, src *Surface, from int, b Block, average bool) {
	predictChromaGo(dst, at, src, from, b, average)
}

func weigh(dst *Surface, at int, src *Surface, from, width, height int, w *Weights) {
	weighGo(dst, at, src, from, width, height, w)
}

func fillPlane(s *Surface, at, n int, origin, dx, dy int16) { fillPlaneGo(s, at, n, origin, dx, dy) }

func add4x4(dst *Surface, at int, c *Coeffs, block int)  { add4x4Go(dst, at, c, block) }
func addFour4x4(dst *Surface, at int, c *Coeffs) uint8   { return addFour4x4Go(dst, at, c) }
func add8x8(dst *Surface, at int, c *Coeffs) bool        { return add8x8Go(dst, at, c) }
func accumulateFour4x4(dst *Residual, at int, c *Coeffs) { accumulateFour4x4Go(dst, at, c) }
func accumulate8x8(dst *Residual, at int, c *Coeffs)     { accumulate8x8Go(dst, at, c) }

func addResidual(dst *Surface, at int, src *Residual, from int) uint8 {
	return addResidualGo(dst, at, src, from)
}

func deblock(s *Surface, luma, chroma int, e *Edges) { deblockGo(s, luma, chroma, e) }

func resampleLuma(dst *Surface, at int, src *Surface, from int, x, y *Axis) {
	resampleLumaGo(dst, at, src, from, x, y)
}

func resampleChroma(dst *Surface, at int, src *Surface, from int, x, y *Axis) {
	resampleChromaGo(dst, at, src, from, x, y)
}

func resampleResidual(dst *Residual, at int, src *Residual, from, size int, g *ResidualGrid) {
	resampleResidualGo(dst, at, src, from, size, g)
}
