// Package spans assembles a file from pieces that arrive in any order, and may overlap.
package spans

import (
	"bytes"
	"slices"
)

type span struct{ from, to int64 }

// A Buffer is a file with holes. The zero value is empty. It is not safe for concurrent use.
type Buffer struct {
	data []byte
	held []span // in order, and neither overlapping nor touching
}

// Grow makes room for a file of the given size.
func (b *Buffer) Grow(size int64) {
	if more := int(size) - len(b.data); more > 0 {
		b.data = slices.Grow(b.data, more)[:size]
	}
}

// Put stores p at an offset. If p contradicts bytes already held, it stores
// nothing and returns false. A byte once held is never written again.
func (b *Buffer) Put(p []byte, at int64) bool {
	if len(p) == 0 {
		return true
	}
	end := at + int64(len(p))
	first := 0
	for first < len(b.held) && b.held[first].to < at {
		first++
	}
	last := first
	for ; last < len(b.held) && b.held[last].from <= end; last++ {
		from, to := max(b.held[last].from, at), min(b.held[last].to, end)
		if !bytes.Equal(b.data[from:to], p[from-at:to-at]) {
			return false
		}
	}

	b.Grow(end)
	merged, hole := span{at, end}, at
	for _, s := range b.held[first:last] {
		if hole < s.from {
			copy(b.data[hole:s.from], p[hole-at:])
		}
		hole = s.to
		merged = span{min(merged.from, s.from), max(merged.to, s.to)}
	}
	if hole < end {
		copy(b.data[hole:end], p[hole-at:])
	}
	b.held = slices.Replace(b.held, first, last, merged)
	return true
}

// NextHole returns the first offset at or after from whose byte is not held.
func (b *Buffer) NextHole(from int64) int64 {
	for _, s := range b.held {
		if s.from <= from && from < s.to {
			return s.to
		}
	}
	return from
}

// HoleEnd returns where the hole at an offset ends, or limit if that is sooner.
func (b *Buffer) HoleEnd(at, limit int64) int64 {
	for _, s := range b.held {
		if s.from > at {
			return min(s.from, limit)
		}
	}
	return limit
}

// End returns the offset after the last byte held.
func (b *Buffer) End() int64 {
	if len(b.held) == 0 {
		return 0
	}
	return b.held[len(b.held)-1].to
}

// Prefix returns the bytes before the first hole.
func (b *Buffer) Prefix() []byte { return slices.Clip(b.data[:b.NextHole(0)]) }
