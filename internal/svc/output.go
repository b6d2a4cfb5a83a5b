package svc

import (
	"slices"

	"groupcast/internal/svc/bitstream"
)

// output puts pictures in display order (C.4.5.3). The order comes from the
// headers alone, so it is known before the pictures are, whichever layer gives them.
type output struct {
	unsorted []expected // access units whose place is still open
	order    []int      // access units whose place is settled
	waiting  []decoded
	last     decoded // what was shown last
	picture  Picture
}

type expected struct{ unit, poc int }

type decoded struct {
	unit  int
	frame *frame
	sps   *bitstream.SPS
	layer Layer
}

// expect gives an access unit its place, by its highest layer that has an order count.
func (o *output) expect(unit int, u accessUnit) {
	var top *codedSlice
	shown := true
	for i := range u.slices {
		s := &u.slices[i]
		if s.counted && (top == nil || s.header.NAL.Dependency > top.header.NAL.Dependency) {
			top, shown = s, s.header.NAL.Output
		}
	}
	next := expected{unit: unit}
	switch {
	case u.allIDR() || top != nil && (top.header.NAL.IDR || top.header.Marking.Resets()):
		if o.flush(); top != nil && top.header.NAL.IDR {
			next.poc = top.poc
		}
	case top != nil:
		next.poc = top.poc
	case len(o.unsorted) > 0:
		next.poc = o.unsorted[len(o.unsorted)-1].poc
	}
	if !shown {
		return
	}
	place := len(o.unsorted)
	for place > 0 && o.unsorted[place-1].poc > next.poc {
		place--
	}
	if o.unsorted = slices.Insert(o.unsorted, place, next); len(o.unsorted) > bitstream.MaxRefFrames {
		o.order = append(o.order, o.unsorted[0].unit)
		o.unsorted = slices.Delete(o.unsorted, 0, 1)
	}
}

// flush settles the place of every access unit so far.
func (o *output) flush() {
	for _, e := range o.unsorted {
		o.order = append(o.order, e.unit)
	}
	o.unsorted = o.unsorted[:0]
}

// add takes the picture of a finished job, if it has one that is to be shown.
func (o *output) add(j *job) {
	isExpected := slices.Contains(o.order, j.unit) || slices.ContainsFunc(o.unsorted, func(e expected) bool { return e.unit == j.unit })
	if j.picture == nil || !isExpected {
		return
	}
	top := &j.layers[len(j.layers)-1].Slices[0].Header
	j.picture.held = true
	o.waiting = append(o.waiting, decoded{j.unit, j.picture, top.SPS, layerOf(top.NAL.DQID())})
}

// show shows the pictures that are due, given that the access units before end are decoded.
func (o *output) show(end int, show func(*Picture) error) error {
	for len(o.order) > 0 && o.order[0] < end {
		i := slices.IndexFunc(o.waiting, func(d decoded) bool { return d.unit == o.order[0] })
		if o.order = slices.Delete(o.order, 0, 1); i >= 0 {
			if o.last.frame != nil {
				o.last.frame.held = false
			}
			o.last = o.waiting[i]
			o.waiting = slices.Delete(o.waiting, i, i+1)
		}
		if o.last.frame == nil {
			continue
		}
		o.picture = o.last.cropped()
		o.picture.Held = i < 0
		if err := show(&o.picture); err != nil {
			return err
		}
	}
	return nil
}

// showAllDecoded is show for a stream that is given up at end.
func (o *output) showAllDecoded(end int, show func(*Picture) error) error {
	o.flush()
	o.order = slices.DeleteFunc(o.order, func(unit int) bool { return unit >= end })
	return o.show(end, show)
}

// discard forgets the pictures that were not shown.
func (o *output) discard() {
	for _, d := range o.waiting {
		d.frame.held = false
	}
	o.unsorted, o.order, o.waiting = o.unsorted[:0], o.order[:0], o.waiting[:0]
}

func (d decoded) cropped() Picture {
	f, vui := d.frame, d.sps.VUI
	luma, chroma := f.Offsets(d.sps.Crop.Left, d.sps.Crop.Top)
	p := Picture{
		Width: d.sps.Width(), Height: d.sps.Height(),
		Y: f.Pix[luma:], Cb: f.Pix[chroma:], Cr: f.Pix[chroma+f.Stride/2:], Stride: f.Stride,
		Layer: d.layer, FullRange: vui.FullRange,
	}
	if vui.TimeScale != 0 && vui.UnitsInTick != 0 {
		p.RateNum, p.RateDen = int(vui.TimeScale), 2*int(vui.UnitsInTick)
	}
	return p
}
