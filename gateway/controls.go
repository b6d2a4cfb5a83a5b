package gateway

import (
	"errors"
	"fmt"
	"time"

	"groupcast/devices"
)

// controls are what the host has asked for. The loop obeys them between
// handovers, so that no chunk reaches the bridge with a stale time.
type controls struct {
	paused bool
	seek   *time.Duration
}

// Pause holds the playback, or lets it go on. A live stream goes on from its edge.
func (p *Playback) Pause(paused bool) {
	p.update(func() { p.controls.paused = paused })
}

// Seek moves to the chunk that holds position, which is a time as in [Status].
func (p *Playback) Seek(position time.Duration) (err error) {
	p.update(func() {
		switch {
		case p.cfg.saving():
			err = errors.New("a video that is being saved cannot seek")
		case p.phase != running:
			err = errors.New("the video is not playing")
		case p.live.stream:
			err = errors.New("a live stream cannot seek")
		default:
			p.controls.seek = new(min(max(position, p.window.start), p.window.end-1))
		}
	})
	return err
}

// Remove ends a link's part in the playback, and keeps its phone from joining again.
func (p *Playback) Remove(id int) error {
	var device devices.Device
	p.update(func() {
		if 0 <= id && id < len(p.links.all) && p.links.all[id] != p.links.only {
			l := p.links.all[id]
			device, l.removed = l.device, true
		}
	})
	if device == nil {
		return fmt.Errorf("there is no link %d to remove", id)
	}
	device.Remove()
	return nil
}

func (p *Playback) obey(now time.Duration) {
	if p.handing {
		return
	}
	switch {
	case p.controls.paused && !p.clock.paused:
		p.pauseClock(now)
		p.bridge.Pause()
	case !p.controls.paused && p.clock.paused:
		if p.source.Live != nil && !p.cfg.saving() {
			p.controls.seek = new(p.joinPoint())
		}
		p.resumeClock(now)
		p.bridge.Resume()
	}
	if p.controls.seek == nil {
		return
	}
	position := *p.controls.seek
	if c, ok := p.source.Playlist.Video(position); ok {
		position = c.Start
	}
	p.controls.seek = nil
	p.tally.stall += p.stalledFor(now)
	if !p.cfg.saving() {
		p.bridge.Flush()
	}
	p.restartAt(position, now)
}
