package dpb

import (
	"cmp"
	"slices"

	"groupcast/internal/svc/bitstream"
)

// Lists are the two reference picture lists of a slice. Entries past their ends are zero.
type Lists [2][bitstream.MaxRefIdx]Reference

// BuildLists makes the lists of a slice of the picture with the given order count.
func (b *Buffer) BuildLists(lists *Lists, h *bitstream.SliceHeader, poc int) {
	*lists = Lists{}
	var storage [2][bitstream.MaxRefFrames]entry
	var initial [2][]entry
	for list := range h.Type.Lists() {
		initial[list] = b.appendUsable(storage[list][:0], h)
		slices.SortFunc(initial[list], func(x, y entry) int {
			xGroup, xRank := x.place(h, poc, list)
			yGroup, yRank := y.place(h, poc, list)
			return cmp.Or(cmp.Compare(xGroup, yGroup), cmp.Compare(xRank, yRank))
		})
	}
	if second := initial[1]; len(second) > 1 && slices.Equal(initial[0], second) {
		second[0], second[1] = second[1], second[0]
	}
	for list := range h.Type.Lists() {
		references := lists[list][:h.RefCount[list]]
		for i := range min(len(references), len(initial[list])) {
			references[i] = initial[list][i].Reference
		}
		modify(references, initial[list], h, &h.Modifications[list])
	}
}

// appendUsable picks one version of each picture: its base representation if
// the slice asks for that and there is one, and otherwise the picture itself.
func (b *Buffer) appendUsable(dst []entry, h *bitstream.SliceHeader) []entry {
	for _, e := range b.entries {
		usable := !e.base
		if h.NAL.UseRefBasePic {
			usable = e.base || !slices.ContainsFunc(b.entries, func(other entry) bool {
				return other.base && other.LongTerm == e.LongTerm && other.number == e.number
			})
		}
		if usable && (e.Samples != nil || h.Type != bitstream.SliceB) {
			dst = append(dst, e)
		}
	}
	return dst
}

// place orders the initial lists (8.2.4.2.1, 8.2.4.2.3).
func (e *entry) place(h *bitstream.SliceHeader, poc, list int) (group, rank int) {
	switch {
	case e.LongTerm:
		return 2, e.number
	case h.Type != bitstream.SliceB:
		return 0, -picNum(h, e.number)
	case e.POC > poc:
		return 1 - list, e.POC
	}
	return list, -e.POC
}

// modify follows 8.2.4.3.
func modify(list []Reference, candidates []entry, h *bitstream.SliceHeader, m *bitstream.Modifications) {
	frameNum, mask := h.FrameNum, 1<<h.SPS.FrameNumBits-1
	for i, step := range m.Steps[:min(m.Count, len(list))] {
		number, longTerm := int(step.Value), step.Idc == 2
		if !longTerm {
			frameNum = (frameNum + (number+1)*(2*int(step.Idc)-1)) & mask
			number = frameNum
		}
		var chosen Reference
		if k := slices.IndexFunc(candidates, func(e entry) bool { return e.LongTerm == longTerm && e.number == number }); k >= 0 {
			chosen = candidates[k].Reference
		}
		// The picture leaves its later place; if it had none, the last one falls off.
		rest := list[i:]
		vacated := slices.Index(rest, chosen)
		if vacated < 0 {
			vacated = len(rest) - 1
		}
		copy(rest[1:vacated+1], rest)
		rest[0] = chosen
	}
}
