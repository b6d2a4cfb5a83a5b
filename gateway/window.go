package gateway

import (
	"context"
	"slices"
	"time"

	"groupcast/mpd"
	"groupcast/sched"
)

// maxChunks bounds a lane, however short its chunks are.
const maxChunks = 256

// The window is the part of the video that may be fetched: the chunk buffer.
type window struct {
	start, end time.Duration // of all that is to be played
	video      *lane
	lanes      []*lane // the video's, then any sound's
	byID       map[sched.ChunkID]*chunk
	lastID     sched.ChunkID
	newest     mpd.Chunk // the video chunk that entered last
	// handed are with the bridge. The scheduler keeps them until their
	// deadlines, as in the simulator, since policies weigh what the buffer holds.
	handed []*chunk
}

func newWindow(start, end time.Duration, sound bool) window {
	w := window{start: start, end: end, video: &lane{next: start}, byID: map[sched.ChunkID]*chunk{}}
	w.video.last.Index = -1
	if w.lanes = []*lane{w.video}; sound {
		w.lanes = append(w.lanes, &lane{sound: true, next: start})
	}
	return w
}

// first returns the lane whose head is the next to hand over, or nil if all are empty.
func (w *window) first() (first *lane) {
	for _, l := range w.lanes {
		if l.head() != nil && (first == nil || l.head().Start < first.head().Start) {
			first = l
		}
	}
	return first
}

func (w *window) fetched() (bytes int64) {
	for _, l := range w.lanes {
		for _, c := range l.chunks {
			bytes += c.fetched()
		}
	}
	return bytes
}

func (w *window) clear() {
	for _, l := range w.lanes {
		l.chunks = nil
	}
	w.byID, w.handed = nil, nil
}

// fillWindow lets in every chunk whose time has come.
func (p *Playback) fillWindow(ctx context.Context, now time.Duration) {
	horizon := p.clock.cursor(now) + p.cfg.buffer()
	for _, l := range p.window.lanes {
		for len(l.chunks) < maxChunks {
			c := l.waiting()
			if c == nil {
				c = p.queueNext(l)
			}
			if c == nil || c.Start > horizon || !p.available(c) || !p.initsReady(ctx, l, c) {
				break
			}
			p.admit(c, now)
		}
	}
}

// queueNext adds the lane's next chunk, if the manifest has one.
func (p *Playback) queueNext(l *lane) *chunk {
	listed, ok := l.lookUp(p.source.Playlist)
	if !ok || listed.Start >= p.window.end {
		return nil
	}
	if p.live.stream {
		// Each version of a live manifest counts its chunks afresh.
		listed.Index = l.last.Index
		if listed.Start != l.last.Start || l.last.Layers == nil {
			listed.Index++
		}
	}
	c := &chunk{Chunk: p.allowed(listed)}
	switch {
	case l.sound:
		c.kind = sched.Sound
	case c.Ladder:
		c.kind = sched.Ladder
	}
	for _, segment := range c.Layers {
		c.layers = append(c.layers, &layer{Segment: segment})
	}
	l.chunks, l.next, l.last = append(l.chunks, c), c.End(), c.Chunk
	return c
}

// allowed returns c without the layers that the user has ruled out.
func (p *Playback) allowed(c mpd.Chunk) mpd.Chunk {
	if p.cfg.Layers > 0 {
		c.Layers = c.Layers[:c.Playable(p.cfg.Layers)]
	}
	return c
}

func (p *Playback) admit(c *chunk, now time.Duration) {
	p.window.lastID++
	c.id = p.window.lastID
	p.window.byID[c.id] = c
	for n := range c.layers {
		p.startDownload(c, n)
	}
	p.scheduler.AddChunk(now, c.forScheduler())
	if c.kind != sched.Sound {
		p.window.newest = c.Chunk
		until := max(p.plannedEnd(c.End()), c.End())
		p.scheduler.SetAhead(sched.Ahead{Duration: until - c.End(), BaseBytes: p.source.Playlist.BaseBytes(c.End(), until)})
	}
}

func (p *Playback) startDownload(c *chunk, n int) {
	y := c.layers[n]
	y.download = p.session.NewDownload(y.URLs, y.Offset, y.Length, n)
}

// release ends the fetching of chunks that have left their lane.
func (p *Playback) release(chunks ...*chunk) {
	for _, c := range chunks {
		p.scheduler.RemoveChunk(c.id)
		delete(p.window.byID, c.id)
	}
}

func (p *Playback) releaseHanded(cursor time.Duration) {
	p.window.handed = slices.DeleteFunc(p.window.handed, func(c *chunk) bool {
		if c.Start <= cursor {
			p.release(c)
		}
		return c.Start <= cursor
	})
}

// restartAt holds the clock at position until the chunks there are safe.
func (p *Playback) restartAt(position, now time.Duration) {
	p.releaseHanded(never)
	for _, l := range p.window.lanes {
		p.release(l.seek(position)...)
	}
	p.holdClock(position, buffering, now)
	p.clock.floor, p.clock.handedTo, p.lastByte = position, position, now
}

// endAt cuts the playback short, where the video turns out to end.
func (p *Playback) endAt(end time.Duration) {
	p.window.end = min(p.window.end, end)
	for _, l := range p.window.lanes {
		p.release(l.remove(func(c *chunk) bool { return c.Start >= end })...)
	}
	p.tally.trim(end)
	p.clock.handedTo = min(p.clock.handedTo, end)
}
