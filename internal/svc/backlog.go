package svc

import (
	"slices"
	"unsafe"

	"groupcast/internal/svc/bitstream"
)

// maxBacklogBytes bounds what is kept for falling back. Damage further than
// this from an IDR picture holds the last picture instead.
const maxBacklogBytes = 16 << 20

// lookahead is how many access units are read before their turn. It settles
// the display order early, so that no picture is kept just in case.
const lookahead = bitstream.MaxRefFrames + 4

// codedSlice is a slice whose header has been parsed.
type codedSlice struct {
	header bitstream.SliceHeader
	err    error // if set, only header.NAL can be trusted
	poc    int
	// counted says that poc is valid.
	counted bool
	size    int // of the NAL unit
}

func (s *codedSlice) layer() int { return s.header.NAL.DQID() }

func (s *codedSlice) startsAccessUnit(previous *codedSlice) bool {
	if s.err == nil && previous.err == nil || s.layer() != previous.layer() {
		return s.header.StartsAccessUnit(&previous.header)
	}
	return s.header.FirstMb <= previous.header.FirstMb
}

// accessUnit is the slices of one picture, by rising layer.
type accessUnit struct {
	slices []codedSlice
	data   []byte // their NAL units, one after the other
}

func isIDR(s codedSlice) bool { return s.header.NAL.IDR }

// hasIDR reports whether some layer starts afresh here, and allIDR whether all do.
func (u accessUnit) hasIDR() bool { return slices.ContainsFunc(u.slices, isIDR) }

func (u accessUnit) allIDR() bool {
	return !slices.ContainsFunc(u.slices, func(s codedSlice) bool { return !isIDR(s) })
}

// backlog holds the access units that were read ahead, and those since the
// last IDR picture, in case a layer breaks. They are numbered in decoding order.
type backlog struct {
	start  int
	ends   []backlogPosition // of each access unit
	slices []codedSlice
	data   []byte
}

type backlogPosition struct{ slice, data int }

func (p backlogPosition) bytes() int { return p.data + p.slice*int(unsafe.Sizeof(codedSlice{})) }

func (b *backlog) end() int { return b.start + len(b.ends) }

// positionOf returns where an access unit starts.
func (b *backlog) positionOf(unit int) backlogPosition {
	if unit == b.start {
		return backlogPosition{}
	}
	return b.ends[unit-b.start-1]
}

// unit returns an access unit, which is valid until the backlog changes.
func (b *backlog) unit(n int) accessUnit {
	from, to := b.positionOf(n), b.positionOf(n+1)
	return accessUnit{b.slices[from.slice:to.slice], b.data[from.data:to.data]}
}

// reachesPast reports whether enough has been read ahead of an access unit.
func (b *backlog) reachesPast(unit int) bool {
	return b.end() >= unit+lookahead || b.positionOf(b.end()).bytes()-b.positionOf(unit).bytes() > maxBacklogBytes
}

// add appends a slice to the open access unit, and returns how much memory that has taken so far.
func (b *backlog) add(s *codedSlice, unit bitstream.Unit) int {
	s.size = len(unit)
	b.slices, b.data = append(b.slices, *s), append(b.data, unit...)
	return backlogPosition{len(b.slices), len(b.data)}.bytes() - b.positionOf(b.end()).bytes()
}

func (b *backlog) lastOpenSlice() *codedSlice {
	if len(b.slices) == b.positionOf(b.end()).slice {
		return nil
	}
	return &b.slices[len(b.slices)-1]
}

// close completes the open access unit.
func (b *backlog) close() accessUnit {
	b.ends = append(b.ends, backlogPosition{len(b.slices), len(b.data)})
	return b.unit(b.end() - 1)
}

func (b *backlog) startsAtIDR() bool { return len(b.ends) > 0 && b.unit(b.start).hasIDR() }

// release drops what falling back no longer needs, or cannot have, now that an access unit is decoded.
func (b *backlog) release(unit int) {
	if b.unit(unit).allIDR() || !b.startsAtIDR() || b.positionOf(unit).bytes() > maxBacklogBytes {
		b.dropBefore(unit)
	}
}

func (b *backlog) dropBefore(unit int) {
	cut := b.positionOf(unit)
	b.ends = slices.Delete(b.ends, 0, unit-b.start)
	for i := range b.ends {
		b.ends[i].slice, b.ends[i].data = b.ends[i].slice-cut.slice, b.ends[i].data-cut.data
	}
	b.start, b.slices, b.data = unit, slices.Delete(b.slices, 0, cut.slice), b.data[:copy(b.data, b.data[cut.data:])]
}

// clear drops everything, the open access unit too.
func (b *backlog) clear() {
	b.start, b.ends, b.slices, b.data = b.end(), b.ends[:0], b.slices[:0], b.data[:0]
}
