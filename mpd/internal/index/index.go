// Package index finds the segments inside a single-file representation, from
// an MP4 sidx box or WebM Cues.
package index

import (
	"errors"
	"fmt"

	"groupcast/mpd/internal/timeline"
)

const (
	// MaxSize bounds the bytes read from one file.
	MaxSize = 16 << 20
	// maxReads bounds the round trips spent on one file.
	maxReads = 1024
	// readAhead is enough for the header of most files, and for a nested sidx.
	readAhead = 16 << 10
)

// ErrNone says that a file reaches its media without having an index.
var ErrNone = errors.New("the file has no index")

var errCutShort = errors.New("the index is cut short")

// Range is a part of a file.
type Range struct{ Offset, Length int64 }

// Index lists a file's segments.
type Index struct {
	Header    int64 // how many bytes at the start of the file initialise a decoder
	Segments  []Range
	Runs      timeline.Runs
	Timescale int64
}

func (x *Index) add(segment Range, start, length int64) (err error) {
	if segment.Length <= 0 {
		return errors.New("the index lists an empty segment")
	}
	x.Segments = append(x.Segments, segment)
	x.Runs, err = x.Runs.Append(start, length)
	return err
}

// Reader returns a range of the file, or as much of it as lies before the file's end.
type Reader func(Range) ([]byte, error)

// file keeps the last range read, so that neighbouring boxes cost one request.
type file struct {
	read   Reader
	offset int64
	data   []byte
	reads  int
	bytes  int64
}

// load makes a request for the given range.
func (f *file) load(r Range) (err error) {
	if f.reads++; f.reads > maxReads {
		return fmt.Errorf("the index is in more pieces than the limit of %d", maxReads)
	}
	if r.Length > MaxSize-f.bytes {
		return fmt.Errorf("the index is larger than the limit of %d MiB", MaxSize>>20)
	}
	f.bytes += r.Length
	f.offset = r.Offset
	f.data, err = f.read(r)
	return err
}

// at returns exactly length bytes.
func (f *file) at(offset, length int64) ([]byte, error) {
	if offset < f.offset || length > int64(len(f.data))-(offset-f.offset) {
		if err := f.load(Range{offset, max(length, readAhead)}); err != nil {
			return nil, err
		}
		if int64(len(f.data)) < length {
			return nil, errCutShort
		}
	}
	return f.data[offset-f.offset:][:length], nil
}
