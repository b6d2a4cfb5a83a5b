package container

import (
	"cmp"
	"errors"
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
	l := layerTrack{Segment: segment, dqid: -1}
	sets, err := segment.Track.ParameterSets()
	if err != nil {
		return l, err
	}
	for _, sample := range segment.Samples {
		units, err := segment.Track.Units(sample.Data)
		if err != nil {
			return l, err
		}
		if i := slices.IndexFunc(units, func(u bitstream.Unit) bool { return u.Type().IsSlice() }); i >= 0 && l.dqid < 0 {
			header, _ := units[i].Header() // merging finds damage
			l.dqid = header.DQID()
		}
		l.units, sets = append(l.units, append(sets, units...)), nil
	}
	return l, nil
}
