package layers

import (
	"math/bits"
	"slices"

	"groupcast/internal/svc/bitstream"
	"groupcast/internal/svc/dsp"
)

// extent says how the reference layer lies in the current one along one axis, in luma samples.
type extent struct {
	size, reference       int // of the two layers
	offset, scaled        int // of the reference layer within the current one
	phase, referencePhase int // of chroma
}

func (e extent) isCopy() bool {
	return e.scaled == e.reference && e.offset%16 == 0 && e.phase == e.referencePhase
}

func (e extent) isAligned() bool {
	return (e.scaled == e.reference || e.scaled == 2*e.reference) && e.offset%16 == 0
}

func (e extent) overlaps() bool { return e.offset < e.size && e.offset+e.scaled > 0 }

// placement holds the variables of G.7.4.3.4 that relate two layers.
type placement struct {
	x, y extent
	// moving is CroppingChangeFlag: each picture may have its own window.
	moving bool
	// coarse says that the level asks for positions with 16 bits of fraction.
	coarse bool
}

// changesResolution is SpatialResolutionChangeFlag.
func (p placement) changesResolution() bool { return p.moving || !p.x.isCopy() || !p.y.isCopy() }

// isRestricted is RestrictedSpatialResolutionChangeFlag: no macroblock straddles two of the reference layer.
func (p placement) isRestricted() bool { return p.x.isAligned() && p.y.isAligned() }

// InterLayerHeader returns the header of the first slice that predicts from another layer, or nil.
func (l *Layer) InterLayerHeader() *bitstream.SliceHeader {
	for i := range l.Slices {
		if h := &l.Slices[i].Header; !h.NAL.NoInterLayerPred {
			return h
		}
	}
	return nil
}

func (l *layer) placementOf(lower *layer) placement {
	h := l.InterLayerHeader()
	window, phase, lowerPhase := h.InterLayer.ScaledRef, h.SPS.SVC.ChromaPhase, h.InterLayer.RefChromaPhase
	width, height := 16*l.width, 16*l.height
	return placement{
		x:      extent{width, 16 * lower.width, window.Left, width - window.Left - window.Right, phase.X, lowerPhase.X},
		y:      extent{height, 16 * lower.height, window.Top, height - window.Top - window.Bottom, phase.Y, lowerPhase.Y},
		moving: h.SPS.SVC.ExtendedSpatialScalability == 2 && h.NAL.Quality == 0,
		coarse: h.SPS.Level <= 30,
	}
}

// span says where a column or row of macroblocks falls in the reference layer.
type span struct {
	covered bool
	// blocks are the reference 4×4 blocks that give each of ours its motion (G.6.1).
	blocks [4]int
	// first and last are the reference macroblocks under the end samples. The last starts at sample split, which is 16 if they are the same.
	first, last, split int
	planes             [2]planeSpan // luma, chroma
}

// planeSpan holds the sample positions of G.6.3.
type planeSpan struct {
	// intra counts from origin, which may lie outside the picture.
	origin int
	intra  dsp.Axis

	// residual counts from residualOrigin, and covers the reference macroblocks low
	// and high. It has a variant for each choice of 8×8 transform in those two.
	residualOrigin int
	residual       [4]dsp.Axis
	low, high      int
	// boundary is where high starts, from residualOrigin; nearer is the first of our samples that is nearest to it.
	boundary, nearer int
}

// scaler holds the geometry of resampling, which seldom changes between pictures.
type scaler struct {
	placement
	restricted    bool
	columns, rows []span
	// motionX and motionY scale vectors, with 16 bits of fraction.
	motionX, motionY int

	// Scratch space.
	grid  dsp.ResidualGrid
	areas [4]area
}

func (s *scaler) configure(p placement) {
	if s.placement == p {
		return
	}
	s.placement, s.restricted = p, p.isRestricted()
	s.columns, s.rows = p.x.spans(s.columns, p.coarse), p.y.spans(s.rows, p.coarse)
	s.motionX, s.motionY = ratio(p.x.scaled, p.x.reference), ratio(p.y.scaled, p.y.reference)
}

func ratio(a, b int) int { return int((int64(a)<<16 + int64(b>>1)) / int64(b)) }

func (e extent) spans(spans []span, coarse bool) []span {
	spans = slices.Grow(spans[:0], e.size/16)[:e.size/16]
	chroma := extent{e.size / 2, e.reference / 2, e.offset / 2, e.scaled / 2, e.phase, e.referencePhase}
	e.phase, e.referencePhase = 0, 0
	shift, scale := e.precision(coarse)
	for i := range spans {
		s, start := &spans[i], 16*i-e.offset
		if *s = (span{covered: start >= 0 && start+16 <= e.scaled}); !s.covered {
			continue
		}
		sample := func(k int) int { return min(int((int64(start+k)*scale+1<<(shift-1))>>shift), e.reference-1) }
		for k := range s.blocks {
			s.blocks[k] = sample(4*k+1) >> 2
		}
		s.first, s.last = sample(0)>>4, sample(15)>>4
		for s.split < 16 && sample(s.split)>>4 == s.first {
			s.split++
		}
		s.planes[0].fill(e, start, 16, coarse)
		s.planes[1].fill(chroma, start/2, 8, coarse)
	}
	return spans
}

// precision returns the step between our samples in the reference layer, and how many bits of fraction it has.
func (e extent) precision(coarse bool) (shift int, scale int64) {
	if shift = 16; !coarse {
		shift = 31 - bits.Len(uint(e.reference-1))
	}
	return shift, (int64(e.reference)<<shift + int64(e.scaled>>1)) / int64(e.scaled)
}

// fill places the samples of one macroblock, which has size of them from start on.
func (s *planeSpan) fill(e extent, start, size int, coarse bool) {
	shift, scale := e.precision(coarse)
	add := (int64(e.reference*(2+e.phase))<<(shift-2)+int64(e.scaled>>1))/int64(e.scaled) + 1<<(shift-5)
	sixteenths := func(k int) int { return int((int64(start+k)*scale+add)>>(shift-4)) - 4*(2+e.referencePhase) }
	inside := func(position int) int { return min(max(position, 0), e.reference-1) }

	s.origin = sixteenths(0) >> 4
	s.residualOrigin = inside(s.origin)
	s.low, s.high = s.residualOrigin/size, inside(sixteenths(size-1)>>4+1)/size
	s.boundary, s.nearer = (s.low+1)*size-s.residualOrigin, size
	for k := size - 1; k >= 0; k-- {
		whole, phase := sixteenths(k)>>4, uint8(sixteenths(k)&15)
		s.intra.Offset[k], s.intra.Phase[k] = uint8(whole-s.origin), phase
		if inside(whole+int(phase>>3))/size > s.low {
			s.nearer = k
		}
		before, after := inside(whole), inside(whole+1)
		for variant := range s.residual {
			axis, block := &s.residual[variant], 4<<(variant>>(before/size-s.low)&1)
			axis.Offset[k], axis.Phase[k] = uint8(before-s.residualOrigin), phase
			if before == after {
				axis.Phase[k] = 0
			} else if after%block == 0 {
				axis.Phase[k] = phase >> 3 * 16 // the nearer sample, across the edge of a transform block
			}
		}
	}
}
