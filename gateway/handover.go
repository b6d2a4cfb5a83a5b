package gateway

import (
	"context"
	"fmt"
	"math"
	"time"

	"groupcast/decoderbridge"
	"groupcast/sched"
)

const (
	never = time.Duration(math.MaxInt64)
	// headStart is how long before its deadline a chunk that cannot improve is
	// handed over, so that the decoder can ride out a busy moment.
	headStart = 2 * time.Second
)

// present hands the next chunk to the bridge if it is due, and otherwise
// returns its deadline. One goes at a time, so a slow bridge slows the window.
func (p *Playback) present(ctx context.Context, now time.Duration) (deadline time.Duration) {
	l := p.window.first()
	if l == nil || p.handing || p.clock.paused {
		return never
	}
	c, cursor := l.head(), p.clock.cursor(now)
	settled := p.settled(c)
	switch {
	case c.imaginary():
		p.release(l.pop())
		return now
	case p.cfg.saving():
		if !settled {
			return never
		}
	case !p.clock.running():
		return never
	case cursor < c.Start && (!settled || cursor < c.Start-headStart):
		return p.clock.anchor + c.Start
	}
	p.handOver(ctx, l.pop())
	return never
}

func (p *Playback) handOver(ctx context.Context, c *chunk) {
	whole := c.whole()
	given := c.forBridge(whole, p.showAt(c.Start))
	p.noteLoss(c, whole)
	play := p.bridge.Play
	if c.kind == sched.Sound {
		play = p.bridge.PlaySound
		p.tally.addSound(given)
	} else {
		p.tally.add(c, whole, given)
		p.clock.handedTo = c.End()
	}
	p.handing, p.window.handed = true, append(p.window.handed, c)
	p.workers.Go(func() {
		played, err := play(ctx, given)
		p.update(func() {
			p.handing = false
			switch {
			case err != nil:
				p.fail(err)
			case c.kind != sched.Sound:
				p.demote(c.Index, played, p.noteShortfall)
			case played.Damage != nil:
				p.noteShortfall(fmt.Errorf("%s is damaged: %w", c.name(0), played.Damage))
			}
		})
	})
}

// noteLoss tells of a layer that would have been played, had the origin had it.
func (p *Playback) noteLoss(c *chunk, whole int) {
	for n := whole; n < min(len(c.layers), p.limit.top+1); n++ {
		if lost := c.layers[n].lost; lost != nil {
			p.noteShortfall(fmt.Errorf("%s is missing: %w", c.name(n), lost))
			return
		}
	}
	if whole == 0 && !p.live.dry() {
		p.cfg.Log.Warn().Msgf("%s came too late, and is skipped", c.name(0))
	}
}

// demote records that the bridge used fewer layers of a chunk than it was given.
func (p *Playback) demote(index int, played decoderbridge.Played, note func(error)) {
	if layer, lowered := p.tally.lower(index, played.Layers); lowered && played.Damage != nil {
		note(fmt.Errorf("layer %d of chunk %d is damaged: %w", layer, index, played.Damage))
	}
}

// decoderDemoted is for damage that only a decoder could find. The bytes are
// what the origin has, so it fails a save only if no picture is left.
func (p *Playback) decoderDemoted(index int, played decoderbridge.Played) {
	if played.Layers == 0 {
		p.demote(index, played, p.noteShortfall)
	} else {
		p.demote(index, played, p.warn)
	}
}

func (p *Playback) warn(err error) {
	p.cfg.Log.Warn().Msg(err.Error())
	p.cause = err
}

func (p *Playback) noteShortfall(err error) {
	p.warn(err)
	if p.tally.shortfalls++; p.tally.firstShortfall == nil {
		p.tally.firstShortfall = err
	}
}

func (c *chunk) name(layer int) string {
	if c.kind == sched.Sound {
		return fmt.Sprintf("the sound at %v", c.Start.Round(time.Second))
	}
	return fmt.Sprintf("layer %d of chunk %d", layer, c.Index)
}
