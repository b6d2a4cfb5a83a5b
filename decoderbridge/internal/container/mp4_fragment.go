package container

import (
	"cmp"
	"errors"
	"slices"

	"github.com/Eyevinn/mp4ff/mp4"
)

// mp4Reader gathers the samples of the movie fragments of a segment.
type mp4Reader struct {
	data    []byte
	tracks  map[uint32]*mp4Track
	present []*mp4Track // those with fragments, since the layers of SVC may share one initialization segment
	taken   int         // bytes in samples so far
	count   int         // of samples
}

func demuxMP4(init, data []byte) (*Segment, error) {
	boxes, err := splitBoxes(data)
	if err != nil {
		return nil, err
	}
	moov := box{body: data}.find("moov")
	if moov.whole == nil {
		moov = box{body: init}.find("moov")
	}
	r := mp4Reader{data: data}
	if r.tracks, err = readTracks(moov); err != nil {
		return nil, err
	}
	var moof box // that awaits its data
	fragments := 0
	for _, b := range boxes {
		switch {
		case b.name == "moof" && moof.whole != nil:
			return nil, errCutShort
		case b.name == "moof":
			moof = b
		case b.name == "mdat" && moof.whole != nil:
			if err := r.readFragment(moof, b); err != nil {
				return nil, err
			}
			moof, fragments = box{}, fragments+1
		}
	}
	switch {
	case moof.whole != nil:
		return nil, errCutShort
	case len(r.present) > 0:
		return r.segment()
	case fragments > 0:
		return nil, errNoInit
	case slices.ContainsFunc(boxes, func(b box) bool { return b.name == "mdat" }):
		return nil, errors.New("it is an MP4 file without fragments")
	}
	return &Segment{}, nil
}

// segment returns the first track with pictures, and the layers that other tracks add to it.
func (r *mp4Reader) segment() (*Segment, error) {
	main := max(0, slices.IndexFunc(r.present, func(t *mp4Track) bool { return t.video }))
	var layers []*Segment
	for i, t := range r.present {
		track, err := t.describe()
		switch {
		case i == main && err != nil:
			return nil, err
		case i == main, i > main && track.Codec == H264 && layers[0].Track.Codec == H264 && (track.ScalableConfig != nil || layers[0].Track.Config == nil):
			layers = append(layers, &Segment{track, t.samples})
		}
	}
	segment, err := joinTracks(layers)
	if err == nil && r.present[main].video && len(segment.Samples) > 0 {
		segment.Track.FrameDuration = segment.Samples[0].Duration
		mendOpenGroup(segment.Samples)
	}
	return segment, err
}

func (r *mp4Reader) readFragment(moof, mdat box) error {
	// Runs that do not say where their data is are taken to fill the mdat box in order.
	position := int64(mdat.offset + len(mdat.whole) - len(mdat.body))
	for _, traf := range moof.children("traf") {
		tfhd, err := decodeLeaf[*mp4.TfhdBox](traf.find("tfhd"))
		if err != nil {
			return err
		}
		track := r.tracks[tfhd.TrackID]
		if track == nil {
			continue
		}
		if track.description == 0 {
			track.description = cmp.Or(tfhd.SampleDescriptionIndex, track.defaults.DefaultSampleDescriptionIndex, 1)
			r.present = append(r.present, track)
		}
		if position, err = r.readRuns(traf, tfhd, moof, mdat, position); err != nil {
			return err
		}
	}
	return nil
}

func (r *mp4Reader) readRuns(traf box, tfhd *mp4.TfhdBox, moof, mdat box, position int64) (int64, error) {
	track := r.tracks[tfhd.TrackID]
	if tfdt, err := decodeLeaf[*mp4.TfdtBox](traf.find("tfdt")); err == nil {
		track.decodeTime = int64(tfdt.BaseMediaDecodeTime())
	}
	end := int64(mdat.offset + len(mdat.whole))
	start := end - int64(len(mdat.body))
	for _, b := range traf.children("trun") {
		trun, err := decodeLeaf[*mp4.TrunBox](b)
		if err != nil {
			return 0, err
		}
		if r.count += len(trun.Samples); r.count > maxSamples {
			return 0, errTooLong
		}
		// A base data offset counts from the start of a file that this may be only a range of.
		if trun.HasDataOffset() && !tfhd.HasBaseDataOffset() {
			position = int64(moof.offset) + int64(trun.DataOffset)
		}
		trun.AddSampleDefaultValues(tfhd, track.defaults)
		for _, sample := range trun.Samples {
			size := int64(sample.Size)
			if r.taken += int(size); position < start || position+size > end || r.taken > len(r.data) {
				return 0, errors.New("its samples lie outside its data")
			}
			track.add(sample, r.data[position:position+size:position+size])
			position += size
		}
	}
	return position, nil
}

func (t *mp4Track) add(sample mp4.Sample, data []byte) {
	const nonSync = 1 << 16
	t.samples = append(t.samples, Sample{
		PTS:      fromTicks(t.decodeTime+int64(sample.CompositionTimeOffset), t.timescale) + t.shift,
		Duration: fromTicks(int64(sample.Dur), t.timescale),
		Key:      sample.Flags&nonSync == 0 || !t.video,
		Data:     data,
	})
	t.decodeTime += int64(sample.Dur)
}

// mendOpenGroup undoes a habit of ffmpeg's DASH muxer. It gives a segment's key
// picture the segment's starting time, even where other pictures are shown before
// it. The key picture then shares a time with one, and leaves a hole after them.
func mendOpenGroup(samples []Sample) {
	key, rest := &samples[0], inShownOrder(samples[1:])
	if len(rest) == 0 || rest[0].PTS != key.PTS {
		return
	}
	for _, s := range rest {
		if s.PTS-key.PTS > key.Duration/2 {
			return
		}
		key.PTS = s.PTS + s.Duration
	}
}
