package playout

import (
	"context"
	"time"
)

// The format of all sound: interleaved 16-bit little-endian samples.
const (
	SampleRate = 48000
	Channels   = 2

	frameBytes = 2 * Channels

	// SoundPiece is the length in bytes of the pieces in which to queue sound.
	SoundPiece = int(step*SampleRate/time.Second) * frameBytes
)

// seam is the largest gap or overlap between two sounds that is closed up, as
// the rounding of timestamps. Cutting or padding there would click.
const seam = 5 * time.Millisecond

// Sound queues samples and takes them over. It blocks while the queue is full.
// They are forgotten if ctx ends before they are due.
func (p *Playout) Sound(ctx context.Context, due Due, pcm []byte) error {
	_, err := p.sounds.push(ctx, &p.Clock, due, pcm[:len(pcm)/frameBytes*frameBytes])
	return err
}

// sendSound sends the step that starts at cursor: each queued sample in its
// place, and silence in the rest.
func (p *Playout) sendSound(ctx context.Context, cursor time.Time) error {
	if !p.audible {
		return nil
	}
	clear(p.pcm)
	from, running := p.read(cursor)
	filled := 0
	for next := p.sounds.peek(); running && next != nil && filled < len(p.pcm); next = p.sounds.peek() {
		used := 0
		switch gap := next.due.Sub(from) - PCMLength(filled); {
		case gap > seam:
			filled += pcmBytes(gap)
		case gap < -seam:
			used = min(pcmBytes(-gap), len(next.load))
		default:
			used = copy(p.pcm[filled:], next.load)
			filled += used
		}
		next.load, next.due = next.load[used:], next.due.Add(PCMLength(used))
		if len(next.load) == 0 {
			p.sounds.pop()
		}
	}
	return p.screen.Sound(ctx, p.at, p.pcm)
}

// PCMLength is how long that many bytes of sound last.
func PCMLength[N int | int64](bytes N) time.Duration {
	frames := int64(bytes / frameBytes)
	return time.Duration(frames/SampleRate)*time.Second + time.Duration(frames%SampleRate)*time.Second/SampleRate
}

// pcmBytes is the length of d of sound, or of a second if d is longer.
func pcmBytes(d time.Duration) int {
	return int(min(d, time.Second)*SampleRate/time.Second) * frameBytes
}
