package svc

import (
	"context"
	"io"
)

// Decoder decodes a stream, whole or in parts. It is not safe for concurrent use.
type Decoder struct{ options Options }

// NewDecoder returns a decoder that has seen no parameter sets yet.
func NewDecoder(options Options) *Decoder { return &Decoder{options: options} }

// Decode reads whole access units in Annex B form until stream ends, and calls
// show for each picture in display order, on the caller's goroutine.
func (d *Decoder) Decode(context.Context, io.Reader, func(*Picture) error) error {
	return &UnsupportedError{Feature: "slice data"}
}
