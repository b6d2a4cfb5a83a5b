// Package svc decodes progressive 8-bit 4:2:0 ITU-T H.264 with its scalable
// extension, Annex G. Section numbers in comments are the standard's.
package svc

import (
	"cmp"
	"fmt"

	"groupcast/internal/svc/bitstream"
)

// Larger pictures are refused before any memory is set aside for them.
const (
	MaxSide        = 4096 // luma samples
	MaxMacroblocks = 4096 * 2304 / 256
)

// Layer names a layer by its dependency_id (0 to 7) and quality_id (0 to 15).
type Layer struct{ Dependency, Quality int }

// Top is at or above every layer that a stream can have.
var Top = Layer{Dependency: 7, Quality: 15}

func (l Layer) String() string {
	return fmt.Sprintf("dependency %d, quality %d", l.Dependency, l.Quality)
}

// Compare orders layers from the base up, as cmp.Compare does numbers.
func (l Layer) Compare(other Layer) int { return cmp.Compare(l.id(), other.id()) }

// id returns DQId, which orders layers.
func (l Layer) id() int { return l.Dependency<<4 | l.Quality }

func layerOf(id int) Layer { return Layer{Dependency: id >> 4, Quality: id & 15} }

// Options configure a Decoder. The zero value decodes the top layer on every core.
type Options struct {
	// Threads is how many pictures are decoded at once; 0 means one for each core, up to eight.
	Threads int
	// Limit, if set, is the highest dependency layer to show, and the highest quality of whichever one is shown.
	Limit *Layer
}

// UnsupportedError reports a valid stream that uses a feature we do not decode.
type UnsupportedError = bitstream.UnsupportedError

// DamageError reports the first damage in a stream that was decoded to its end.
type DamageError struct {
	Layer   Layer // the layer that was broken
	Picture int   // in decoding order, from 0
	Cause   error
}

func (e *DamageError) Error() string {
	return fmt.Sprintf("picture %d (%v): %v", e.Picture, e.Layer, e.Cause)
}

func (e *DamageError) Unwrap() error { return e.Cause }
