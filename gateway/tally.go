package gateway

import (
	"slices"
	"time"

	"groupcast/decoderbridge"
)

// recentChunks is how many played chunks keep their detail, for the timeline
// and for a decoder that finds damage late.
const recentChunks = 64

// The tally is the record of what has been played.
type tally struct {
	rows   []row
	recent []recentChunk // the last rows again

	shown   int // rows that are not skips
	lost    int // rows that the origin did not have
	fetched int64
	played  int64 // bytes, the sound's too
	stall   time.Duration

	shortfalls     int // chunks that the origin's faults made worse
	firstShortfall error
}

type row struct {
	ChunkReport
	start, duration time.Duration
}

type recentChunk struct {
	ChunkStatus
	given []int64 // the sizes of the layers that are still counted as played
}

func (t *tally) add(c *chunk, whole int, given decoderbridge.Chunk) {
	r := row{ChunkReport{Index: c.Index, Layers: whole}, c.Start, c.Duration}
	recent := recentChunk{ChunkStatus: c.status()}
	recent.Played = true
	for _, layer := range given.Layers {
		recent.given = append(recent.given, int64(len(layer.Data)))
		r.Bytes += int64(len(layer.Data))
	}
	t.rows, t.played = append(t.rows, r), t.played+r.Bytes
	t.recent = append(slices.Delete(t.recent, 0, max(len(t.recent)+1-recentChunks, 0)), recent)
	if whole > 0 {
		t.shown++
	} else if c.lost() != nil {
		t.lost++
	}
}

func (t *tally) addSound(given decoderbridge.Chunk) {
	for _, layer := range given.Layers {
		t.played += int64(len(layer.Data))
	}
}

// lower records that only the first few of the layers given for a chunk were
// played. If that is news, it returns the lowest layer that was not.
func (t *tally) lower(index, used int) (unplayed int, lowered bool) {
	for back := 1; back <= len(t.recent); back++ {
		recent, r := &t.recent[len(t.recent)-back], &t.rows[len(t.rows)-back]
		if r.Index != index {
			continue
		}
		if used >= len(recent.given) {
			break
		}
		unplayed = r.Layers - len(recent.given) + used
		for _, size := range recent.given[used:] {
			r.Bytes, t.played = r.Bytes-size, t.played-size
		}
		// Of a ladder one rung is given, so it is all or nothing.
		r.Layers, recent.Whole, recent.given = used, used, recent.given[:used]
		if used == 0 {
			t.shown--
		}
		return unplayed, true
	}
	return 0, false
}

// trim forgets the last skips if they lie past the end: they never existed.
func (t *tally) trim(end time.Duration) {
	for n := len(t.rows); n > 0 && t.rows[n-1].start >= end && t.rows[n-1].Layers == 0; n-- {
		t.rows, t.recent = t.rows[:n-1], t.recent[:max(len(t.recent)-1, 0)]
	}
}

// rates returns the rate played and the paper's layer switching rate (section VII-B), in Mbit/s.
func (t *tally) rates() (played, switched float64) {
	var length time.Duration
	var bytes, jumps int64
	for i, r := range t.rows {
		length, bytes = length+r.duration, bytes+r.Bytes
		if previous := t.rows[max(i-1, 0)]; previous.Layers != r.Layers {
			jumps += max(r.Bytes-previous.Bytes, previous.Bytes-r.Bytes)
		}
	}
	if length == 0 {
		return 0, 0
	}
	mbps := 8 / 1e6 / length.Seconds()
	return float64(bytes) * mbps, float64(jumps) * mbps
}
