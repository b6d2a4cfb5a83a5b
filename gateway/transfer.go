package gateway

import (
	"context"

	"groupcast/devices"
	"groupcast/fetcher"
	"groupcast/sched"
)

// A transfer carries out one of the scheduler's requests.
type transfer struct {
	sched.Request
	link     *link
	device   devices.Device
	chunk    *chunk
	layer    *layer
	download *fetcher.Download
	cancel   context.CancelFunc

	answered bool
	fetched  int64
}

func (p *Playback) carryOut(ctx context.Context, decision sched.Decision) {
	for _, id := range decision.Cancel {
		if t := p.transfers[id]; t != nil {
			t.cancel()
			delete(p.transfers, id)
		}
	}
	for _, request := range decision.Start {
		l, c := p.links.all[request.Link], p.window.byID[request.Chunk]
		y := c.layers[request.Layer]
		ctx, cancel := context.WithCancel(ctx)
		t := &transfer{Request: request, link: l, device: l.device, chunk: c, layer: y, download: y.download, cancel: cancel}
		p.transfers[t.ID] = t
		p.workers.Go(func() {
			defer cancel()
			err := t.download.Fetch(ctx, t.device, t.From, t.To, func(progress fetcher.Progress) { p.progress(t, progress) })
			p.update(func() {
				if ctx.Err() == nil {
					p.conclude(t, err)
				}
			})
		})
	}
}

// progress counts bytes as they arrive, those of a cancelled transfer too.
// Only an answer's header wakes the loop, since it may tell a layer's size.
func (p *Playback) progress(t *transfer, progress fetcher.Progress) {
	p.mu.Lock()
	defer p.mu.Unlock()
	now := p.now()
	if bytes := progress.Fetched - t.fetched; bytes > 0 {
		t.fetched, p.lastByte = progress.Fetched, now
		t.link.count(now, t.Layer, bytes)
		t.layer.credit(t.Link, bytes)
		p.tally.fetched += bytes
		p.live.saw(t.chunk)
	}
	if progress.Size >= 0 {
		t.layer.Size = progress.Size
	}
	if progress.Whole {
		p.scheduler.NoRanges()
	}
	p.scheduler.Progress(now, t.ID, sched.Progress{Size: progress.Size, Next: progress.Next, Fetched: progress.Fetched})
	if !t.answered {
		t.answered = true
		p.wake()
	}
}

func (p *Playback) conclude(t *transfer, err error) {
	delete(p.transfers, t.ID)
	now := p.now()
	if err != nil {
		p.fault(now, t, err)
		p.scheduler.Failed(now, t.ID)
		return
	}
	p.scheduler.Done(now, t.ID)
	if t.fetched > 0 && t.link.trouble != nil {
		p.cfg.Log.Debug().Str("link", t.link.state.Name).Msg("fetching again")
		t.link.recover()
	}
}
