// Package dsp holds the sample arithmetic of H.264 and SVC: prediction,
// transforms, deblocking and resampling. Kernels keep no state, and none
// touches memory outside its arguments, whatever their values.
//
// The hot kernels have assembly, which the generators in _asm write, and a twin
// in plain Go, which the purego build tag selects.
package dsp

//go:generate go run -C _asm ./amd64 -out ../kernels_amd64.s
//go:generate go run -C _asm ./arm64 -out ../kernels_arm64.s

// Surface is a buffer of 8-bit samples, in which kernels address a block by the
// offset of its top left sample. Luma and chroma rows have the same stride: a
// row of Cr lies beside its row of Cb, half a stride further on.
type Surface struct {
	Pix    []byte
	Stride int
}

// Slack is how many bytes a surface must have after the last sample that a
// kernel needs, so that vector loads may run past the end of a row.
const Slack = 32

func clip8(v int) byte { return byte(min(max(v, 0), 255)) }

func abs(v int) int { return max(v, -v) }
