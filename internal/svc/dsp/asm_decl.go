//go:build (amd64 || arm64) && !purego

package dsp

// These routines check nothing, and only asm.go may call them. Strides are in samples.

//go:noescape
func predictLumaAsm(dst *byte, dstStride int, src *byte, srcStride int, b Block, average bool)

//go:noescape
func predictChromaAsm(dst *byte, dstStride int, src *byte, srcStride int, b Block, average bool)

//go:noescape
func weighAsm(dst *byte, dstStride int, src *byte, srcStride, width, height int, a, b int16, bias int32, shift uint8)

//go:noescape
func fillPlaneAsm(dst *byte, dstStride, n int, origin, dx, dy int16)

//go:noescape
func add4x4Asm(dst *byte, dstStride int, c *int16)

//go:noescape
func addFour4x4Asm(dst *byte, dstStride int, c *Coeffs) uint8

//go:noescape
func add8x8Asm(dst *byte, dstStride int, c *Coeffs) uint8

//go:noescape
func accumulateFour4x4Asm(dst *int16, dstStride int, c *Coeffs)

//go:noescape
func accumulate8x8Asm(dst *int16, dstStride int, c *Coeffs)

//go:noescape
func addResidualAsm(dst *byte, dstStride int, src *int16, srcStride int) uint8

//go:noescape
func deblockAsm(luma, chroma *byte, stride int, strength *[2][4]uint32, limits *[3][3]Limits)

//go:noescape
func resampleLumaAsm(dst *byte, dstStride int, src *byte, srcStride int, x, y *Axis, taps *[16][4]int8)

//go:noescape
func resampleChromaAsm(dst *byte, dstStride int, src *byte, srcStride int, x, y *Axis)

//go:noescape
func resampleResidualAsm(dst *int16, dstStride int, src *int16, srcStride, size int, x, y *[2]Axis, splitRow, splitColumn int)
