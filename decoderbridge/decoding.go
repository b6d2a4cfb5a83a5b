package decoderbridge

import (
	"errors"
	"fmt"
	"time"

	"groupcast/decoderbridge/internal/child"
	"groupcast/decoderbridge/internal/decode"
	"groupcast/decoderbridge/internal/playout"
	"groupcast/decoderbridge/internal/speed"
	"groupcast/decoderbridge/internal/yuv"
)

// frame is a picture of a job. If the job is decoded again, its frames start again from index 0.
type frame struct {
	*yuv.Picture
	index     int
	at        time.Duration // in the presentation
	frameRate float64       // of its layer, by the manifest
}

// errOverdue ends the decoding of a chunk whose time on the screen is over.
var errOverdue = errors.New("the chunk is overdue")

// backlog is how many of the job's pictures may wait to be presented. A decoder
// that works ahead of the others needs room for a chunk of them.
func (d *decoders) backlog(j *job) int {
	const few, mostBytes = 2, 160 << 20
	if d.parallel() == 1 || j.clip == nil {
		return few
	}
	return max(few, min(j.clip.Pictures(), mostBytes/max(1, j.clip.Size().Bytes())))
}

// decode sends the job's frames, from as many layers as are undamaged and can
// be decoded in time. It fails only if the playback cannot go on.
func (b *Bridge) decode(j *job) error {
	if j.clip == nil || len(b.decoders.engines) == 0 {
		return nil
	}
	handed := j.clip.Layers()
	played, err := b.decodeBest(j)
	if err != nil {
		return err
	}
	if played.Layers == 0 {
		j.failure = played.Damage
	}
	if played.Layers < handed && b.cfg.Demoted != nil {
		b.cfg.Demoted(j.Index, played)
	}
	return nil
}

func (b *Bridge) decodeBest(j *job) (Played, error) {
	var damage error
	for !j.stretch.over() {
		e, lack := b.decoders.pick(j.formats(), j.Duration, b.timeLeft(j))
		if lack != nil && j.lower() {
			continue
		}
		if e == nil {
			return Played{}, b.decoders.advise(lack)
		}
		var mended *decode.MendedError
		switch err := b.attempt(j, e); {
		case err == nil:
			return Played{j.clip.Layers(), damage}, nil
		case errors.As(err, &mended):
			return Played{mended.Layers, err}, nil
		case errors.As(err, new(*decode.UnsupportedError)):
			b.refuse(j, e, err)
		case errors.As(err, new(*child.StartError)), j.stretch.over():
			return Played{}, err
		default:
			if damage = err; !j.lower() {
				return Played{0, damage}, b.vouchFor(j, e)
			}
		}
	}
	return Played{}, j.stretch.ctx.Err()
}

// lower leaves out the job's top layer, if there is one below it.
func (j *job) lower() bool {
	lower := j.clip.Lower()
	if lower != nil {
		j.clip = lower
	}
	return lower != nil
}

// timeLeft is how long the job's last picture can wait.
func (b *Bridge) timeLeft(j *job) time.Duration {
	return b.playout.Until(j.due.Add(j.Duration)) - playout.Cushion
}

// refuse keeps the engine from the job's top layer for good.
func (b *Bridge) refuse(j *job, e *engine, err error) {
	formats := j.formats()
	e.refused.Store(formats[len(formats)-1], err)
	b.cfg.Log.Debug().Err(err).Int("chunk", j.Index).Msg("looking for another decoder")
	b.workers.Go(func() { b.decoders.trySpares(b.ctx, b.cfg.Sample, func(*engine) bool { return true }) })
}

// vouchFor tells a damaged chunk from a broken decoder, by trying the decoder on the sample.
func (b *Bridge) vouchFor(j *job, e *engine) error {
	if len(b.cfg.Sample) == 0 {
		return nil
	}
	if err := e.try(j.stretch.ctx, b.cfg.Sample); err != nil {
		return broken(err)
	}
	return nil
}

// attempt decodes the job's clip once. It gives up on what is left when the chunk's time is over.
func (b *Bridge) attempt(j *job, e *engine) error {
	ctx, frameRate := j.stretch.ctx, j.Layers[j.clip.Layers()-1].FrameRate
	times, _ := j.times()
	sent, began := 0, time.Now()
	var waited time.Duration
	cpu, err := e.Decode(ctx, j.clip, func(picture *yuv.Picture) error {
		if sent == len(times) {
			picture.Release()
			return nil
		}
		before := time.Now()
		err := send(ctx, b, j.frames, frame{picture, sent, times[sent], frameRate})
		sent, waited = sent+1, waited+time.Since(before)
		if err == nil && b.cfg.RealTime && !b.out.holdsPictures() && b.playout.Passed(j.dueAt(times[len(times)-1])) {
			return errOverdue
		}
		return err
	})
	switch {
	case errors.Is(err, errOverdue):
		b.playout.Drop(len(times) - sent)
	case err != nil:
		return err
	case sent < len(times):
		return fmt.Errorf("%s gave %d of %d pictures", e.name, sent, len(times))
	}
	b.observe(j, e, float64(sent)/float64(len(times)), time.Since(began)-waited, cpu)
	return nil
}

// observe tells the engine's governor what that share of the job has cost.
func (b *Bridge) observe(j *job, e *engine, share float64, busy, cpu time.Duration) {
	const leastEvidence = 0.5 // of a chunk's time: a few pictures say more of starting up than of speed
	part := func(share float64) time.Duration { return time.Duration(share * float64(j.Duration)) }
	shape := b.decoders.shapes.describe(j.formats())
	shape[len(shape)-1].BitRate = float64(8*j.clip.Bytes()) / max(j.Duration, time.Millisecond).Seconds()
	work := e.model.Work(shape, part(share))
	e.speed.Observe(speed.Observation{
		Work: work, Budget: b.decoders.budget(part(max(share, leastEvidence))), Busy: busy, Alone: e.alone(cpu),
	})
	b.cfg.Log.Debug().Int("chunk", j.Index).Int("layers", len(shape)).Str("decoder", e.name).
		Stringer("busy", busy.Round(time.Millisecond)).Stringer("cpu", cpu.Round(time.Millisecond)).
		Stringer("expected", e.speed.Expect(work).Round(time.Millisecond)).Msg("decoded")
}
