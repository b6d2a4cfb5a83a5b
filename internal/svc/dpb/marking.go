package dpb

import (
	"iter"
	"slices"

	"groupcast/internal/svc/bitstream"
)

// Reference is a picture as a slice refers to it. Its frames are nil if the picture is missing.
type Reference struct {
	// Samples differs from Motion only in a reference base picture.
	Samples, Motion *Frame
	POC             int
	LongTerm        bool
}

type entry struct {
	Reference
	number int  // frame_num, or LongTermFrameIdx
	base   bool // a reference base picture
}

// Buffer holds the reference pictures of one dependency layer. The zero value
// is empty. It is not safe for concurrent use.
type Buffer struct {
	entries  []entry
	frameNum int // of the last reference picture
}

// Clear forgets all pictures.
func (b *Buffer) Clear() { b.entries, b.frameNum = b.entries[:0], 0 }

// Frames yields the frames that later pictures may refer to, some of them twice.
func (b *Buffer) Frames() iter.Seq[*Frame] {
	return func(yield func(*Frame) bool) {
		for _, e := range b.entries {
			if e.Samples != nil && (!yield(e.Samples) || !yield(e.Motion)) {
				return
			}
		}
	}
}

// Begin prepares for the picture that h, a slice of quality 0, belongs to. It
// reports whether frame_num skipped pictures, which it enters as missing (8.2.5.2).
func (b *Buffer) Begin(h *bitstream.SliceHeader) (gap bool) {
	if h.NAL.IDR {
		b.Clear()
		return false
	}
	mask := 1<<h.SPS.FrameNumBits - 1
	skipped := (h.FrameNum - b.frameNum - 1) & mask
	if skipped == 0 || h.FrameNum == b.frameNum {
		return false
	}
	for back := min(skipped, bitstream.MaxRefFrames); back > 0; back-- {
		b.frameNum = (h.FrameNum - back) & mask
		b.add(h, entry{Reference: Reference{POC: ^b.frameNum}, number: b.frameNum}) // any count that tells them apart
	}
	return true
}

// Mark applies the picture's marking, and stores it if it is a reference
// picture. base holds its base representation, if h says to store that.
func (b *Buffer) Mark(h *bitstream.SliceHeader, poc int, frame, base *Frame) {
	if h.NAL.RefIdc == 0 {
		return
	}
	current := entry{Reference: Reference{frame, frame, poc, h.Marking.LongTerm}, number: h.FrameNum}
	if current.LongTerm {
		current.number = 0
	}
	for _, operation := range h.BaseMarking.Operations[:h.BaseMarking.Count] {
		b.apply(h, operation, &current, true)
	}
	for _, operation := range h.Marking.Operations[:h.Marking.Count] {
		b.apply(h, operation, &current, false)
	}
	if b.frameNum = h.FrameNum; h.Marking.Resets() {
		b.frameNum = 0
	}
	b.add(h, current)
	if h.StoreRefBase {
		current.Samples, current.base = base, true
		b.add(h, current)
	}
}

// picNum is PicNum (8.2.4.1): frame_num, made negative if it is from before a wrap.
func picNum(h *bitstream.SliceHeader, frameNum int) int {
	if frameNum > h.FrameNum {
		return frameNum - 1<<h.SPS.FrameNumBits
	}
	return frameNum
}

// add slides the window (8.2.5.3) if the buffer is full, which adaptive marking should have prevented.
func (b *Buffer) add(h *bitstream.SliceHeader, current entry) {
	age := func(e entry) int {
		switch {
		case e.LongTerm:
			return 1 << 20
		case e.base:
			return 2*picNum(h, e.number) - 1
		}
		return 2 * picNum(h, e.number)
	}
	for len(b.entries) >= max(h.SPS.MaxRefFrames, 1) {
		oldest := 0
		for i, e := range b.entries {
			if age(e) < age(b.entries[oldest]) {
				oldest = i
			}
		}
		b.entries = slices.Delete(b.entries, oldest, oldest+1)
	}
	b.entries = append(b.entries, current)
}

// apply carries out a memory management control operation (8.2.5.4), on reference base pictures or on the others.
func (b *Buffer) apply(h *bitstream.SliceHeader, operation bitstream.MarkingOperation, current *entry, base bool) {
	drop := func(matches func(entry) bool) { b.entries = slices.DeleteFunc(b.entries, matches) }
	index := int(operation.LongTerm)
	isNamed := func(e entry) bool { return !e.LongTerm && picNum(h, e.number) == h.FrameNum-1-int(operation.Picture) }
	hasIndex := func(e entry) bool { return e.LongTerm && e.number == index }
	switch operation.Op {
	case 1:
		drop(func(e entry) bool { return e.base == base && isNamed(e) })
	case 2:
		index = int(operation.Picture)
		drop(func(e entry) bool { return e.base == base && hasIndex(e) })
	case 3:
		drop(hasIndex)
		for i, e := range b.entries {
			if isNamed(e) {
				b.entries[i].LongTerm, b.entries[i].number = true, index
			}
		}
	case 4:
		drop(func(e entry) bool { return e.LongTerm && e.number >= index })
	case 5:
		b.Clear()
		current.POC, current.number = 0, 0
	case 6:
		drop(hasIndex)
		current.LongTerm, current.number = true, index
	}
}
