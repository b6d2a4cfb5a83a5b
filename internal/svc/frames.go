package svc

import (
	"slices"

	"groupcast/internal/svc/bitstream"
	"groupcast/internal/svc/dpb"
)

const baselineProfile = 66 // profile_idc; it has no B slices

type frame struct {
	dpb.Frame
	lastJob int  // the last that may touch it
	held    bool // for showing
}

// framePool holds all frames, each at the index of its ID.
type framePool []*frame

// take gives a job a frame that nothing uses, with room for samples or without.
// Jobs before oldest are done.
func (p *framePool) take(j *job, oldest int, h *bitstream.SliceHeader, withSamples bool) *frame {
	var best *frame
	for _, f := range *p {
		// The one used last is the likeliest to be in a cache.
		if !f.held && f.lastJob < oldest && withSamples == (f.Width != 0) && (best == nil || f.lastJob > best.lastJob) {
			best = f
		}
	}
	if best == nil {
		best = &frame{Frame: dpb.Frame{ID: uint16(len(*p))}}
		*p = append(*p, best)
	}
	if withSamples {
		best.Resize(16*h.SPS.WidthMbs, 16*h.SPS.HeightMbs)
	}
	best.Begin()
	best.lastJob, best.Colocated, best.Window = j.number, best.Colocated[:0], h.InterLayer.ScaledRef
	j.frames = append(j.frames, best)
	return best
}

// reserveColocated makes room for the motion of a base layer's picture, if later ones may need it.
func (f *frame) reserveColocated(h *bitstream.SliceHeader) bool {
	if h.NAL.Type == bitstream.TypeSliceExtension || h.NAL.RefIdc == 0 || h.SPS.Profile == baselineProfile {
		return false
	}
	count := 4 * h.SPS.WidthMbs * h.SPS.HeightMbs
	if !h.SPS.Direct8x8Inference {
		count *= 4
	}
	f.Colocated = slices.Grow(f.Colocated, count)[:count]
	return true
}
