// Package bitstream reads the high-level syntax of ITU-T H.264 and its Annex G
// (SVC): NAL units, parameter sets, slice headers and picture order counts.
// Section numbers in comments are the standard's.
package bitstream

import (
	"bytes"
	"iter"
	"slices"
)

// UnitType is nal_unit_type (Table 7-1).
type UnitType uint8

// The types of NAL unit that matter to a decoder of SVC.
const (
	TypeSlice          UnitType = 1
	TypePartitionA     UnitType = 2
	TypeIDR            UnitType = 5
	TypeSEI            UnitType = 6
	TypeSPS            UnitType = 7
	TypePPS            UnitType = 8
	TypeDelimiter      UnitType = 9
	TypeEndOfSequence  UnitType = 10
	TypeEndOfStream    UnitType = 11
	TypeFiller         UnitType = 12
	TypePrefix         UnitType = 14
	TypeSubsetSPS      UnitType = 15
	TypeSliceExtension UnitType = 20
)

// IsSlice reports whether units of this type hold a coded slice of any layer.
func (t UnitType) IsSlice() bool {
	return t == TypeSlice || t == TypeIDR || t == TypeSliceExtension
}

// IsParameterSet reports whether units of this type hold an SPS, a subset SPS or a PPS.
func (t UnitType) IsParameterSet() bool {
	return t == TypeSPS || t == TypePPS || t == TypeSubsetSPS
}

// Unit is a NAL unit as it is stored: header first, with its emulation
// prevention bytes, without a start code. It is never empty.
type Unit []byte

// Units yields the NAL units of an Annex B stream, without trailing zero
// bytes. They share the stream's memory.
func Units(stream []byte) iter.Seq[Unit] {
	return func(yield func(Unit) bool) {
		startCode := []byte{0, 0, 1}
		_, rest, more := bytes.Cut(stream, startCode)
		for more {
			var unit []byte
			unit, rest, more = bytes.Cut(rest, startCode)
			unit = bytes.TrimRight(unit, "\x00")
			if len(unit) > 0 && !yield(slices.Clip(unit)) {
				return
			}
		}
	}
}

// Type returns the unit's type.
func (u Unit) Type() UnitType { return UnitType(u[0] & 0x1f) }

// Header is a NAL unit header with its SVC extension (7.3.1, G.7.3.1.1). Units
// without the extension get the values of a base layer with no prefix unit.
type Header struct {
	Type             UnitType
	RefIdc           uint8
	IDR              bool
	NoInterLayerPred bool
	Dependency       uint8
	Quality          uint8
	Temporal         uint8
	UseRefBasePic    bool
	Discardable      bool
	Output           bool
}

// DQID returns 16 × dependency_id + quality_id, which orders the layers of an access unit.
func (h Header) DQID() int { return int(h.Dependency)<<4 | int(h.Quality) }

// Header parses the unit's header.
func (u Unit) Header() (Header, error) {
	h := Header{Type: u.Type(), RefIdc: u[0] >> 5 & 3, IDR: u.Type() == TypeIDR, NoInterLayerPred: true, Output: true}
	if u[0]&0x80 != 0 {
		return h, &SyntaxError{"NAL unit header", "forbidden_zero_bit is set"}
	}
	if u.headerSize() == 1 {
		return h, nil
	}
	if len(u) < 4 {
		return h, &SyntaxError{"NAL unit header", cutShort}
	}
	if u[1]&0x80 == 0 {
		return h, &UnsupportedError{"multiview coding (MVC)"}
	}
	h.IDR = u[1]&0x40 != 0
	h.NoInterLayerPred = u[2]&0x80 != 0
	h.Dependency = u[2] >> 4 & 7
	h.Quality = u[2] & 15
	h.Temporal = u[3] >> 5
	h.UseRefBasePic = u[3]&0x10 != 0
	h.Discardable = u[3]&0x08 != 0
	h.Output = u[3]&0x04 != 0
	return h, nil
}

func (u Unit) headerSize() int {
	if t := u.Type(); t == TypePrefix || t == TypeSliceExtension {
		return 4
	}
	return 1
}

// AppendPayload appends the unit's RBSP to dst: what follows the header,
// without emulation prevention bytes.
func (u Unit) AppendPayload(dst []byte) []byte {
	rest := []byte(u[min(u.headerSize(), len(u)):])
	for {
		i := bytes.Index(rest, []byte{0, 0, 3})
		if i < 0 {
			return append(dst, rest...)
		}
		dst = append(dst, rest[:i+2]...)
		rest = rest[i+3:]
	}
}
