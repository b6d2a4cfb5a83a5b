// Package svc decodes progressive 8-bit 4:2:0 ITU-T H.264 with its scalable
// extension, Annex G. Section numbers in comments are the standard's.
package svc

import (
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

// Options configure a Decoder. The zero value decodes the top layer on every core.
type Options struct {
	// Threads is how many pictures are decoded at once; 0 means one for each core.
	Threads int
	// Limit, if set, is the highest layer to decode.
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
