package gateway

import (
	"fmt"
	"time"

	"groupcast/devices"
	"groupcast/fetcher"
	"groupcast/sched"
)

// state says what the playback is doing, for programs and for people.
func (p *Playback) state(now time.Duration) (State, string) {
	switch {
	case p.phase == ended:
		return Ended, "The video has ended"
	case p.phase == gathering && p.cfg.Wait > 1:
		return Waiting, fmt.Sprintf("Waiting for phones: %d of %d have joined", p.links.phones(), p.cfg.Wait)
	case p.phase == gathering:
		return Waiting, "Waiting for a phone to join"
	case p.phase == cueing:
		return Waiting, "Waiting for the screen"
	case p.controls.paused && p.phase != draining:
		return Paused, "Paused"
	case p.phase != draining && p.offline() && p.starving(now):
		return Offline, p.whyOffline()
	case p.phase == loading:
		return Loading, "Reading the manifest"
	case p.cfg.saving():
		return Saving, "Saving"
	case p.clock.hold == stalled:
		return Stalled, "Waiting for the next chunk"
	case p.clock.hold == buffering && p.phase == running, p.controls.seek != nil,
		len(p.tally.rows) == 0 && p.clock.cursor(now) < p.clock.floor:
		return Buffering, "Buffering"
	}
	return Playing, "Playing"
}

// starving reports whether the playback cannot go on with what it has.
func (p *Playback) starving(now time.Duration) bool {
	if p.phase != running || p.clock.hold != noHold {
		return true
	}
	next, rows := p.window.video.head(), p.tally.rows
	if next != nil && next.whole() > 0 || len(rows) == 0 {
		return false
	}
	// A live manifest that cannot be refreshed lists nothing to skip.
	return rows[len(rows)-1].Layers == 0 || p.clock.cursor(now) > p.clock.handedTo
}

func (p *Playback) whyOffline() string {
	switch {
	case p.allCapped():
		return "Every phone has reached its cap; raise one, or add a phone"
	case p.links.some((*link).present):
		return "No phone can fetch; waiting for one that can"
	}
	return "Every phone has gone; waiting for one to come back"
}

// whyIdle says why a link fetches nothing, or returns "" if it does.
func (p *Playback) whyIdle(l *link) string {
	activity := p.scheduler.LinkStatus(l.id).Activity
	switch {
	case l.removed:
		return "removed"
	case !l.present():
		return "not connected"
	case l.state.Halt == devices.Paused:
		return "paused by its owner"
	case l.state.Halt != "":
		return string(l.state.Halt)
	case !p.links.usable(l):
		return "the video is on the gateway"
	case p.phase < running:
		return "ready"
	case p.phase > running:
		return "done"
	case l.trouble != nil && (activity != sched.Fetching || l.rest > firstRest):
		return troubles[fetcher.KindOf(l.trouble)]
	}
	return activities[activity]
}

var activities = map[sched.Activity]string{
	sched.NothingToDo: "nothing to fetch now",
	sched.CapReached:  "cap reached",
	sched.Pacing:      "saving its data for later",
	sched.InReserve:   "kept for emergencies",
	sched.Resting:     "trying again shortly",
	sched.Silent:      "no signal",
}

var troubles = map[fetcher.Kind]string{
	fetcher.Interrupted: "weak signal",
	fetcher.Unreachable: "no signal",
	fetcher.Refused:     "its owner does not allow this site",
	fetcher.Capped:      "cap reached",
	fetcher.Untrusted:   "shown a bad certificate",
	fetcher.Forbidden:   "turned away by the site",
	fetcher.Busy:        "the site asked it to wait",
	fetcher.Invalid:     "gets unusable answers",
}
