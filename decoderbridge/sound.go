package decoderbridge

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"sync"
	"time"

	"groupcast/decoderbridge/internal/container"
	"groupcast/decoderbridge/internal/decode"
	"groupcast/decoderbridge/internal/playout"
)

// soundInput is where chunks of sound enter the bridge.
type soundInput struct {
	jobs   chan soundJob // nil if no screen plays sound
	ffmpeg decode.FFmpeg
	warn   sync.Once

	mu     sync.Mutex
	anchor anchor
}

func (s *soundInput) audible() bool { return s.jobs != nil }

type soundJob struct {
	stretch *stretch
	segment *container.Segment // nil for a gap
	offset  time.Duration      // from its timestamps to presentation time
	reached chan struct{}      // if set, closed once all before it is queued for the screen
}

// WantsSound reports whether sound has anywhere to go, and so is worth fetching.
func (b *Bridge) WantsSound() bool { return b.sound.audible() || b.out.holdsSound() }

// PlaySound takes the next chunk of sound. Its ShowAt is not used: each sample
// is played with the picture of the same presentation time, be that in a chunk
// that is skipped or one that comes after a stall.
func (b *Bridge) PlaySound(ctx context.Context, c Chunk) (played Played, err error) {
	j := soundJob{stretch: b.currentStretch()}
	if len(c.Layers) > 0 {
		j.segment, played.Damage = demuxSound(c.Layers[0])
	}
	if j.segment != nil {
		played.Layers = 1
		b.sound.mu.Lock()
		j.offset = b.sound.anchor.offset(c, j.segment.Samples[0].PTS)
		b.sound.mu.Unlock()
		if err := b.out.sound(c, j); err != nil {
			b.stop(err)
			return Played{}, err
		}
	}
	if b.sound.audible() {
		err = send(ctx, b, b.sound.jobs, j)
	}
	return played, err
}

func demuxSound(l Layer) (*container.Segment, error) {
	segment, err := container.Demux(l.Init, l.Data)
	switch {
	case err != nil:
		return nil, fmt.Errorf("the sound is unusable: %w", err)
	case segment.Track.Codec.IsVideo() || len(segment.Samples) == 0:
		return nil, errors.New("the segment holds no sound")
	}
	return segment, nil
}

func (b *Bridge) startSound() {
	if !b.cfg.Sound || !b.cfg.hasScreen() {
		return
	}
	path, err := exec.LookPath("ffmpeg")
	if err != nil {
		b.cfg.Log.Warn().Msg("playing without sound, which needs ffmpeg; install it to hear the video")
		return
	}
	b.sound.ffmpeg, b.sound.jobs = decode.FFmpeg{Path: path}, make(chan soundJob, 4*waitingChunks)
	b.workers.Go(func() {
		for j, ok := receive(b.ctx, b.sound.jobs); ok; {
			j, ok = b.playRun(j)
		}
	})
}

// playRun plays the job and all that follow on from it, and returns the first that does not.
func (b *Bridge) playRun(first soundJob) (next soundJob, ok bool) {
	if first.reached != nil {
		close(first.reached)
	}
	if first.segment == nil || first.stretch.over() {
		return receive(b.ctx, b.sound.jobs)
	}
	run, err := b.sound.ffmpeg.StartSound(first.stretch.ctx, first.segment, SampleRate, Channels)
	if err != nil {
		b.soundFailed(first.stretch, err)
		return receive(b.ctx, b.sound.jobs)
	}
	defer run.Close()
	var pump sync.WaitGroup
	defer pump.Wait()
	defer run.End()
	pump.Go(func() { b.soundFailed(first.stretch, b.pumpSound(first.stretch, run, run.Start+first.offset)) })

	for j := first; ; j = next {
		err := run.Feed(j.segment)
		next, ok = receive(b.ctx, b.sound.jobs)
		if err != nil || !ok || next.segment == nil || next.stretch != j.stretch || next.offset != j.offset || !run.Continues(next.segment) {
			return next, ok
		}
	}
}

// pumpSound queues decoded samples, which begin at the given presentation time, for the screen.
func (b *Bridge) pumpSound(s *stretch, samples io.Reader, start time.Duration) error {
	for read := int64(0); ; {
		pcm := make([]byte, playout.SoundPiece)
		n, err := io.ReadFull(samples, pcm)
		if n > 0 {
			if due, ok := s.timeline.Find(s.ctx, start+playout.PCMLength(read)); ok {
				_ = b.playout.Sound(s.ctx, due, pcm[:n]) // a seek ends the decoder too
			}
			read += int64(n)
		}
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
}

// soundFailed says so once. The picture goes on, and the next chunk gets a new decoder.
func (b *Bridge) soundFailed(s *stretch, err error) {
	if err != nil && !s.over() {
		b.sound.warn.Do(func() { b.cfg.Log.Warn().Err(err).Msg("some sound could not be decoded") })
	}
}

func (b *Bridge) drainSound(ctx context.Context, s *stretch) error {
	if !b.sound.audible() {
		return nil
	}
	last := soundJob{stretch: s, reached: make(chan struct{})}
	if err := send(ctx, b, b.sound.jobs, last); err != nil {
		return err
	}
	receive(ctx, last.reached)
	return ctx.Err()
}
