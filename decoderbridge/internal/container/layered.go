package container

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"groupcast/internal/svc/bitstream"
)

// layerTrack is a track's samples as NAL units.
type layerTrack struct {
	*Segment
	units [][]bitstream.Unit // of each sample
	dqid  int                // of its first slice
}

// joinTracks makes whole access units of SVC layers that have a track each in
// one segment, as MP4Box writes them unless told to part them.
func joinTracks(segments []*Segment) (*Segment, error) {
	if len(segments) == 1 {
		return segments[0], nil
	}
	var layers []layerTrack
	for _, segment := range segments {
		l, err := openTrack(segment)
		if err != nil {
			return nil, err
		}
		layers = append(layers, l)
	}
	slices.SortStableFunc(layers, func(a, b layerTrack) int { return cmp.Compare(a.dqid, b.dqid) })

	// The top layer has every picture; one below may have a lower frame rate.
	joined := &Segment{layers[0].Track, slices.Clone(layers[len(layers)-1].Samples)}
	joined.Track.Config, joined.Track.ScalableConfig = joined.Track.fourByteConfig(), nil
	byTime := map[time.Duration]*Sample{}
	for i := range joined.Samples {
		sample := &joined.Samples[i]
		byTime[sample.PTS], sample.Data = sample, nil
	}
	for _, l := range layers {
		for i, units := range l.units {
			sample := byTime[l.Samples[i].PTS]
			if sample == nil {
				return nil, errors.New("its tracks do not have the same pictures")
			}
			sample.Data = AppendUnits(sample.Data, units)
		}
	}
	return joined, nil
}

// openTrack puts the track's parameter sets into its first sample.
func openTrack(segment *Segment) (layerTrack, error) {
	l := layerTrack{Segment: segment}
	sets, samples, err := segment.Units()
	if err != nil || len(samples) == 0 {
		return l, err
	}
	if i := slices.IndexFunc(samples[0], func(u bitstream.Unit) bool { return u.Type().IsSlice() }); i >= 0 {
		header, _ := samples[0][i].Header() // merging finds damage
		l.dqid = header.DQID()
	}
	samples[0] = append(sets, samples[0]...)
	l.units = samples
	return l, nil
}

// MaxUnits bounds the NAL units of a segment, far above real use: a minute of
// 1080p at 60 pictures a second, with a slice for each row of macroblocks.
const MaxUnits = 1 << 18

// ErrTooManyUnits reports a segment that is over MaxUnits.
var ErrTooManyUnits = fmt.Errorf("it has more than %d NAL units", MaxUnits)

// Units returns the NAL units of an H.264 track's configuration, and those of each sample.
func (s *Segment) Units() (sets []bitstream.Unit, samples [][]bitstream.Unit, err error) {
	if sets, err = s.Track.ParameterSets(); err != nil {
		return nil, nil, err
	}
	count := 0
	var has [32]bool // by type
	note := func(units []bitstream.Unit) {
		for _, unit := range units {
			has[unit.Type()] = true
		}
		count += len(units)
	}
	note(sets)
	for _, sample := range s.Samples {
		units, err := s.Track.Units(sample.Data)
		if err != nil {
			return nil, nil, err
		}
		if note(units); count > MaxUnits {
			return nil, nil, ErrTooManyUnits
		}
		samples = append(samples, units)
	}
	// Where the base has a lower frame rate, MP4Box fills its gaps with copies
	// of upper pictures, whose parameter sets that track lacks.
	if (has[bitstream.TypeIDR] || has[bitstream.TypeSlice]) && !has[bitstream.TypeSubsetSPS] {
		for i := range samples {
			samples[i] = slices.DeleteFunc(samples[i], func(u bitstream.Unit) bool { return u.Type() == bitstream.TypeSliceExtension })
		}
	}
	return sets, samples, nil
}
