package gateway

import (
	"context"
	"errors"
	"sync"
	"time"

	"groupcast/decoderbridge"
	"groupcast/fetcher"
	"groupcast/internal/source"
	"groupcast/sched"
)

// tick is the longest that the loop sleeps. Only deadlines and the scheduler need better.
const tick = 100 * time.Millisecond

// A Playback is one run of one video. It is safe for concurrent use.
type Playback struct {
	cfg     Config
	epoch   time.Time // every "now" in this package is the time since then
	session *fetcher.Session
	workers sync.WaitGroup
	woken   chan struct{}

	mu        sync.Mutex
	scheduler *sched.Scheduler
	links     roster
	transfers map[sched.RequestID]*transfer
	source    *source.Source
	bridge    *decoderbridge.Bridge
	window    window
	clock     clock
	controls  controls
	live      liveness
	tally     tally

	phase     phase
	startedAt time.Duration // when the links were present
	handing   bool          // a chunk is on its way to the bridge
	reloading bool          // another source is on its way
	limit     layerLimit
	reviewAt  time.Duration // when to weigh the manifest's other videos again
	lastByte  time.Duration // when a link last delivered anything
	excusedAt time.Duration // when none last had need to
	cause     error         // the latest failure to fetch
	failure   error         // ends the playback
}

// A phase is a stage of [Playback.Run].
type phase int

const (
	gathering phase = iota // links
	loading                // the manifest
	cueing
	running
	draining
	ended
)

// New checks cfg and returns a playback that has yet to run.
func New(cfg Config) (*Playback, error) {
	if min(cfg.From, cfg.For, cfg.Startup, cfg.Buffer, cfg.Delay) < 0 || min(cfg.Wait, cfg.Layers) < 0 {
		return nil, errors.New("a playback's times and counts cannot be negative")
	}
	cfg.Output.RealTime, cfg.Output.Log = !cfg.saving(), cfg.Log
	if err := cfg.Output.Check(); err != nil {
		return nil, err
	}
	scheduler, err := sched.New(sched.Config{Policy: cfg.Policy, Mode: cfg.Mode})
	if err != nil {
		return nil, err
	}
	session, err := fetcher.NewSession(fetcher.SessionConfig{Manifest: cfg.Manifest, Header: cfg.Header, PassQuery: cfg.PassQuery})
	if err != nil {
		return nil, err
	}
	return &Playback{
		cfg: cfg, epoch: time.Now(), session: session, woken: make(chan struct{}, 1),
		scheduler: scheduler, links: newRoster(), transfers: map[sched.RequestID]*transfer{},
	}, nil
}

// Run plays the video to its end, and waits for all that it started. Call it
// once. The report holds whatever was played, even with an error.
//
// If ctx ends or the viewer closes the screen, the error is ctx's or
// [decoderbridge.ErrScreenClosed], and no output file appears. A live stream
// has no other end, so there Run keeps the file and returns nil.
func (p *Playback) Run(ctx context.Context) (Report, error) {
	ctx, stop := context.WithCancel(ctx)
	p.welcome(ctx)
	err := p.play(ctx)
	stop()
	if p.bridge != nil {
		p.bridge.Close()
	}
	p.workers.Wait()

	p.mu.Lock()
	defer p.mu.Unlock()
	p.phase = ended
	p.window.clear()
	return p.report(), err
}

func (p *Playback) play(ctx context.Context) error {
	if err := p.prepare(ctx); err != nil {
		return err
	}
	err := p.loop(ctx)
	p.update(func() { p.phase = draining })
	if ctx.Err() != nil && p.live.stream {
		return p.keepRecording(ctx)
	}
	if err != nil {
		return err
	}
	return p.finish(ctx)
}

// loop steps until the last chunk has been handed over.
func (p *Playback) loop(ctx context.Context) error {
	alarm := time.NewTimer(0)
	defer alarm.Stop()
	for {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-p.bridge.Done():
			return p.bridge.Err()
		case <-p.woken:
		case <-alarm.C:
		}
		p.mu.Lock()
		wake := p.step(ctx, p.now())
		over, err := p.over(p.now()), p.failure
		p.mu.Unlock()
		if over || err != nil {
			return err
		}
		alarm.Reset(wake - p.now())
	}
}

// step does all that is due, and returns when to step again.
func (p *Playback) step(ctx context.Context, now time.Duration) (wake time.Duration) {
	p.obey(now)
	p.followLive(ctx, now)
	p.reviewVideo(ctx, now)
	p.fillWindow(ctx, now)
	p.limitLayers(now)
	p.keepTime(now)
	deadline := p.present(ctx, now)
	p.releaseHanded(p.clock.cursor(now))

	decision := p.scheduler.Decide(now)
	p.carryOut(ctx, decision)
	p.checkHope(now)
	return min(now+tick, deadline, decision.Wake)
}

func (p *Playback) now() time.Duration { return time.Since(p.epoch) }

// update changes the state from outside the loop, and has the loop look at it.
func (p *Playback) update(change func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	change()
	p.wake()
}

func (p *Playback) wake() {
	select {
	case p.woken <- struct{}{}:
	default:
	}
}

// fail ends the playback. The first cause stands.
func (p *Playback) fail(err error) {
	if p.failure == nil {
		p.failure = err
	}
}
