package gateway

import (
	"context"
	"slices"
	"time"

	"groupcast/devices"
	"groupcast/sched"
)

// A roster is every link that has ever joined. A link's id is its place in it.
type roster struct {
	all []*link
	// only, if set, is the one link that can fetch this video.
	only *link
	// changed is closed, and replaced, when a link comes, goes or changes its state.
	changed chan struct{}
	// shiftedAt is when the layers that the links allow last changed.
	shiftedAt time.Duration
	topLayer  int // the highest that any willing link allows, or -1
}

func newRoster() roster { return roster{changed: make(chan struct{}), topLayer: -1} }

func (r *roster) find(key string) *link {
	if i := slices.IndexFunc(r.all, func(l *link) bool { return l.key == key }); i >= 0 {
		return r.all[i]
	}
	l := &link{id: sched.LinkID(len(r.all)), key: key}
	r.all = append(r.all, l)
	return l
}

func (r *roster) usable(l *link) bool { return l.willing() && (r.only == nil || r.only == l) }

func (r *roster) count(match func(*link) bool) (n int) {
	for _, l := range r.all {
		if match(l) {
			n++
		}
	}
	return n
}

func (r *roster) some(match func(*link) bool) bool { return slices.ContainsFunc(r.all, match) }

func (r *roster) phones() int {
	return r.count(func(l *link) bool { return l.phone && l.present() })
}

func (r *roster) announce(now time.Duration) {
	top := -1
	for _, l := range r.all {
		if r.usable(l) {
			top = max(top, l.state.Terms.MaxLayer)
		}
	}
	if top != r.topLayer {
		r.topLayer, r.shiftedAt = top, now
	}
	close(r.changed)
	r.changed = make(chan struct{})
}

// welcome enrols this machine's links, and then each phone that the hub admits.
func (p *Playback) welcome(ctx context.Context) {
	for _, device := range p.cfg.Links {
		p.enrol(ctx, device)
	}
	if p.cfg.Hub == nil {
		return
	}
	p.workers.Go(func() {
		for {
			phone, err := p.cfg.Hub.Accept(ctx)
			if err != nil {
				return
			}
			p.enrol(ctx, phone)
		}
	})
}

// enrol makes device a link, and follows its state until it has gone.
func (p *Playback) enrol(ctx context.Context, device devices.Device) {
	phone, isPhone := device.(*devices.Phone)
	var l *link
	p.update(func() {
		l = p.links.find(device.ID())
		l.device, l.away, l.phone, l.restUntil = device, false, isPhone, 0
		l.recover()
		p.review(l)
	})
	if isPhone {
		p.cfg.Log.Info().Msgf("%s joined", phone.State().Name)
	}
	p.workers.Go(func() {
		for gone := false; !gone; {
			select {
			case <-ctx.Done():
				return
			case <-device.Changed():
			case <-device.Done():
				gone = true
				if isPhone {
					p.cfg.Log.Info().Msg(phone.Err().Error())
				}
			}
			p.update(func() {
				if l.device == device { // or else it is back already
					l.away = gone
					p.review(l)
				}
			})
		}
	})
}

// review brings the scheduler, and whoever waits for links, up to date with l.
func (p *Playback) review(l *link) {
	l.state = l.device.State()
	if p.links.usable(l) {
		p.scheduler.SetLink(l.id, l.terms())
		p.scheduler.RestLink(l.id, l.restUntil)
	} else {
		p.scheduler.RemoveLink(l.id)
	}
	p.links.announce(p.now())
	if p.phase == gathering && l.present() && (p.links.phones() >= p.cfg.Wait || p.links.only != nil) {
		p.phase, p.startedAt = loading, p.now()
	}
}

// awaitLinks waits until there are enough links to start.
func (p *Playback) awaitLinks(ctx context.Context) error {
	for {
		p.mu.Lock()
		enough, changed := p.phase != gathering, p.links.changed
		p.mu.Unlock()
		if enough {
			return nil
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-changed:
		}
	}
}
