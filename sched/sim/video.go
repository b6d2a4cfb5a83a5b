package sim

import (
	"math"
	"time"

	"groupcast/sched"
)

// A Video is a table of sizes. It has at least one chunk, and every chunk has
// the same number of layers.
type Video struct {
	Sizes  [][]int64 // bytes, by chunk and layer
	Chunk  time.Duration
	Ladder bool // the layers are rungs, which replace each other
}

// Recut returns the video in chunks of another length, at the same rates. What
// is left over at the end is dropped, unless it is all there is.
func (v Video) Recut(chunk time.Duration) Video {
	recut := Video{Chunk: chunk, Ladder: v.Ladder}
	for k := range max(int(v.Length()/chunk), 1) {
		from, to := recut.start(k), recut.start(k+1)
		sums := make([]float64, v.layers())
		for i := int(from / v.Chunk); i < len(v.Sizes) && v.start(i) < to; i++ {
			part := float64(min(to, v.start(i+1))-max(from, v.start(i))) / float64(v.Chunk)
			for n, size := range v.Sizes[i] {
				sums[n] += part * float64(size)
			}
		}
		sizes := make([]int64, len(sums))
		for n, sum := range sums {
			sizes[n] = max(int64(math.Round(sum)), 1)
		}
		recut.Sizes = append(recut.Sizes, sizes)
	}
	return recut
}

// AsLadder returns a ladder whose rungs are as large as a layered video's qualities.
func (v Video) AsLadder() Video {
	ladder := Video{Chunk: v.Chunk, Ladder: true}
	for i := range v.Sizes {
		rungs := make([]int64, v.layers())
		for n := range rungs {
			rungs[n] = v.PlayedBytes(i, n+1)
		}
		ladder.Sizes = append(ladder.Sizes, rungs)
	}
	return ladder
}

// Length returns how long the video plays.
func (v Video) Length() time.Duration { return v.start(len(v.Sizes)) }

func (v Video) start(chunk int) time.Duration { return time.Duration(chunk) * v.Chunk }

func (v Video) layers() int { return len(v.Sizes[0]) }

// PlayedBytes returns the size of a chunk as played with so many layers.
func (v Video) PlayedBytes(chunk, layers int) (bytes int64) {
	if v.Ladder && layers > 0 {
		return v.Sizes[chunk][layers-1]
	}
	for _, size := range v.Sizes[chunk][:layers] {
		bytes += size
	}
	return bytes
}

// estimates are what a manifest's bandwidths tell: each layer's mean size.
func (v Video) estimates() []sched.Size {
	sizes := make([]sched.Size, v.layers())
	for n := range sizes {
		for _, row := range v.Sizes {
			sizes[n].Bytes += row[n]
		}
		sizes[n].Bytes /= int64(len(v.Sizes))
	}
	return sizes
}
