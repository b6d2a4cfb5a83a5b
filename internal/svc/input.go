package svc

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"groupcast/internal/svc/bitstream"
)

// maxUnitBytes is more than any access unit of the largest picture can take.
const maxUnitBytes = 64 << 20

// input cuts a stream into NAL units and parses their headers.
type input struct {
	limit    int // the DQId above which slices are dropped
	sets     bitstream.ParameterSets
	counters [8]bitstream.POCCounter // by dependency layer

	scanner  *bufio.Scanner
	buffer   []byte
	searched int // how much of the scanner's data is known to have no start code
	started  bool
	ended    bool

	prefix []byte // the prefix unit just read, if any
	// next is a slice that was read, but is not in the backlog yet.
	next     codedSlice
	nextUnit bitstream.Unit
}

func (in *input) open(stream io.Reader) {
	if in.buffer == nil {
		in.buffer = make([]byte, 256<<10)
	}
	in.scanner = bufio.NewScanner(stream)
	in.scanner.Buffer(in.buffer, maxUnitBytes)
	in.scanner.Split(in.split)
	in.searched, in.started, in.ended, in.prefix, in.nextUnit = 0, false, false, in.prefix[:0], nil
}

// split returns what lies between two start codes (Annex B).
func (in *input) split(data []byte, atEOF bool) (advance int, unit []byte, err error) {
	startCode := []byte{0, 0, 1}
	end := bytes.Index(data[in.searched:], startCode)
	switch {
	case end >= 0:
		end += in.searched
		advance = end + len(startCode)
	case atEOF && len(data) > 0:
		end, advance = len(data), len(data)
	default:
		in.searched = max(len(data)-len(startCode), 0)
		return 0, nil, nil
	}
	if !in.started {
		end = 0 // what comes before the first start code is no unit
	}
	for end > 0 && data[end-1] == 0 {
		end--
	}
	in.searched, in.started = 0, true
	return advance, data[:end], nil
}

// readAccessUnit adds the next access unit to the backlog, if there is one.
func (d *Decoder) readAccessUnit() error {
	in := &d.input
	for {
		if in.nextUnit == nil {
			if err := d.readSlice(); err != nil {
				return err
			}
		}
		previous := d.backlog.lastOpenSlice()
		if previous != nil && (in.ended || in.next.startsAccessUnit(previous)) {
			d.output.expect(d.backlog.end(), d.backlog.close())
			if !in.ended {
				return nil
			}
		}
		if in.ended {
			d.output.flush()
			return nil
		}
		in.count(previous)
		if d.backlog.add(&in.next, in.nextUnit) > maxUnitBytes {
			return errTooLarge
		}
		in.nextUnit = nil
	}
}

var errTooLarge = &UnsupportedError{Feature: fmt.Sprintf("coded pictures of more than %d MB", maxUnitBytes>>20)}

// readSlice reads units until it has the next slice, or the stream ends.
func (d *Decoder) readSlice() error {
	in := &d.input
	for in.scanner.Scan() {
		unit := bitstream.Unit(in.scanner.Bytes())
		switch {
		case len(unit) == 0:
		case unit.Type() == bitstream.TypePrefix && !isMultiview(unit):
			in.prefix = append(in.prefix[:0], unit...)
		case unit.Type().IsParameterSet():
			if err := in.sets.Add(unit); err != nil {
				d.noteDamage(0, d.backlog.end(), err)
			}
		case unit.Type() == bitstream.TypePartitionA:
			in.next, in.nextUnit = codedSlice{err: &UnsupportedError{Feature: "data partitioning"}}, unit
			return nil
		case unit.Type().IsSlice() && !isMultiview(unit) && in.parseSlice(unit):
			return nil
		}
	}
	in.ended = true
	if errors.Is(in.scanner.Err(), bufio.ErrTooLong) {
		return errTooLarge
	}
	return in.scanner.Err()
}

// isMultiview reports whether the unit belongs to MVC, of which only the base view is decoded.
func isMultiview(unit bitstream.Unit) bool {
	_, err := unit.Header()
	_, unsupported := errors.AsType[*UnsupportedError](err)
	return unsupported
}

// parseSlice makes the unit the next slice, unless it is of no use.
func (in *input) parseSlice(unit bitstream.Unit) bool {
	var prefix bitstream.Unit
	if len(in.prefix) > 0 {
		prefix, in.prefix = in.prefix, in.prefix[:0]
	}
	h := &in.next.header
	in.next.err = in.sets.ParseSliceHeader(h, unit, prefix)
	if h.NAL.DQID() > in.limit || h.RedundantCount > 0 && in.next.err == nil {
		return false
	}
	if in.next.err == nil {
		in.next.err = checkSupport(h)
	}
	in.nextUnit = unit
	return true
}

// count gives the next slice its picture order count. previous is the slice before it in its access unit, or nil.
func (in *input) count(previous *codedSlice) {
	s := &in.next
	switch dependency := s.header.NAL.Dependency; {
	case previous != nil && previous.counted && previous.header.NAL.Dependency == dependency:
		s.poc, s.counted = previous.poc, true
	case s.err == nil && s.header.NAL.Quality == 0:
		s.poc, s.counted = in.counters[dependency].Next(&s.header), true
	default:
		s.poc, s.counted = 0, false
	}
}
