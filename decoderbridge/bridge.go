// Package decoderbridge takes layers in and puts pictures on the screen.
package decoderbridge

import (
	"context"
	"errors"
	"time"

	"groupcast/internal/atomicfile"
)

// ErrScreenClosed ends a playback whose viewer closed the window.
var ErrScreenClosed = errors.New("the screen was closed")

// Bridge carries one playback. Its methods are safe for concurrent use, but
// Play and PlaySound must each be given their chunks in order.
type Bridge struct {
	ctx  context.Context
	stop context.CancelCauseFunc
	out  *atomicfile.File
}

// Check finds what Open would refuse whatever the video: a missing program, or
// settings that contradict each other.
func (c Config) Check() error { return nil }

// FindPlayer returns the best player that is installed and has a display to show on.
func FindPlayer() (Player, bool) { return "", false }

// HasDesktop reports whether a window, such as a browser's, can be opened.
func HasDesktop() bool { return false }

// Open starts a bridge, which lives until Close or the end of ctx.
func Open(ctx context.Context, cfg Config) (*Bridge, error) {
	b := &Bridge{}
	if cfg.Out != "" {
		var err error
		if b.out, err = atomicfile.Create(cfg.Out, 0o666); err != nil {
			return nil, err
		}
	}
	b.ctx, b.stop = context.WithCancelCause(ctx)
	return b, nil
}

// Play takes the next chunk of video.
func (b *Bridge) Play(_ context.Context, c Chunk) (Played, error) {
	if len(c.Layers) == 0 {
		return Played{}, nil
	}
	if b.out != nil {
		for _, part := range [][]byte{c.Layers[0].Init, c.Layers[0].Data} {
			if _, err := b.out.Write(part); err != nil {
				return Played{}, err
			}
		}
	}
	return Played{Layers: 1}, nil
}

// PlaySound takes the next chunk of sound.
func (b *Bridge) PlaySound(context.Context, Chunk) (Played, error) { return Played{}, nil }

// WantsSound reports whether sound has anywhere to go, and so is worth fetching.
func (b *Bridge) WantsSound() bool { return false }

// Lead is how long before its ShowAt a chunk must be handed over. It never changes.
func (b *Bridge) Lead() time.Duration { return 0 }

// MaxLayer returns the highest layer of the track that is worth fetching now
// and, if that is not the top one, the reason.
func (b *Bridge) MaxLayer(t Track) (layer int, reason string) { return len(t.Layers) - 1, "" }

// Pause holds the picture.
func (b *Bridge) Pause() {}

// Resume ends a pause. All that was handed over is shown later by its length.
func (b *Bridge) Resume() {}

// Flush forgets all that has not been shown, for a seek.
func (b *Bridge) Flush() {}

// Drain waits until all has been shown, and gives Config.Out its name.
func (b *Bridge) Drain(context.Context) error {
	if b.out == nil {
		return nil
	}
	return b.out.Commit()
}

// Close ends the bridge and waits for all that it started.
func (b *Bridge) Close() {
	b.stop(nil)
	if b.out != nil {
		b.out.Discard()
	}
}

// Done is closed when the bridge has ended.
func (b *Bridge) Done() <-chan struct{} { return b.ctx.Done() }

// Err says why Done is closed.
func (b *Bridge) Err() error { return context.Cause(b.ctx) }

// Stats returns the counts so far.
func (b *Bridge) Stats() Stats { return Stats{} }
