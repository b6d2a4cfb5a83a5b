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

func chooseDecoders(cfg Config) (*decoders, error) {
	d := &decoders{realTime: cfg.RealTime}
	if !cfg.needsPictures() {
		return d, nil
	}
	var err error
	if d.engines, err = findEngines(cmp.Or(cfg.Decoder, DecoderAuto), cfg.JSVM); err != nil {
		return nil, err
	}
	if _, err := d.pick(cfg.Video.upTo(0), 0, 0); err != nil {
		return nil, d.advise(err)
	}
	return d, nil
}

// calibrate times the decoders before any data is spent, and fails if the first choice does not work.
func (d *decoders) calibrate(ctx context.Context, t Track, sample []Layer) error {
	if !d.realTime || len(d.engines) == 0 || len(sample) == 0 {
		return nil
	}
	for _, e := range d.engines {
		e.speed.Assume(untried)
	}
	first, _ := d.pick(t.upTo(0), 0, 0)
	if err := first.try(ctx, sample); err != nil && !errors.As(err, new(*decode.UnsupportedError)) {
		return cmp.Or(context.Cause(ctx), broken(err))
	}
	// For a ladder ffmpeg is a rival from the start. For SVC a spare is seldom needed.
	d.trySpares(ctx, sample, func(e *engine) bool { return t.Ladder && e.anyCodec })
	return nil
}

// untried is the speed of a spare decoder that has not been timed, or does not work.
const untried = 1

// trySpares times those of the wanted engines that have not been yet.
func (d *decoders) trySpares(ctx context.Context, sample []Layer, wanted func(*engine) bool) {
	for _, e := range d.engines[1:] {
		if d.realTime && len(sample) > 0 && wanted(e) && !e.tried.Load() {
			_ = e.try(ctx, sample) // it stays a last resort, and its failure is told if it comes to that
		}
	}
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
		} else if fastest == nil || e.speed.Capacity() > fastest.speed.Capacity() {
			if fastest = e; !d.realTime || e.speed.Allows(e.model.Work(shape, length), budget) {
				return e, nil
			}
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
