package decoderbridge

import (
	"cmp"
	"context"
	"sync"
	"sync/atomic"
	"time"

	"groupcast/decoderbridge/internal/container"
	"groupcast/decoderbridge/internal/player"
	"groupcast/decoderbridge/internal/playout"
	"groupcast/decoderbridge/internal/yuv"
)

// startScreen opens the player, if there is one, and starts the signal.
func (b *Bridge) startScreen() error {
	b.video.size = sync.OnceValue(func() yuv.Size { return b.decoders.outputSize(b.cfg.Video) })
	screen := cmp.Or[Screen](b.cfg.Screen, noScreen{})
	if b.cfg.Player != "" {
		if err := b.openWindow(); err != nil {
			return err
		}
		screen = b.window
	}
	b.playout = playout.New(announcer{screen, b}, b.sound.audible())
	if b.cfg.RealTime && len(b.decoders.engines) > 0 {
		b.spawn(func() error { return b.window.unlessFinished(b.playout.Run(b.ctx)) })
	}
	return nil
}

// announcer describes the signal to a screen, as late as possible: by then a
// chunk has usually shown what the size really is.
type announcer struct {
	Screen
	bridge *Bridge
}

func (a announcer) Start(ctx context.Context) (yuv.Size, error) {
	size := a.bridge.video.size()
	return size, a.Screen.Start(ctx, Signal{
		Width: size.Width, Height: size.Height,
		FrameRate: cmp.Or(a.bridge.cfg.Video.frameRate(), usualFrameRate), Sound: a.bridge.sound.audible(),
	})
}

type noScreen struct{}

func (noScreen) Start(context.Context, Signal) error                  { return nil }
func (noScreen) Picture(context.Context, time.Duration, []byte) error { return nil }
func (noScreen) Sound(context.Context, time.Duration, []byte) error   { return nil }

// window is a player as a Screen.
type window struct {
	*player.Player
	finished atomic.Bool
}

func (b *Bridge) openWindow() error {
	command, err := player.Find(string(b.cfg.Player), player.FindDisplays(), b.cfg.Display, b.sound.audible())
	if err != nil {
		return err
	}
	p, err := command.Launch(b.ctx)
	if err != nil {
		return err
	}
	b.window = &window{Player: p}
	b.spawn(func() error {
		defer p.Close()
		return b.window.unlessFinished(p.Wait())
	})
	return nil
}

func (w *window) Start(_ context.Context, s Signal) error {
	tracks := []container.Track{{
		Codec: container.I420, Width: s.Width, Height: s.Height,
		FrameDuration: time.Duration(float64(time.Second) / s.FrameRate),
	}}
	if s.Sound {
		tracks = append(tracks, container.Track{Codec: container.PCM, SampleRate: SampleRate, Channels: Channels})
	}
	return w.Player.Start(tracks...)
}

// finish lets the player show what it holds. Its exit is then no failure.
func (w *window) finish(ctx context.Context) {
	w.finished.Store(true)
	w.Finish(ctx)
}

// unlessFinished returns err, or nil if the window was told to finish. The window may be nil.
func (w *window) unlessFinished(err error) error {
	if w != nil && w.finished.Load() {
		return nil
	}
	return err
}
