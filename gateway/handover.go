package gateway

import (
	"context"
	"fmt"
	"math"
	"time"

	"groupcast/decoderbridge"
	"groupcast/sched"
)

const never = time.Duration(math.MaxInt64)

// present hands the next chunk to the bridge if it is due, and otherwise
// returns its deadline. One goes at a time, so a slow bridge slows the window.
func (p *Playback) present(ctx context.Context, now time.Duration) (deadline time.Duration) {
	l := p.window.first()
	if l == nil || p.handing || p.clock.paused {
		return never
	}
	c := l.head()
	switch {
	case c.imaginary():
		p.release(l.remove(func(other *chunk) bool { return other == c })...)
		return now
	case p.cfg.saving():
		if !c.admitted() || c.retrying() || !p.scheduler.ChunkStatus(c.id).Settled {
			return never
		}
	case !p.clock.running():
		return never
	case p.clock.cursor(now) < c.Start:
		return p.clock.anchor + c.Start
	}
	p.release(l.remove(func(other *chunk) bool { return other == c })...)
	p.handOver(ctx, c)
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
	p.handing = true
	p.workers.Go(func() {
		played, err := play(ctx, given)
		p.update(func() {
			p.handing = false
			switch {
			case err != nil:
				p.fail(err)
			case c.kind != sched.Sound:
				p.demote(c.Index, played)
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
func (p *Playback) demote(index int, played decoderbridge.Played) {
	if layer, lowered := p.tally.lower(index, played.Layers); lowered && played.Damage != nil {
		p.noteShortfall(fmt.Errorf("layer %d of chunk %d is damaged: %w", layer, index, played.Damage))
	}
}

func (p *Playback) noteShortfall(err error) {
	p.cfg.Log.Warn().Msg(err.Error())
	p.cause = err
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
