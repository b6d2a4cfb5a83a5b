package gateway

import (
	"math"
	"time"

	"groupcast/devices"
	"groupcast/fetcher"
	"groupcast/sched"
)

const (
	firstRest = 250 * time.Millisecond
	longRest  = 8 * time.Second
	// rateMemory is how quickly the rate that people are shown follows a link.
	rateMemory = 1500 * time.Millisecond
)

// A link is a device's part in the playback. It outlasts the device, so a
// phone that comes back has the same row in the report.
type link struct {
	id      sched.LinkID
	key     string
	device  devices.Device // the latest, which may have gone
	away    bool
	state   devices.State
	phone   bool
	removed bool

	bytes        int64
	bytesByLayer []int64
	recent       float64 // bytes, fading from recentAt
	recentAt     time.Duration

	trouble   error // why its last request failed; nil once one succeeds
	rest      time.Duration
	restUntil time.Duration
}

func (l *link) present() bool { return !l.away }

// willing reports whether the link's owner lets it fetch now.
func (l *link) willing() bool { return l.present() && l.state.Halt == "" }

func (l *link) terms() sched.Terms {
	return sched.Terms{Left: l.state.Left(), MaxLayer: l.state.Terms.MaxLayer, Priority: l.state.Terms.Priority}
}

func (l *link) count(now time.Duration, layer int, bytes int64) {
	for len(l.bytesByLayer) <= layer {
		l.bytesByLayer = append(l.bytesByLayer, 0)
	}
	l.bytesByLayer[layer] += bytes
	l.bytes += bytes
	l.recent, l.recentAt = l.faded(now)+float64(bytes), now
}

func (l *link) faded(now time.Duration) float64 {
	return l.recent * math.Exp(-float64(now-l.recentAt)/float64(rateMemory))
}

// rate is in bits a second.
func (l *link) rate(now time.Duration) float64 { return 8 * l.faded(now) / rateMemory.Seconds() }

// backOff rests the link, for twice as long as last time if nothing has
// succeeded since. Requests that fail together count once.
func (l *link) backOff(now time.Duration, err error) {
	if now >= l.restUntil {
		l.rest = min(max(2*l.rest, firstRest), longRest)
	}
	l.trouble, l.restUntil = err, max(l.restUntil, now+l.rest, now+retryAfter(err))
}

func (l *link) recover() { l.trouble, l.rest = nil, 0 }

// cutOff reports whether the link cannot reach the origin at all.
func (l *link) cutOff() bool {
	return l.trouble != nil && fetcher.KindOf(l.trouble) == fetcher.Unreachable
}
