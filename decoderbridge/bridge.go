// Package decoderbridge takes layers in and puts pictures on the screen.
//
// A chunk is merged as it is handed over (play.go), decoded by whichever decoder
// can do so in time (decoders.go, decoding.go), and presented in order to the
// file and the screen (presenting.go). Sound follows the picture (sound.go).
// Every queue on the way is bounded, so a slow stage slows the one before it.
package decoderbridge

import (
	"context"
	"errors"
	"sync"
	"time"

	"groupcast/decoderbridge/internal/player"
	"groupcast/decoderbridge/internal/playout"
)

// ErrScreenClosed ends a playback whose viewer closed the window.
var ErrScreenClosed = player.ErrClosed

// Bridge carries one playback. Its methods are safe for concurrent use, but
// Play and PlaySound must each be given their chunks in order.
type Bridge struct {
	cfg     Config
	ctx     context.Context
	stop    context.CancelCauseFunc
	workers sync.WaitGroup

	decoders *decoders
	out      *output
	video    videoInput
	sound    soundInput
	playout  *playout.Playout // silent and idle unless in real time
	window   *window          // nil without a Player

	mu      sync.Mutex
	stretch *stretch
}

// stretch is the part of a playback between two seeks.
type stretch struct {
	ctx      context.Context
	cancel   context.CancelFunc
	timeline playout.Timeline
}

// over reports whether a seek, or the bridge's end, has made the stretch's chunks needless.
func (s *stretch) over() bool { return s.ctx.Err() != nil }

// Open starts a bridge, which lives until Close or the end of ctx. In real time
// it first times the decoder, which takes a fraction of a second.
func Open(ctx context.Context, cfg Config) (*Bridge, error) {
	if err := cfg.Check(); err != nil {
		return nil, err
	}
	if len(cfg.Video.Layers) == 0 {
		return nil, errors.New("the video has no layers")
	}
	b := &Bridge{cfg: cfg}
	b.ctx, b.stop = context.WithCancelCause(ctx)
	b.Flush()
	if err := b.start(); err != nil {
		b.Close()
		return nil, err
	}
	return b, nil
}

func (b *Bridge) start() (err error) {
	if b.decoders, err = chooseDecoders(b.cfg); err != nil {
		return err
	}
	if b.out, err = createOutput(b.cfg); err != nil {
		return err
	}
	b.startSound()
	if err := b.startScreen(); err != nil {
		return err
	}
	b.startVideo()
	return b.decoders.calibrate(b.ctx, b.cfg.Video, b.cfg.Sample) // while the player opens its window
}

// spawn runs a part of the bridge, whose failure ends all of it.
func (b *Bridge) spawn(part func() error) {
	b.workers.Go(func() {
		if err := part(); err != nil {
			b.stop(err)
		}
	})
}

// Lead is how long before its ShowAt a chunk must be handed over. It never
// changes. Handing it over sooner is harmless, and helps a busy machine.
func (b *Bridge) Lead() time.Duration { return b.decoders.lead() }

// MaxLayer returns the highest layer of the track that is worth fetching now
// and, if that is not the top one, the reason.
func (b *Bridge) MaxLayer(t Track) (layer int, reason string) { return b.decoders.highest(t) }

// Pause holds the picture.
func (b *Bridge) Pause() { b.playout.Pause() }

// Resume ends a pause. All that was handed over, before the pause or during it,
// is shown later by the pause's whole length.
func (b *Bridge) Resume() { b.playout.Resume() }

// Flush forgets all that has not been shown, for a seek. A Drain that is under
// way returns context.Canceled, and the playback can go on.
func (b *Bridge) Flush() {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.stretch != nil {
		b.stretch.cancel()
	}
	b.stretch = &stretch{}
	b.stretch.ctx, b.stretch.cancel = context.WithCancel(b.ctx)
}

func (b *Bridge) currentStretch() *stretch {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.stretch
}

// Drain waits until all has been shown, and gives Config.Out its name.
func (b *Bridge) Drain(ctx context.Context) error {
	s := b.currentStretch()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(s.ctx, cancel)()

	err := b.awaitEnd(ctx, s)
	if b.ctx.Err() != nil {
		return b.Err()
	}
	if err != nil {
		return err
	}
	if b.window != nil {
		b.window.finish(ctx)
	}
	return b.out.commit()
}

func (b *Bridge) awaitEnd(ctx context.Context, s *stretch) error {
	end, begun := s.timeline.End()
	if err := b.drainVideo(ctx, s); err != nil {
		return err
	}
	if err := b.drainSound(ctx, s); err != nil {
		return err
	}
	if b.cfg.RealTime && begun {
		return b.playout.Await(ctx, end)
	}
	return nil
}

// Close ends the bridge and waits for all that it started. Unless Drain has
// succeeded, Config.Out is left as it was found.
func (b *Bridge) Close() {
	b.stop(nil)
	if b.out != nil {
		b.out.discard()
	}
	b.workers.Wait()
}

// Done is closed when the bridge has ended.
func (b *Bridge) Done() <-chan struct{} { return b.ctx.Done() }

// Err says why Done is closed.
func (b *Bridge) Err() error { return context.Cause(b.ctx) }

// Stats returns the counts so far.
func (b *Bridge) Stats() Stats { return Stats(b.playout.Stats()) }

// send waits for room in a queue of the bridge.
func send[T any](ctx context.Context, b *Bridge, queue chan<- T, item T) error {
	if b.ctx.Err() != nil {
		return b.Err()
	}
	select {
	case queue <- item:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	case <-b.Done():
		return b.Err()
	}
}

// receive waits for the next item in a queue. It reports false once ctx has ended.
func receive[T any](ctx context.Context, queue <-chan T) (item T, ok bool) {
	select {
	case item, ok = <-queue:
	case <-ctx.Done():
	}
	return item, ok
}
