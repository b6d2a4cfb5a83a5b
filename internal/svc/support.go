package svc

import (
	"fmt"

	"groupcast/internal/svc/bitstream"
)

// checkSupport names the first feature of a slice that we do not decode.
func checkSupport(h *bitstream.SliceHeader) error {
	var feature string
	switch sps := h.SPS; {
	case !sps.FrameMbsOnly:
		feature = "interlaced video"
	case sps.ChromaFormat != 1:
		feature = [...]string{"monochrome (4:0:0) video", "", "4:2:2 chroma", "4:4:4 chroma"}[sps.ChromaFormat]
	case sps.LumaDepth != 8 || sps.ChromaDepth != 8:
		feature = fmt.Sprintf("%d-bit samples", max(sps.LumaDepth, sps.ChromaDepth))
	case sps.TransformBypass:
		feature = "lossless coding (transform bypass)"
	case h.Type > bitstream.SliceI:
		feature = "switching (SP and SI) slices"
	case 16*max(sps.WidthMbs, sps.HeightMbs) > MaxSide || sps.WidthMbs*sps.HeightMbs > MaxMacroblocks:
		feature = fmt.Sprintf("pictures of %d×%d: the limit is %d×%d", sps.Width(), sps.Height(), MaxSide, MaxMacroblocks*256/MaxSide)
	default:
		return nil
	}
	return &UnsupportedError{Feature: feature}
}
