package gateway

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"groupcast/devices"
	"groupcast/sched"
)

const (
	// A save, or a playback that has shown nothing, fails after so long without
	// a byte: sooner if every link has said why.
	patience      = time.Minute
	shortPatience = 10 * time.Second
	// wrongPlace is how many chunks must be lost, with none found, to give up on an origin.
	wrongPlace = 5
)

// over reports whether all that was to be played has been handed over, and its time has come.
func (p *Playback) over(now time.Duration) bool {
	if p.handing || p.window.first() != nil || p.controls.seek != nil || p.moreToCome() {
		return false
	}
	// The last chunk stays open to a pause or a seek.
	return !p.clock.paused && (p.clock.hold != noHold || p.clock.cursor(now) >= p.clock.handedTo)
}

// moreToCome reports whether a chunk has yet to enter the window. A live stream may not list it yet.
func (p *Playback) moreToCome() bool {
	if p.window.video.next >= p.window.end {
		return false
	}
	if c, listed := p.window.video.lookUp(p.source.Playlist); listed {
		return c.Start < p.window.end
	}
	return p.source.Live != nil
}

// offline reports whether no link can reach the origin.
func (p *Playback) offline() bool {
	return p.links.count(func(l *link) bool { return p.links.usable(l) && !l.cutOff() && !p.capped(l) }) == 0
}

func (p *Playback) capped(l *link) bool {
	return l.present() && l.state.Halt == devices.CapReached || p.scheduler.LinkStatus(l.id).Activity == sched.CapReached
}

// allCapped reports whether the data is spent, with no phone away that might bring more.
func (p *Playback) allCapped() bool {
	capped := p.links.count(p.capped)
	return capped > 0 && capped == p.links.count(func(l *link) bool { return !l.removed })
}

// checkHope ends a playback that would otherwise wait for ever with its links present.
func (p *Playback) checkHope(now time.Duration) {
	if p.tally.shown == 0 && p.lostFromTheStart() {
		p.fail(fmt.Errorf("the origin has none of the video's first chunks: %w", p.cause))
	}
	capped := p.links.count(p.capped)
	trying := p.links.count(func(l *link) bool { return p.links.usable(l) && !p.capped(l) })
	troubled := p.links.count(func(l *link) bool { return p.links.usable(l) && !p.capped(l) && l.trouble != nil })
	switch idle := now - max(p.lastByte, p.excusedAt); {
	case capped+trying == 0 || p.mayIdle(now):
		p.excusedAt = now
	case trying == 0 && idle > shortPatience:
		p.fail(errors.New("every link has reached its cap; raise one, or add a phone"))
	case troubled == trying && idle > shortPatience, idle > patience:
		p.fail(fmt.Errorf("nothing has arrived for %v: %w", idle.Truncate(shortPatience), cmp.Or(p.cause, errSilent)))
	}
}

// mayIdle reports whether it is no failure that nothing arrives. A playback that
// has begun to show pictures waits for as long as it takes, and says so.
func (p *Playback) mayIdle(now time.Duration) bool {
	next := p.window.video.head()
	needless := next == nil || p.handing || p.clock.paused || !p.available(next)
	askedToWait := p.links.some(func(l *link) bool { return p.links.usable(l) && l.restUntil-now > longRest })
	return needless || askedToWait || !p.cfg.saving() && p.tally.shown > 0
}

var errSilent = errors.New("the links are silent; check their signal")

func (p *Playback) lostFromTheStart() bool {
	lost := p.tally.lost
	for _, c := range p.window.video.chunks {
		if c.lost() == nil {
			break
		}
		lost++
	}
	return lost >= wrongPlace
}

// finish waits for the last picture, and says whether the result is all that was asked for.
func (p *Playback) finish(ctx context.Context) error {
	if err := p.nothingShown(); err != nil {
		return err
	}
	if err := p.bridge.Drain(ctx); err != nil {
		return err
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	switch t := &p.tally; {
	case !p.cfg.saving() || t.shortfalls == 0:
		return nil
	case t.shortfalls == 1:
		return fmt.Errorf("saved, but %w", t.firstShortfall)
	default:
		return fmt.Errorf("saved, but %d chunks are incomplete; first, %w", t.shortfalls, t.firstShortfall)
	}
}

func (p *Playback) nothingShown() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.tally.shown > 0 {
		return nil
	}
	return fmt.Errorf("no chunk could be played: %w", cmp.Or(p.cause, errors.New("none arrived in time")))
}

// keepRecording completes the file of a live stream that the user has ended.
func (p *Playback) keepRecording(ctx context.Context) error {
	if p.nothingShown() != nil {
		return ctx.Err()
	}
	if !p.cfg.saving() {
		p.bridge.Flush()
		p.bridge.Resume()
	}
	return p.bridge.Drain(context.WithoutCancel(ctx))
}
