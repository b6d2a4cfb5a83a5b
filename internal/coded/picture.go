// Package coded groups the NAL units of an H.264 or SVC stream into the coded
// pictures of each layer. Packaging takes streams apart along these lines, and
// merging puts them together again.
package coded

import (
	"cmp"

	"groupcast/internal/svc/bitstream"
)

// Picture is one layer's share of an access unit.
type Picture struct {
	bitstream.Header
	SPS      *bitstream.SPS
	FrameNum int
	// Prefixed is false for a base picture without prefix units, whose temporal level is unknown.
	Prefixed bool
	// RefDependency is the dependency layer that it is predicted from, unless NoInterLayerPred.
	RefDependency uint8
	// Opens tells that it is the first picture of an access unit in the stream that was scanned.
	Opens bool

	Before []bitstream.Unit // the delimiter, parameter sets and SEI that precede it
	Slices []bitstream.Unit // with their prefix units
	Uses   []SetID          // the parameter sets that the slices activate

	// What a Counter needs. A whole slice header is ten times the size of a Picture.
	pocLsb, deltaBottom int
	delta               [2]int
	resets              bool
}

// Place is a picture's position in output order.
type Place struct {
	Period int // rises at each IDR picture, and wherever else the counts start afresh
	POC    int
}

// Compare orders places as cmp.Compare does.
func (p Place) Compare(q Place) int {
	return cmp.Or(cmp.Compare(p.Period, q.Period), cmp.Compare(p.POC, q.POC))
}

// Counter finds the places of one layer's pictures. The zero value is ready,
// and a copy goes on independently.
type Counter struct {
	poc    bitstream.POCCounter
	period int
}

// Next returns the place of the next picture in decoding order.
func (c *Counter) Next(p *Picture) Place {
	h := bitstream.SliceHeader{
		NAL: p.Header, SPS: p.SPS, FrameNum: p.FrameNum,
		POCLsb: p.pocLsb, DeltaPOCBottom: p.deltaBottom, DeltaPOC: p.delta,
	}
	if p.resets {
		h.Marking.Adaptive, h.Marking.Count, h.Marking.Operations[0].Op = true, 1, 5
	}
	poc := c.poc.Next(&h)
	if p.IDR || p.resets {
		c.period++
	}
	if p.resets {
		poc = 0
	}
	return Place{c.period, poc}
}

// Append appends units to an Annex B stream, each after a four-byte start code.
func Append(stream []byte, units ...bitstream.Unit) []byte {
	for _, unit := range units {
		stream = append(append(stream, 0, 0, 0, 1), unit...)
	}
	return stream
}
