//go:build (amd64 || arm64) && !purego

package cabac

import "groupcast/internal/svc/dsp"

// These routines are too short to afford a wrapper. Each jumps to its twin unless
// useAsm is set, and masks every index to the size of its array as the twin does.

//go:noescape
func bin(d *Decoder, context int) int

//go:noescape
func mvd(d *Decoder, context, neighbours int) int

//go:noescape
func pattern(d *Decoder, left, top uint8) uint8

//go:noescape
func coefficients(d *Decoder, category Category, dst *dsp.Coeffs, scan *dsp.Scan)

//go:noescape
func block(d *Decoder, category Category, increment int, dst *dsp.Coeffs, scan *dsp.Scan) bool

//go:noescape
func fourBlocks(d *Decoder, category Category, beside, over uint, dst *dsp.Coeffs, scan *dsp.Scan) uint

// Linters cannot see the jumps.
var _, _, _, _, _, _ = binGo, mvdGo, patternGo, coefficientsGo, blockGo, fourBlocksGo
