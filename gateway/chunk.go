package gateway

import (
	"slices"
	"time"

	"groupcast/decoderbridge"
	"groupcast/fetcher"
	"groupcast/mpd"
	"groupcast/sched"
)

// A chunk is one segment's worth of video or sound, on its way through the buffer.
type chunk struct {
	mpd.Chunk
	id     sched.ChunkID // 0 until it may be fetched
	kind   sched.Kind
	layers []*layer
}

// A layer is one representation's bytes for a chunk.
type layer struct {
	mpd.Segment
	init     *initSegment // nil if the manifest names none
	download *fetcher.Download
	shares   []Share
	fate
}

func (c *chunk) admitted() bool { return c.id != 0 }

// whole counts the layers that could be played now or, of a ladder, up to the best whole rung.
func (c *chunk) whole() (n int) {
	for i, y := range c.layers {
		if y.download != nil && y.download.Bytes() != nil {
			n = i + 1
		} else if !c.Ladder {
			break
		}
	}
	return c.Playable(n)
}

// lost returns why the chunk can never be played, or nil if it may yet be.
func (c *chunk) lost() error {
	if c.Ladder && slices.ContainsFunc(c.layers, func(y *layer) bool { return y.lost == nil }) {
		return nil
	}
	return c.layers[0].lost
}

// decided reports whether the chunk can be played, or never will be.
func (c *chunk) decided() bool { return c.whole() > 0 || c.lost() != nil }

// imaginary reports whether the chunk is only the effect of a rounded duration.
func (c *chunk) imaginary() bool { return c.Optional && c.lost() != nil && c.fetched() == 0 }

// retrying reports whether a layer that the origin lacked is to be asked for again.
func (c *chunk) retrying() bool {
	return slices.ContainsFunc(c.layers, func(y *layer) bool { return y.retryAt > 0 })
}

func (c *chunk) fetched() (bytes int64) {
	for _, y := range c.layers {
		bytes += y.fetched()
	}
	return bytes
}

// payload returns what to play for n whole layers.
func (c *chunk) payload(n int) []decoderbridge.Layer {
	used := c.layers[:n]
	if c.Ladder && n > 0 {
		used = used[n-1:]
	}
	var layers []decoderbridge.Layer
	for _, y := range used {
		layer := decoderbridge.Layer{Format: formatOf(y.Layer), Data: y.download.Bytes()}
		if y.init != nil {
			layer.Init = y.init.data
		}
		layers = append(layers, layer)
	}
	return layers
}

func (c *chunk) forBridge(n int, showAt time.Time) decoderbridge.Chunk {
	return decoderbridge.Chunk{
		Index: c.Index, Start: c.Start, Duration: c.Duration, ShowAt: showAt,
		TimeOffset: c.layers[max(n-1, 0)].Layer.TimeOffset, Layers: c.payload(n),
	}
}

func (c *chunk) forScheduler() sched.Chunk {
	planned := sched.Chunk{ID: c.id, Kind: c.kind, Start: c.Start, Duration: c.Duration}
	for _, y := range c.layers {
		planned.Sizes = append(planned.Sizes, sched.Size{Bytes: y.Size, Exact: y.Exact})
	}
	return planned
}

func (y *layer) credit(link sched.LinkID, bytes int64) {
	i := slices.IndexFunc(y.shares, func(s Share) bool { return s.Link == int(link) })
	if i < 0 {
		i, y.shares = len(y.shares), append(y.shares, Share{Link: int(link)})
	}
	y.shares[i].Bytes += bytes
}

func (y *layer) fetched() (bytes int64) {
	for _, share := range y.shares {
		bytes += share.Bytes
	}
	return bytes
}

func formatOf(l *mpd.Layer) decoderbridge.Format {
	return decoderbridge.Format{Codecs: l.Codecs, Width: l.Width, Height: l.Height, FrameRate: l.FrameRate, Bandwidth: l.Bandwidth}
}

func trackOf(c mpd.Chunk) decoderbridge.Track {
	track := decoderbridge.Track{Ladder: c.Ladder}
	for _, segment := range c.Layers {
		track.Layers = append(track.Layers, formatOf(segment.Layer))
	}
	return track
}
