package coded

import (
	"bytes"
	"maps"
	"slices"

	"groupcast/internal/svc/bitstream"
)

// SetID names a parameter set by its kind and its id. In ascending order, a
// set comes after any that it refers to.
type SetID int

// The kinds. The id is added to them.
const (
	firstSPS SetID = iota << 8
	firstSubsetSPS
	firstPPS
)

// IsPPS reports whether the set is a picture parameter set, not a sequence one.
func (id SetID) IsPPS() bool { return id >= firstPPS }

// Number returns the id that the set has among those of its kind.
func (id SetID) Number() int { return int(id & 0xff) }

// IdentifySet returns the name of the parameter set in a unit, if there is one.
func IdentifySet(unit bitstream.Unit) (SetID, bool) {
	if !unit.Type().IsParameterSet() {
		return 0, false
	}
	var payload [12]byte
	r := bitstream.NewReader(unit[:min(len(unit), len(payload))].AppendPayload(payload[:0]), 0)
	first := firstPPS
	if unit.Type() != bitstream.TypePPS {
		r.Skip(24) // the profile, its constraints and the level
		first = firstSPS
	}
	if unit.Type() == bitstream.TypeSubsetSPS {
		first = firstSubsetSPS
	}
	return first + SetID(r.UE()&0xff), true
}

func activated(h *bitstream.SliceHeader) [2]SetID {
	first := firstSPS
	if h.SPS.Subset {
		first = firstSubsetSPS
	}
	return [2]SetID{first + SetID(h.SPS.ID), firstPPS + SetID(h.PPS.ID)}
}

// Sets holds the latest parameter set of each name, unparsed.
type Sets map[SetID]bitstream.Unit

// Add keeps a copy of each parameter set among the units.
func (s Sets) Add(units ...bitstream.Unit) {
	for _, unit := range units {
		if id, ok := IdentifySet(unit); ok && !bytes.Equal(s[id], unit) {
			s[id] = bytes.Clone(unit)
		}
	}
}

// Units returns the sets in an order that a decoder can take.
func (s Sets) Units() []bitstream.Unit {
	var units []bitstream.Unit
	for _, id := range slices.Sorted(maps.Keys(s)) {
		units = append(units, s[id])
	}
	return units
}
