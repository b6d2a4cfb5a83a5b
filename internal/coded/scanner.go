package coded

import (
	"errors"
	"slices"

	"groupcast/internal/svc/bitstream"
)

// ErrNoParameterSets reports a slice whose parameter sets have not been seen.
var ErrNoParameterSets = errors.New("its parameter sets are missing")

// Scanner groups units into pictures. It drops the units that no decoder of SVC
// needs, among them the ends of sequence and of stream, which would be wrong
// in the middle of joined chunks. The zero value is ready.
type Scanner struct {
	sets     bitstream.ParameterSets
	previous bitstream.SliceHeader
	picture  *Picture // the latest
	paired   bool     // it has both its fields
	before   []bitstream.Unit
	prefix   bitstream.Unit
}

// Define gives the scanner parameter sets from outside the stream.
func (s *Scanner) Define(units ...bitstream.Unit) {
	for _, unit := range units {
		_ = s.sets.Add(unit) // a damaged set matters only to a slice that uses it
	}
}

// Scan takes the next unit, and returns the picture that it starts, if it
// starts one. That picture grows until the next is returned. After an error
// the scanner is as it was.
func (s *Scanner) Scan(unit bitstream.Unit) (*Picture, error) {
	switch t := unit.Type(); {
	case t.IsSlice():
		return s.scanSlice(unit)
	case t == bitstream.TypePartitionA:
		return nil, &bitstream.UnsupportedError{Feature: "data partitioning"}
	case t == bitstream.TypePrefix:
		s.prefix = unit
	case t.IsParameterSet(), t == bitstream.TypeSEI, t == bitstream.TypeDelimiter:
		s.Define(unit)
		s.before = append(s.before, unit)
	}
	return nil, nil
}

// Pending returns the units that wait for a picture to precede.
func (s *Scanner) Pending() []bitstream.Unit { return s.before }

func (s *Scanner) scanSlice(unit bitstream.Unit) (started *Picture, err error) {
	var h bitstream.SliceHeader
	if err := s.sets.ParseSliceHeader(&h, unit, s.prefix); err != nil {
		if _, invalid := unit.Header(); invalid == nil && h.SPS == nil {
			return nil, ErrNoParameterSets
		}
		return nil, err
	}
	opens := s.picture == nil || h.StartsAccessUnit(&s.previous)
	if opens && s.isSecondField(&h) {
		opens, s.paired = false, true
	}
	if opens || h.NAL.DQID() != s.picture.DQID() {
		started = &Picture{
			Header: h.NAL, SPS: h.SPS, FrameNum: h.FrameNum, Opens: opens,
			Prefixed: s.prefix != nil || h.NAL.Type == bitstream.TypeSliceExtension,
			pocLsb:   h.POCLsb, deltaBottom: h.DeltaPOCBottom, delta: h.DeltaPOC, resets: h.Marking.Resets(),
		}
		if h.NAL.Quality > 0 && !opens {
			started.resets = s.picture.resets // only quality 0 carries the marking
		}
		s.picture, s.paired = started, false
	}
	s.extend(&h, unit)
	s.previous = h
	return started, nil
}

func (s *Scanner) isSecondField(h *bitstream.SliceHeader) bool {
	first := &s.previous
	return h.Field && first.Field && !s.paired && h.Bottom != first.Bottom &&
		h.FrameNum == first.FrameNum && h.NAL.DQID() == first.NAL.DQID()
}

func (s *Scanner) extend(h *bitstream.SliceHeader, unit bitstream.Unit) {
	p := s.picture
	if !h.NAL.NoInterLayerPred {
		p.NoInterLayerPred, p.RefDependency = false, uint8(h.InterLayer.RefDQID>>4)
		if h.NAL.Quality > 0 {
			p.RefDependency = h.NAL.Dependency
		}
	}
	for _, id := range activated(h) {
		if !slices.Contains(p.Uses, id) {
			p.Uses = append(p.Uses, id)
		}
	}
	if len(p.Slices) == 0 {
		p.Before = s.before
	} else {
		p.Slices = append(p.Slices, s.before...) // a second field may have SEI and a PPS of its own
	}
	if s.prefix != nil && h.NAL.Type != bitstream.TypeSliceExtension {
		p.Slices = append(p.Slices, s.prefix)
	}
	p.Slices = append(p.Slices, unit)
	s.before, s.prefix = nil, nil
}
