package bitstream

import (
	"bytes"
	"slices"
)

// Limits of the standard.
const (
	MaxRefFrames = 16 // frames that a decoder may have to keep
	MaxRefIdx    = 32 // entries in a reference picture list

	maxSPS = 32
	maxPPS = 256
)

// ParameterSets holds the latest parameter set of each kind and id. The zero
// value is empty. It is not safe for concurrent use.
type ParameterSets struct {
	sps    [maxSPS]stored[SPS]
	subset [maxSPS]stored[SPS]
	pps    [maxPPS]stored[PPS]

	scratch []byte
}

type stored[T SPS | PPS] struct {
	set  *T
	unit []byte
}

func (s *stored[T]) replace(set *T, unit Unit) { s.set, s.unit = set, append(s.unit[:0], unit...) }

// holds reports whether a set is merely repeated. Keeping the old one lets pointers be compared.
func holds[T SPS | PPS](sets []stored[T], unit Unit) bool {
	return slices.ContainsFunc(sets, func(s stored[T]) bool { return bytes.Equal(s.unit, unit) })
}

// Add stores the unit if it is a parameter set, and otherwise does nothing.
func (s *ParameterSets) Add(unit Unit) error {
	if holds(s.sps[:], unit) || holds(s.subset[:], unit) || holds(s.pps[:], unit) {
		return nil
	}
	switch unit.Type() {
	case TypeSPS, TypeSubsetSPS:
		sps, err := ParseSPS(unit)
		if err != nil {
			return err
		}
		if sps.Subset {
			s.subset[sps.ID].replace(sps, unit)
		} else {
			s.sps[sps.ID].replace(sps, unit)
		}
	case TypePPS:
		pps, err := ParsePPS(unit)
		if err != nil {
			return err
		}
		s.pps[pps.ID].replace(pps, unit)
	}
	return nil
}

// lookUp returns the sets that a slice of the given type activates, or nils.
func (s *ParameterSets) lookUp(t UnitType, ppsID int) (*SPS, *PPS) {
	pps := s.pps[ppsID].set
	switch {
	case pps == nil:
		return nil, nil
	case t == TypeSliceExtension:
		return s.subset[pps.SPSID].set, pps
	}
	return s.sps[pps.SPSID].set, pps
}
