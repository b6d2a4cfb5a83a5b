package gateway

import (
	"context"
	"fmt"
	"io/fs"
	"strings"
	"time"

	"groupcast/decoderbridge"
	"groupcast/internal/source"
	"groupcast/mpd"
	"groupcast/testvideos"
)

// prepare takes a playback from its first link to the first step of its loop.
func (p *Playback) prepare(ctx context.Context) error {
	src, err := source.Load(ctx, p.get, p.cfg.Manifest, source.Options{BaseURL: p.cfg.BaseURL, Choice: p.cfg.Choice})
	if err != nil {
		return err
	}
	first, err := p.firstChunk(src)
	if err != nil {
		return err
	}
	for _, warning := range src.Playlist.Warnings() {
		p.cfg.Log.Warn().Msg(warning)
	}
	if src.Local && len(first.Layers) > 0 && strings.HasPrefix(first.Layers[0].URLs[0], "file:") {
		p.update(p.useDisk)
	}
	if err := p.awaitLinks(ctx); err != nil {
		return err
	}
	if err := p.awaitCue(ctx); err != nil {
		return err
	}
	bridge, err := p.openBridge(ctx, src.Playlist, first)
	if err != nil {
		return err
	}
	p.update(func() {
		p.source, p.bridge, p.phase = src, bridge, running
		p.begin(first.Start, p.now())
	})
	return nil
}

// firstChunk finds where to start. A live stream may have no chunk yet.
func (p *Playback) firstChunk(src *source.Source) (mpd.Chunk, error) {
	list := src.Playlist
	if err := list.Fetchable(); err != nil {
		return mpd.Chunk{}, err
	}
	if src.Live != nil {
		if p.cfg.From > 0 {
			p.cfg.Log.Warn().Msg("a live stream starts near its edge, so --from has no effect")
		}
		first, _ := list.Video(list.Join(src.Now(), 0))
		return first, nil
	}
	if p.cfg.From >= list.Duration() {
		return mpd.Chunk{}, fmt.Errorf("cannot start at %v: the video is %v long", p.cfg.From, list.Duration().Round(time.Millisecond))
	}
	first, _ := list.Video(list.Start() + p.cfg.From)
	return first, nil
}

func (p *Playback) awaitCue(ctx context.Context) error {
	if p.cfg.Cue == nil {
		return nil
	}
	p.update(func() { p.phase = cueing })
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-p.cfg.Cue:
	}
	p.update(func() { p.phase, p.startedAt = loading, p.now() })
	return nil
}

// openBridge returns a bridge that outlives ctx, so that a recording can be completed.
func (p *Playback) openBridge(ctx context.Context, list *mpd.Playlist, first mpd.Chunk) (*decoderbridge.Bridge, error) {
	if len(first.Layers) == 0 {
		first.Ladder = list.Format().Ladder
		for _, layer := range list.Layers() {
			first.Layers = append(first.Layers, mpd.Segment{Layer: layer})
		}
	}
	cfg := p.cfg.Output
	cfg.Video, cfg.Sound, cfg.Sample = trackOf(p.allowed(first)), list.SoundLayer() != nil, sample()
	cfg.Demoted = func(index int, played decoderbridge.Played) {
		// The loop may hold the lock while it waits for the bridge.
		p.workers.Go(func() { p.update(func() { p.decoderDemoted(index, played) }) })
	}
	life, abort := context.WithCancel(context.WithoutCancel(ctx))
	defer context.AfterFunc(ctx, abort)()
	bridge, err := decoderbridge.Open(life, cfg)
	if ctx.Err() != nil && err != nil {
		return nil, ctx.Err()
	}
	return bridge, err
}

// sample is a chunk on which the bridge can time its decoder before any data is spent.
func sample() (layers []decoderbridge.Layer) {
	clip := testvideos.Demo()
	init, _ := fs.ReadFile(clip, "demo.init.svc")
	names, _ := fs.Glob(clip, "demo.seg0-L*.svc")
	for _, name := range names {
		data, _ := fs.ReadFile(clip, name)
		layers = append(layers, decoderbridge.Layer{Init: init, Data: data})
	}
	return layers
}

// begin sets the part of the video to play, and the clock at its start.
func (p *Playback) begin(start, now time.Duration) {
	list := p.source.Playlist
	from, end := list.Start()+p.cfg.From, list.End()
	if p.source.Live != nil {
		p.live = liveness{stream: true, refreshedAt: now}
		start = p.joinPoint()
		from, end = start, mpd.Forever // the manifest may list only what exists so far
	}
	if p.cfg.For > 0 && p.cfg.For < end-from {
		end = from + p.cfg.For
		if last, ok := list.Video(end - 1); ok && last.Start < end {
			end = last.End() // the sound goes as far
		}
	}
	p.window = newWindow(start, end, p.bridge.WantsSound())
	p.restartAt(start, now)

	// A start-up that the manifest has used up would only skip the first chunk.
	if firstDeadline := p.startedAt + p.cfg.Startup - p.bridge.Lead(); firstDeadline > now && !p.cfg.saving() {
		p.runClock(firstDeadline)
	}
}
