package container

import (
	"errors"
	"runtime"
	"slices"
	"testing"
	"time"
)

// synthetic returns two seconds of a track, in samples of 40 ms.
func synthetic(codec Codec, chunk int) *Segment {
	segment := &Segment{Track: Track{Codec: codec, SampleRate: 48000}}
	data := make([]byte, 50<<10)
	for i := range 50 {
		const length = 40 * time.Millisecond
		segment.Samples = append(segment.Samples, Sample{time.Duration(chunk*50+i) * length, length, i == 0, data[i<<10 : (i+1)<<10]})
	}
	return segment
}

func TestSoundIsWrittenBesideItsPictures(t *testing.T) {
	pictures, sound := newFileTrack(0, Track{Codec: VP9}), newFileTrack(1, Track{Codec: AAC})
	for name, lag := range map[string]int{"sound first": -5, "together": 0, "pictures first": 5} {
		q := interleaver{awaitsSound: true}
		var starts []time.Duration
		written := 0
		for i := -5; i <= 25; i++ {
			if i >= 0 && i < 20 && i != 7 {
				q.add(run{pictures, synthetic(VP9, i).Samples})
			}
			if i-lag >= 0 && i-lag < 20 {
				q.add(run{sound, synthetic(AAC, i-lag).Samples})
			}
			for runs := q.next(false); runs != nil; runs = q.next(false) {
				for _, r := range runs {
					starts, written = append(starts, r.start()), written+len(r.samples)
				}
			}
		}
		if !slices.IsSorted(starts) || written != 39*50 {
			t.Errorf("%s: %d samples in runs that start at %v", name, written, starts)
		}
	}
}

// disk takes so many bytes, and keeps none.
type disk struct{ room int64 }

var errFull = errors.New("the disk is full")

func (d disk) WriteAt(p []byte, at int64) (int, error) {
	if at+int64(len(p)) > d.room {
		return 0, errFull
	}
	return len(p), nil
}

func liveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestMemoryStaysFlatWhenOneKindNeverComes(t *testing.T) {
	for _, codec := range []Codec{VP9, AAC} {
		eachFormat(t, codec.String(), func(t *testing.T, format Format) {
			file, before := NewFile(disk{1 << 40}, format, true), liveHeap()
			for chunk := range 1800 { // an hour, and 90 MB
				if err := file.Write(synthetic(codec, chunk), 0); err != nil {
					t.Fatal(err)
				}
			}
			if held := liveHeap() - before; held > 2<<20 {
				t.Errorf("it holds %d bytes", held)
			}
			if err := file.Close(); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestAFullDiskIsReported(t *testing.T) {
	eachFormat(t, "VP9", func(t *testing.T, format Format) {
		file := NewFile(disk{headerRoom + 100}, format, false)
		if err := errors.Join(file.Write(synthetic(VP9, 0), 0), file.Close()); !errors.Is(err, errFull) {
			t.Errorf("err = %v", err)
		}
	})
}
