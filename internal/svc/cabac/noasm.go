//go:build !(amd64 || arm64) || purego

package cabac

import "groupcast/internal/svc/dsp"

func bin(d *Decoder, context int) int { return binGo(d, context) }

func mvd(d *Decoder, context, neighbours int) int { return mvdGo(d, context, neighbours) }

func pattern(d *Decoder, left, top uint8) uint8 { return patternGo(d, left, top) }

func coefficients(d *Decoder, category Category, dst *dsp.Coeffs, scan *dsp.Scan) {
	coefficientsGo(d, category, dst, scan)
}

func block(d *Decoder, category Category, increment int, dst *dsp.Coeffs, scan *dsp.Scan) bool {
	return blockGo(d, category, increment, dst, scan)
}

func fourBlocks(d *Decoder, category Category, beside, over uint, dst *dsp.Coeffs, scan *dsp.Scan) uint {
	return fourBlocksGo(d, category, beside, over, dst, scan)
}
