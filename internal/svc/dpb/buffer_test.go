package dpb_test

import (
	"slices"
	"testing"

	"groupcast/internal/svc/bitstream"
	"groupcast/internal/svc/dpb"
)

// Frames are known by their IDs: a picture's is its order count, and its base representation's is that plus base.
const (
	base    = 1000
	missing = -1
)

type (
	header    = bitstream.SliceHeader
	operation = bitstream.MarkingOperation
)

type picture struct {
	frameNum, poc int
	operations    []operation
	storeBase     bool
}

func fill(pictures []picture) (*dpb.Buffer, *bitstream.SPS) {
	buffer, sps := new(dpb.Buffer), &bitstream.SPS{FrameNumBits: 4, MaxRefFrames: 3}
	for i, p := range pictures {
		h := header{NAL: bitstream.Header{IDR: i == 0, RefIdc: 1}, SPS: sps, FrameNum: p.frameNum}
		h.StoreRefBase, h.Marking.Count = p.storeBase, copy(h.Marking.Operations[:], p.operations)
		buffer.Begin(&h)
		buffer.Mark(&h, p.poc, &dpb.Frame{ID: uint16(p.poc)}, &dpb.Frame{ID: uint16(base + p.poc)})
	}
	return buffer, sps
}

func TestLists(t *testing.T) {
	three := []picture{{frameNum: 0, poc: 0}, {frameNum: 1, poc: 8}, {frameNum: 2, poc: 4}}
	then := func(operations ...operation) []picture {
		return append(slices.Clone(three), picture{frameNum: 3, poc: 16, operations: operations})
	}
	keys := []picture{{frameNum: 0, poc: 0}, {frameNum: 1, poc: 8, storeBase: true}}
	for name, c := range map[string]struct {
		pictures      []picture
		frameNum, poc int
		useBase       bool
		steps         []bitstream.Modification
		want          [2][]int // list 1 makes it a B slice
	}{
		"P goes by frame number":        {pictures: three, frameNum: 3, want: [2][]int{{4, 8, 0}}},
		"B goes by order count":         {pictures: three, frameNum: 3, poc: 6, want: [2][]int{{4, 0, 8}, {8, 4, 0}}},
		"equal lists swap two":          {pictures: three, frameNum: 3, poc: 10, want: [2][]int{{8, 4, 0}, {4, 8, 0}}},
		"the window slides":             {pictures: then(), frameNum: 4, want: [2][]int{{16, 4, 8}}},
		"a gap leaves missing pictures": {pictures: three, frameNum: 4, want: [2][]int{{missing, 4, 8}}},
		"frame numbers wrap": {
			pictures: []picture{{}, {frameNum: 15, poc: 30}, {frameNum: 0, poc: 32}}, frameNum: 1, want: [2][]int{{32, 30, missing}},
		},
		"operation 1 drops a picture": {pictures: then(operation{Op: 1}), frameNum: 4, want: [2][]int{{16, 8, 0}}},
		"long-term pictures come last and outlive the window": {
			pictures: then(operation{Op: 3, Picture: 2, LongTerm: 1}, operation{Op: 6}), frameNum: 4, want: [2][]int{{4, 16, 0}},
		},
		"operations 2 and 4 drop long-term pictures": {
			pictures: then(operation{Op: 3}, operation{Op: 3, Picture: 1, LongTerm: 1}, operation{Op: 4, LongTerm: 1}, operation{Op: 2}),
			frameNum: 4, want: [2][]int{{16, 0, missing}},
		},
		"operation 5 starts afresh": {pictures: then(operation{Op: 5}), frameNum: 1, want: [2][]int{{16, missing}}},
		"modification moves a picture forward": {
			pictures: three, frameNum: 3, steps: []bitstream.Modification{{Value: 1}}, want: [2][]int{{8, 4, 0}},
		},
		"modification can repeat a picture": {
			pictures: three, frameNum: 3, steps: []bitstream.Modification{{}, {Value: 15}}, want: [2][]int{{4, 4, 8}},
		},
		"base pictures are hidden":          {pictures: keys, frameNum: 2, want: [2][]int{{8, 0, missing}}},
		"key pictures prefer base pictures": {pictures: keys, frameNum: 2, useBase: true, want: [2][]int{{base + 8, 0, missing}}},
	} {
		t.Run(name, func(t *testing.T) {
			buffer, sps := fill(c.pictures)
			h := header{NAL: bitstream.Header{UseRefBasePic: c.useBase}, SPS: sps, FrameNum: c.frameNum}
			if h.RefCount = [2]int{len(c.want[0]), len(c.want[1])}; h.RefCount[1] > 0 {
				h.Type = bitstream.SliceB
			}
			h.Modifications[0].Count = copy(h.Modifications[0].Steps[:], c.steps)
			buffer.Begin(&h)
			var lists dpb.Lists
			buffer.BuildLists(&lists, &h, c.poc)
			for list, want := range c.want {
				got := slices.Repeat([]int{missing}, len(want))
				for i := range got {
					if frame := lists[list][i].Samples; frame != nil {
						got[i] = int(frame.ID)
					}
				}
				if !slices.Equal(got, want) {
					t.Errorf("list %d is %v, want %v", list, got, want)
				}
			}
		})
	}
}
