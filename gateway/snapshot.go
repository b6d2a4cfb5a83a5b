package gateway

import (
	"net/url"
	"path"
	"path/filepath"
	"slices"
	"time"

	"groupcast/devices"
	"groupcast/mpd"
)

// timelineChunks is how many played chunks a status shows.
const timelineChunks = 24

// Status returns the state of the playback now. It may be called before and after Run.
func (p *Playback) Status() Status {
	p.mu.Lock()
	defer p.mu.Unlock()
	now, t := p.now(), &p.tally
	s := Status{
		Version: 1, Title: title(p.cfg.Manifest), Local: p.links.only != nil,
		Chunks: []ChunkStatus{}, Links: []LinkStatus{},
		Played: len(t.rows), Skipped: len(t.rows) - t.shown, WastedBytes: p.wasted(),
		Stall: (t.stall + p.stalledFor(now)).Seconds(),
	}
	s.State, s.Message = p.state(now)
	s.Rate, _ = t.rates()
	for _, l := range p.links.all {
		s.Links = append(s.Links, p.linkStatus(now, l))
	}
	if p.phase >= running && p.bridge != nil {
		p.describeVideo(now, &s)
	}
	return s
}

func (p *Playback) describeVideo(now time.Duration, s *Status) {
	position := p.position(now)
	switch {
	case p.controls.seek != nil:
		position = *p.controls.seek
	case p.cfg.saving():
		position = p.clock.handedTo
	}
	s.Live, s.Start, s.Position = p.live.stream, p.window.start.Seconds(), position.Seconds()
	if p.window.end < mpd.Forever {
		s.End = p.window.end.Seconds()
	}
	if live := p.source.Live; live != nil {
		s.Delay = (live.Edge(p.source.Now()) - position).Seconds()
	}
	s.LayerCount, s.Ladder = len(p.window.newest.Layers), p.window.newest.Ladder
	s.DroppedFrames = p.bridge.Stats().Dropped

	for _, played := range p.tally.recent[max(len(p.tally.recent)-timelineChunks, 0):] {
		if played.Start <= s.Position {
			s.Layers = played.Whole
		}
		s.Chunks = append(s.Chunks, played.ChunkStatus)
	}
	s.LayerCount = max(s.LayerCount, s.Layers) // the screen may show an earlier period, with more
	for _, c := range p.window.video.chunks {
		if c.admitted() {
			s.Chunks = append(s.Chunks, c.status())
		}
	}
	s.Buffer = max(p.playableTo(position)-position, 0).Seconds()
}

// playableTo is how far the video can play from position without a skip or another byte.
func (p *Playback) playableTo(position time.Duration) time.Duration {
	end, unbroken := p.clock.handedTo, true
	// These rows are with the bridge. One that does not follow on is from before a seek.
	for _, r := range slices.Backward(p.tally.rows) {
		if r.start >= end || r.start+r.duration <= position {
			break
		}
		if r.Layers == 0 {
			end, unbroken = r.start, false
		}
	}
	for _, c := range p.window.video.chunks {
		if unbroken = unbroken && c.whole() > 0; unbroken {
			end = c.End()
		}
	}
	return end
}

func (c *chunk) status() ChunkStatus {
	s := ChunkStatus{Index: c.Index, Start: c.Start.Seconds(), Duration: c.Duration.Seconds(), Whole: c.whole()}
	for _, y := range c.layers {
		s.Layers = append(s.Layers, LayerStatus{Size: y.Size, Shares: append([]Share{}, y.shares...)})
	}
	return s
}

func (p *Playback) linkStatus(now time.Duration, l *link) LinkStatus {
	terms := l.state.Terms
	s := LinkStatus{
		ID: int(l.id), Name: l.state.Name, Present: l.present(), Rate: l.rate(now) / 1e6,
		Bytes: l.bytes, Used: l.state.Used, Priority: terms.Priority, Idle: p.whyIdle(l),
	}
	if terms.Cap != devices.NoCap {
		s.Cap = &terms.Cap
	}
	if terms.MaxLayer != devices.AllLayers {
		s.MaxLayer = &terms.MaxLayer
	}
	if l.state.Battery.Known {
		s.Battery = new(l.state.Battery.Percent)
	}
	return s
}

// title names the video without its query or credentials, which may be secret.
func title(manifest string) string {
	if u, err := url.Parse(manifest); err == nil && u.Host != "" {
		return path.Base(path.Join(u.Host, u.Path))
	}
	return filepath.Base(manifest)
}
