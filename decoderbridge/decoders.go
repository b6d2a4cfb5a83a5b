package decoderbridge

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"groupcast/decoderbridge/internal/decode"
	"groupcast/decoderbridge/internal/playout"
	"groupcast/decoderbridge/internal/speed"
)

const (
	// headStart is the time for a decoder to start and give its first pictures.
	headStart = 500 * time.Millisecond
	// usualChunk stands for the length of a chunk until one has come.
	usualChunk = 2 * time.Second
)

// decoders says which decoder is to take which layers. It is safe for concurrent use.
type decoders struct {
	engines  []*engine // the preferred one first; none if nothing is decoded
	realTime bool
	shapes   shapes
	chunk    atomic.Int64 // the length of the longest chunk so far
}

func chooseDecoders(ctx context.Context, cfg Config) (*decoders, error) {
	d := &decoders{realTime: cfg.RealTime}
	if !cfg.needsPictures() {
		return d, nil
	}
	var err error
	if d.engines, err = findEngines(cmp.Or(cfg.Decoder, DecoderAuto), cfg.JSVM); err != nil {
		return nil, err
	}
	lowest := cfg.Video.upTo(0)
	if _, err := d.pick(lowest, 0, 0); err != nil {
		return nil, d.advise(err)
	}
	if !cfg.RealTime || len(cfg.Sample) == 0 {
		return d, nil
	}
	// A fallback for SVC is seldom needed, so it is not timed until then.
	for i, e := range d.engines {
		if likely := i == 0 || e.anyCodec && cfg.Video.Ladder; !likely || e.lacks(lowest) != nil {
			continue
		}
		err := e.try(ctx, cfg.Sample)
		if _, unsupported := errors.AsType[*decode.UnsupportedError](err); err != nil && !unsupported {
			if e == d.engines[0] || e.anyCodec && lowest[0].codec() != h264 {
				return nil, cmp.Or(context.Cause(ctx), broken(err))
			}
			e.speed.Assume(1) // a spare that does not work is never the faster one
		}
	}
	return d, nil
}

// advise adds what to do to the reason why no decoder will do.
func (d *decoders) advise(lack error) error {
	for _, e := range d.engines {
		if e.anyCodec {
			return lack
		}
	}
	return fmt.Errorf("%w; install ffmpeg and use --decoder auto", lack)
}

func broken(err error) error {
	return fmt.Errorf("the decoder does not work: %w; mend it, or choose another with --decoder", err)
}

func (d *decoders) parallel() int {
	if len(d.engines) == 0 {
		return 1
	}
	return d.engines[0].parallel
}

func (d *decoders) lead() time.Duration {
	switch {
	case !d.realTime || len(d.engines) == 0:
		return 0
	case d.parallel() > 1: // one chunk is decoded while the one before it is shown
		return playout.Cushion + headStart + usualChunk
	}
	return playout.Cushion + headStart
}

// budget is how long the decoding of a chunk may take, chunk after chunk.
func (d *decoders) budget(length time.Duration) time.Duration {
	return min(time.Duration(d.parallel())*length, length+d.lead()-playout.Cushion-headStart)
}

// errTooSlow comes with the engine that should be used if there is no lower layer.
type errTooSlow struct{ engine *engine }

func (e errTooSlow) Error() string {
	return e.engine.name + " is too slow on this machine for a higher layer"
}

// pick returns the first engine that can decode that length of the layers within
// the budget, or at all if the length is zero. If the only ones able are too
// slow, it returns the fastest of them with errTooSlow.
func (d *decoders) pick(layers []Format, length, budget time.Duration) (*engine, error) {
	var lack error
	var fastest *engine
	shape := d.shapes.describe(layers)
	for _, e := range d.engines {
		if err := e.lacks(layers); err != nil {
			lack = cmp.Or(lack, err)
		} else if !d.realTime || e.speed.Allows(e.model.Work(shape, length), budget) && (fastest == nil || e.anyCodec) {
			return e, nil
		} else if fastest == nil || e.anyCodec {
			fastest = e // ffmpeg is the faster where it is able, and JSVM never is
		}
	}
	if fastest != nil {
		return fastest, errTooSlow{fastest}
	}
	return nil, lack
}

// highest returns the highest layer that can be decoded in time, and why not the next.
func (d *decoders) highest(t Track) (layer int, reason string) {
	length := cmp.Or(time.Duration(d.chunk.Load()), usualChunk)
	for layer = len(t.Layers) - 1; layer > 0 && len(d.engines) > 0; layer-- {
		_, err := d.pick(t.upTo(layer), length, time.Duration(speed.Comfortable*float64(d.budget(length))))
		if err == nil {
			break
		}
		reason = err.Error()
	}
	return layer, reason
}

// learn takes note of a chunk that has been merged.
func (d *decoders) learn(t Track, c Chunk, clip *decode.Clip) {
	d.chunk.Store(max(d.chunk.Load(), int64(c.Duration)))
	d.shapes.learn(t, c.Layers, clip)
}
