package gateway

// Report is the result of a playback.
type Report struct {
	Version     int     `json:"version"`
	SkipPercent float64 `json:"skip_percent"`
	Stall       float64 `json:"stall_s"`
	// Startup runs from the moment that the links were present to the first picture.
	Startup float64 `json:"startup_s"`
	// Rate is the bits of the layers played over the length of the chunks, skips counting as zero.
	Rate float64 `json:"rate_mbps"`
	// Switch is the paper's layer switching rate.
	Switch float64 `json:"switch_mbps"`
	// WastedBytes is what links fetched and nobody played.
	WastedBytes   int64 `json:"wasted_bytes"`
	DroppedFrames int   `json:"dropped_frames"`

	Chunks []ChunkReport `json:"chunks"` // in the order played
	Links  []LinkReport  `json:"links"`  // in the order of joining
}

// ChunkReport is what was played of a chunk of video.
type ChunkReport struct {
	Index int `json:"index"`
	// Layers is 0 for a skip. In a ladder it is one more than the rung.
	Layers int   `json:"layers"`
	Bytes  int64 `json:"bytes"`
}

// LinkReport is the bytes of segments that a link fetched. Sound counts as
// layer 0. The link's own ledger also counts headers and manifests.
type LinkReport struct {
	Name         string  `json:"name"`
	Bytes        int64   `json:"bytes"`
	BytesByLayer []int64 `json:"bytes_by_layer"`
}

func (p *Playback) report() Report {
	t := &p.tally
	r := Report{
		Version: 1, Stall: (t.stall + p.stalledFor(p.now())).Seconds(), WastedBytes: p.wasted(),
		Chunks: make([]ChunkReport, len(t.rows)), Links: make([]LinkReport, len(p.links.all)),
	}
	r.Rate, r.Switch = t.rates()
	for i, row := range t.rows {
		r.Chunks[i] = row.ChunkReport
	}
	if n := len(t.rows); n > 0 {
		r.SkipPercent = 100 * float64(n-t.shown) / float64(n)
	}
	layers := 0
	if p.bridge != nil {
		stats := p.bridge.Stats()
		layers, r.DroppedFrames = p.source.Playlist.Format().Layers, stats.Dropped
		if !stats.FirstPicture.IsZero() {
			r.Startup = (stats.FirstPicture.Sub(p.epoch) - p.startedAt).Seconds()
		}
	}
	for i, l := range p.links.all {
		r.Links[i] = LinkReport{Name: l.state.Name, Bytes: l.bytes, BytesByLayer: make([]int64, max(layers, len(l.bytesByLayer)))}
		copy(r.Links[i].BytesByLayer, l.bytesByLayer)
	}
	return r
}

// wasted is the bytes that were fetched, and neither played nor still may be.
func (p *Playback) wasted() int64 { return max(p.tally.fetched-p.tally.played-p.window.fetched(), 0) }
