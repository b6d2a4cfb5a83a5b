package layers

import (
	"groupcast/internal/svc/bitstream"
	"groupcast/internal/svc/cabac"
	"groupcast/internal/svc/dpb"
)

const cutShort = "it is cut short"

// sliceState is the part of a layer's state that belongs to its current slice.
type sliceState struct {
	slice      *Slice
	header     *bitstream.SliceHeader
	sliceIndex int
	sliceStart int // macroblock addresses
	sliceEnd   int

	lists       int  // 0 in an I slice, 1 in a P slice, 2 in a B slice
	isBaseLayer bool // the slice is plain AVC
	predicted   bool // from another layer
	usesCABAC   bool
	qp          int // as parsed
	hadQPDelta  bool
	skipRun     int // of CAVLC; -1 before it is read

	references [2][bitstream.MaxRefIdx]*dpb.Frame // nil where unusable
	weights    weighting

	bits  bitstream.Reader
	cabac cabac.Decoder
}

func (l *layer) startSlice() {
	l.sliceIndex++
	l.slice = &l.Slices[l.sliceIndex]
	h := &l.slice.Header
	l.header, l.sliceStart, l.sliceEnd = h, l.address, l.width*l.height
	if next := l.sliceIndex + 1; next < len(l.Slices) {
		l.sliceEnd = l.Slices[next].Header.FirstMb
	}
	l.lists, l.isBaseLayer = h.Type.Lists(), h.NAL.Type != bitstream.TypeSliceExtension
	l.predicted = !h.NAL.NoInterLayerPred && (l.below != nil || l.scaledFrom != nil)
	l.qp, l.hadQPDelta, l.skipRun = h.QP, false, -1
	l.scales.update(h)
	if l.Output != nil {
		l.bindReferences()
		l.weights.prepare(l.slice, l.POC)
	}

	skipped := h.InterLayer.SkippedMbs
	if skipped != 0 && skipped != l.sliceEnd-l.sliceStart {
		l.fail("a skipped slice has the wrong length")
	}
	if l.usesCABAC = h.PPS.CABAC && skipped == 0; l.usesCABAC {
		l.cabac.Reset(min(l.lists, 1)*(1+h.CABACInit), h.QP)
		l.cabac.Start(l.slice.Payload, (h.DataBit+7)/8)
	} else {
		l.bits = bitstream.NewReader(l.slice.Payload, h.DataBit)
	}
}

func (l *layer) bindReferences() {
	var ids pictureIDs
	l.references = [2][bitstream.MaxRefIdx]*dpb.Frame{}
	for list := range l.lists {
		for i, reference := range l.slice.Lists[list][:l.header.RefCount[list]] {
			if frame := reference.Samples; frame != nil && frame.Width == l.planes.Width && frame.Height == l.planes.Height {
				l.references[list][i], ids[list][i] = frame, frame.ID+1
			}
		}
	}
	l.pictures = append(l.pictures[:l.sliceIndex], ids)
}

// isSkipped reads mb_skip_flag or mb_skip_run (7.3.4).
func (l *layer) isSkipped() bool {
	if l.usesCABAC {
		context := cabac.SkipP + (l.lists-1)*(cabac.SkipB-cabac.SkipP)
		return l.cabac.Flag(context + l.neighboursWith(notSkipped))
	}
	if l.skipRun < 0 {
		l.skipRun = int(min(l.bits.UE(), 1<<24))
	}
	l.skipRun--
	return l.skipRun >= 0
}

// endSlice checks that the data, which has ended or not, ends where the next slice starts.
func (l *layer) endSlice(ended bool) {
	if !l.usesCABAC {
		ended = l.skipRun <= 0 && !l.bits.More()
	}
	switch {
	case l.overrun():
		l.fail(cutShort)
	case !ended || l.address != l.sliceEnd:
		l.fail("a slice does not end where the next one starts")
	}
}

func (l *layer) overrun() bool {
	if l.usesCABAC {
		return l.cabac.Overrun()
	}
	return l.bits.Overrun()
}
