package bitstream

import "bytes"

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
}

type stored[T SPS | PPS] struct {
	set  *T
	unit []byte
}

// replace keeps the old pointer if the set is merely repeated, so that pointers can be compared.
func (s *stored[T]) replace(set *T, unit Unit) {
	if !bytes.Equal(s.unit, unit) {
		s.set, s.unit = set, append(s.unit[:0], unit...)
	}
}

// Add stores the unit if it is a parameter set, and otherwise does nothing.
func (s *ParameterSets) Add(unit Unit) error {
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
