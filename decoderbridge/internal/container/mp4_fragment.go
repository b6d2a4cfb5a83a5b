package container

import (
	"cmp"
	"errors"
	"slices"

	"github.com/Eyevinn/mp4ff/mp4"
)

// mp4Reader gathers one track's samples from the movie fragments of a segment.
type mp4Reader struct {
	data       []byte
	tracks     map[uint32]*mp4Track
	track      *mp4Track // nil until the first fragment has been seen
	decodeTime int64
	taken      int // bytes in samples so far
	segment    Segment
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
	tracks, err := readTracks(moov)
	if err != nil {
		return nil, err
	}
	r := mp4Reader{data: data, tracks: tracks}
	for i, b := range boxes {
		if b.name != "moof" {
			continue
		}
		next := slices.IndexFunc(boxes[i+1:], func(b box) bool { return b.name == "mdat" || b.name == "moof" })
		if next < 0 || boxes[i+1+next].name != "mdat" {
			return nil, errCutShort
		}
		if err := r.readFragment(b, boxes[i+1+next]); err != nil {
			return nil, err
		}
	}
	if r.track == nil && slices.ContainsFunc(boxes, func(b box) bool { return b.name == "mdat" }) {
		return nil, errors.New("it is an MP4 file without fragments")
	}
	if r.track != nil && r.track.video && len(r.segment.Samples) > 0 {
		r.segment.Track.FrameDuration = r.segment.Samples[0].Duration
		mendOpenGroup(r.segment.Samples)
	}
	return &r.segment, nil
}

func (r *mp4Reader) readFragment(moof, mdat box) error {
	trafs := moof.children("traf")
	headers := make([]*mp4.TfhdBox, len(trafs))
	for i, traf := range trafs {
		var err error
		if headers[i], err = decodeLeaf[*mp4.TfhdBox](traf.find("tfhd")); err != nil {
			return err
		}
	}
	if r.track == nil {
		if err := r.chooseTrack(headers); err != nil {
			return err
		}
	}
	for i, tfhd := range headers {
		if r.tracks[tfhd.TrackID] == r.track {
			if err := r.readRuns(trafs[i], tfhd, moof, mdat); err != nil {
				return err
			}
		}
	}
	return nil
}

// chooseTrack goes by the fragment, since the layers of SVC may share one
// initialization segment that lists them all.
func (r *mp4Reader) chooseTrack(headers []*mp4.TfhdBox) (err error) {
	var description uint32
	for _, tfhd := range headers {
		if track := r.tracks[tfhd.TrackID]; track != nil && (r.track == nil || track.video && !r.track.video) {
			r.track, description = track, cmp.Or(tfhd.SampleDescriptionIndex, track.defaults.DefaultSampleDescriptionIndex)
		}
	}
	if r.track == nil {
		return errNoInit
	}
	r.segment.Track, err = r.track.describe(description)
	return err
}

func (r *mp4Reader) readRuns(traf box, tfhd *mp4.TfhdBox, moof, mdat box) error {
	if tfdt, err := decodeLeaf[*mp4.TfdtBox](traf.find("tfdt")); err == nil {
		r.decodeTime = int64(tfdt.BaseMediaDecodeTime())
	}
	end := int64(mdat.offset + len(mdat.whole))
	start := end - int64(len(mdat.body))
	position := start
	for _, b := range traf.children("trun") {
		trun, err := decodeLeaf[*mp4.TrunBox](b)
		if err != nil {
			return err
		}
		if len(r.segment.Samples)+len(trun.Samples) > maxSamples {
			return errTooLong
		}
		// A base data offset counts from the start of a file that this may be
		// only a range of. Such runs are taken to fill the mdat box in order.
		if trun.HasDataOffset() && !tfhd.HasBaseDataOffset() {
			position = int64(moof.offset) + int64(trun.DataOffset)
		}
		trun.AddSampleDefaultValues(tfhd, r.track.defaults)
		for _, sample := range trun.Samples {
			size := int64(sample.Size)
			if r.taken += int(size); position < start || position+size > end || r.taken > len(r.data) {
				return errors.New("its samples lie outside its data")
			}
			r.add(sample, r.data[position:position+size:position+size])
			position += size
		}
	}
	return nil
}

func (r *mp4Reader) add(sample mp4.Sample, data []byte) {
	const nonSync = 1 << 16
	r.segment.Samples = append(r.segment.Samples, Sample{
		PTS:      fromTicks(r.decodeTime+int64(sample.CompositionTimeOffset), r.track.timescale) + r.track.shift,
		Duration: fromTicks(int64(sample.Dur), r.track.timescale),
		Key:      sample.Flags&nonSync == 0 || !r.track.video,
		Data:     data,
	})
	r.decodeTime += int64(sample.Dur)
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
