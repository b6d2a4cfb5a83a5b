package decode

import (
	"bytes"
	"cmp"
	"slices"
	"time"

	"groupcast/decoderbridge/internal/container"
)

// afterSegment makes a clip of a segment that may begin with an open group of
// pictures, as x265 writes by default. Its leading pictures are decoded with the
// help of the segment before; after a skip or a change of rung they are left out.
func afterSegment(previous, segment *container.Segment) *Clip {
	closed := withoutDependents(segment.Track, segment.Samples)
	switch {
	case len(closed) == len(segment.Samples):
		return &Clip{Segment: segment}
	case !continues(previous, segment):
		return &Clip{Segment: &container.Segment{Track: segment.Track, Samples: closed}}
	}
	lastKey := 0
	for i, s := range previous.Samples {
		if s.Key {
			lastKey = i
		}
	}
	return &Clip{Segment: segment, leadIn: withoutDependents(previous.Track, previous.Samples[lastKey:])}
}

// continues reports whether the segment follows on from the previous one, in the same coding.
func continues(previous, segment *container.Segment) bool {
	if previous == nil || previous.Track.Codec != segment.Track.Codec || !bytes.Equal(previous.Track.Config, segment.Track.Config) {
		return false
	}
	byTime := func(a, b container.Sample) int { return cmp.Compare(a.PTS, b.PTS) }
	last, first := slices.MaxFunc(previous.Samples, byTime), slices.MinFunc(segment.Samples, byTime)
	const tolerance = 25 * time.Millisecond // WebM may not say how long its last sample is
	return (first.PTS - last.PTS - last.Duration).Abs() <= tolerance
}

// withoutDependents leaves out the pictures that refer to something before the first sample.
func withoutDependents(track container.Track, samples []container.Sample) []container.Sample {
	const lengthSizeByte = 21 // of an hvcC box
	if track.Codec != container.HEVC || len(track.Config) <= lengthSizeByte {
		return samples
	}
	lengthSize := int(track.Config[lengthSizeByte]&3) + 1
	return slices.DeleteFunc(slices.Clone(samples), func(s container.Sample) bool {
		return s.PTS < samples[0].PTS && isRASL(s.Data, lengthSize)
	})
}

// isRASL reports whether an HEVC sample is a "random access skipped leading" picture (H.265, table 7-1).
func isRASL(sample []byte, lengthSize int) bool {
	const raslN, raslR, firstNonPicture = 8, 9, 32
	for len(sample) > lengthSize {
		if kind := sample[lengthSize] >> 1 & 0x3f; kind < firstNonPicture {
			return kind == raslN || kind == raslR
		}
		var length uint64
		for _, b := range sample[:lengthSize] {
			length = length<<8 | uint64(b)
		}
		sample = sample[min(uint64(lengthSize)+length, uint64(len(sample))):]
	}
	return false
}
