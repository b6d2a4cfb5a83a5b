package merge

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"groupcast/decoderbridge/internal/container"
	"groupcast/internal/coded"
	"groupcast/internal/svc/bitstream"
)

// layerScanner reads one layer's pictures.
//
// An upper layer's parameter sets may sit inside the base layer and change
// there. Which were in force for a slice is certain only once the layers are
// aligned, and that needs the slice headers. So the sets are borrowed as the
// layer reaches the matching IDR picture, where alone an SPS can change, and
// earlier if a header cannot be read without them.
type layerScanner struct {
	coded.Scanner
	layer    *layer
	borrowed []update // not yet defined
	period   int      // IDR pictures so far
	source   name     // of the latest picture
}

func (s *layerScanner) scan(units timedUnits) error {
	var cut error // forgiven if it was the last unit: its picture then counts as missing
	count := 0
	for unit, sample := range units {
		if cut != nil {
			return cut
		}
		if count++; count > container.MaxUnits {
			return container.ErrTooManyUnits
		}
		started, err := s.scanUnit(unit)
		if err != nil {
			cut = err
			if len(s.layer.pictures) > 0 {
				cut = fmt.Errorf("after %d pictures: %w", len(s.layer.pictures), err)
			}
		}
		if started != nil {
			if started.Opens {
				s.source[1]++
			}
			if started.IDR && started.Opens {
				s.period++
			}
			s.layer.pictures = append(s.layer.pictures, picture{started, sample, s.source})
			s.noteSets(started.Before, started.IDR)
		}
	}
	s.noteSets(s.Pending(), false)
	if len(s.layer.pictures) == 0 {
		return cmp.Or(cut, errors.New("it has no pictures"))
	}
	return nil
}

func (s *layerScanner) scanUnit(unit bitstream.Unit) (*coded.Picture, error) {
	if len(s.borrowed) > 0 && unit.Type().IsSlice() && s.opensPeriod(unit) {
		for len(s.borrowed) > 0 && (s.borrowed[0].period <= s.period || s.borrowed[0].period == s.period+1 && s.borrowed[0].atIDR) {
			s.borrow()
		}
	}
	started, err := s.Scan(unit)
	for err != nil && len(s.borrowed) > 0 {
		s.borrow()
		started, err = s.Scan(unit)
	}
	return started, err
}

// opensPeriod reports whether the slice is the first of an IDR picture in this layer.
func (s *layerScanner) opensPeriod(slice bitstream.Unit) bool {
	h, err := slice.Header()
	if err != nil || !h.IDR {
		return false
	}
	var payload [8]byte
	rbsp := slice[:min(len(slice), len(payload))].AppendPayload(payload[:0])
	atFirstMb := len(rbsp) > 0 && rbsp[0]&0x80 != 0
	pictures := s.layer.pictures
	return atFirstMb && (len(pictures) == 0 || h.DQID() <= pictures[len(pictures)-1].DQID())
}

func (s *layerScanner) borrow() {
	s.Define(s.borrowed[0].sets...)
	s.Define(s.Pending()...) // the layer's own are newer
	s.borrowed = s.borrowed[1:]
}

func (s *layerScanner) noteSets(units []bitstream.Unit, atIDR bool) {
	if slices.ContainsFunc(units, func(u bitstream.Unit) bool { return u.Type().IsParameterSet() }) {
		s.layer.updates = append(s.layer.updates, update{s.period, atIDR, units})
	}
}
