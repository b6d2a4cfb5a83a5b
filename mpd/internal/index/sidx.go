package index

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/Eyevinn/mp4ff/mp4"
)

const boxHeader = 8

// MP4 reads the sidx box (ISO/IEC 14496-12, 8.16.3) that lies within the
// given range or, if that is empty, anywhere before the first fragment.
func MP4(read Reader, within Range) (*Index, error) {
	f := &file{read: read}
	if within.Length > 0 {
		if err := f.load(within); err != nil {
			return nil, err
		}
	}
	afterMovie := within.Offset > 0
	for offset := within.Offset; ; {
		kind, size, err := f.box(offset)
		if err != nil {
			return nil, err
		}
		switch kind {
		case "moov":
			afterMovie = true
		case "moof", "mdat":
			return nil, ErrNone
		case "sidx":
			x := &Index{Header: offset}
			if err := x.addSidx(f, offset); err != nil {
				return nil, err
			}
			if !afterMovie {
				x.Header = x.Segments[0].Offset
			}
			return x, nil
		}
		if size < boxHeader {
			return nil, fmt.Errorf("there is no MP4 box at byte %d", offset)
		}
		offset += size
	}
}

func (f *file) box(offset int64) (kind string, size int64, err error) {
	header, err := f.at(offset, boxHeader)
	if err != nil {
		return "", 0, err
	}
	if bytes.ContainsFunc(header[4:], func(c rune) bool { return c < ' ' || c > '~' }) {
		return "", 0, fmt.Errorf("there is no MP4 box at byte %d", offset)
	}
	return string(header[4:]), int64(binary.BigEndian.Uint32(header)), nil
}

// addSidx adds the segments of the box at offset, and of the boxes that it
// refers to. References lead only forwards, so it ends.
func (x *Index) addSidx(f *file, offset int64) error {
	box, err := f.sidx(offset)
	if err != nil {
		return err
	}
	if x.Timescale == 0 {
		x.Timescale = int64(box.Timescale)
	}
	if box.Timescale == 0 || int64(box.Timescale) != x.Timescale || len(box.SidxRefs) == 0 || box.FirstOffset > 1<<48 {
		return errors.New("the sidx box is damaged")
	}
	offset, start := int64(box.AnchorPoint), int64(box.EarliestPresentationTime) // mp4ff has added first_offset
	for _, ref := range box.SidxRefs {
		segment, length := Range{offset, int64(ref.ReferencedSize)}, int64(ref.SubSegmentDuration)
		if ref.ReferenceType == 1 {
			err = x.addSidx(f, offset)
		} else {
			err = x.add(segment, start, length)
		}
		if err != nil {
			return err
		}
		offset, start = offset+segment.Length, start+length
	}
	return nil
}

func (f *file) sidx(offset int64) (*mp4.SidxBox, error) {
	kind, size, err := f.box(offset)
	if err != nil {
		return nil, err
	}
	if kind != "sidx" || size < boxHeader {
		return nil, fmt.Errorf("there is no sidx box at byte %d", offset)
	}
	data, err := f.at(offset, size)
	if err != nil {
		return nil, err
	}
	box, err := mp4.DecodeBox(uint64(offset), bytes.NewReader(data))
	if err != nil {
		return nil, fmt.Errorf("the sidx box is damaged: %w", err)
	}
	return box.(*mp4.SidxBox), nil
}
