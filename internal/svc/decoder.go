package svc

import (
	"context"
	"errors"
	"io"
	"runtime"
)

// maxDefaultThreads bounds memory on large machines, where more threads would only wait for each other.
const maxDefaultThreads = 8

// Decoder decodes a stream, whole or in parts. It is not safe for concurrent use.
type Decoder struct {
	input   input
	backlog backlog
	planner planner
	workers workers
	output  output

	// Access units before planned have been given to the workers, and those before decoded have come back.
	planned, decoded int
	first            int // the first one of this call
	damage           *DamageError
}

// NewDecoder returns a decoder that has seen no parameter sets yet.
func NewDecoder(options Options) *Decoder {
	d := new(Decoder)
	limit, threads := Top, options.Threads
	if options.Limit != nil {
		limit = *options.Limit
	}
	if threads <= 0 {
		threads = min(runtime.GOMAXPROCS(0), maxDefaultThreads)
	}
	d.input.limit, d.planner.quality = limit.id(), limit.Quality
	d.planner.restart(Top.id(), 0)
	d.workers.resize(threads)
	return d
}

// Decode reads whole access units in Annex B form until the stream ends, and
// calls show for each picture in display order, on the caller's goroutine.
// Parameter sets and reference pictures carry over from earlier calls. The
// layer to show is chosen afresh at each IDR picture.
//
// Damage does not stop it. Until the next IDR picture, it shows the layer below
// the broken one, or else repeats the last picture; at the end it returns a
// *DamageError. An *UnsupportedError, or an error of ctx, the stream or show,
// does stop it. The decoder can then go on from an IDR picture.
func (d *Decoder) Decode(ctx context.Context, stream io.Reader, show func(*Picture) error) error {
	d.first, d.damage = d.decoded, nil
	d.input.open(stream)
	d.workers.start()
	defer d.workers.stop()
	if err := d.run(ctx, show); err != nil {
		d.abandonJobs()
		d.output.discard()
		d.backlog.clear()
		d.planned, d.decoded = d.backlog.end(), d.backlog.end()
		d.planner.restart(Top.id(), 0)
		return err
	}
	if d.damage != nil {
		return d.damage
	}
	return nil
}

func (d *Decoder) run(ctx context.Context, show func(*Picture) error) error {
	for {
		if err := ctx.Err(); err != nil {
			return err
		}
		for !d.input.ended && !d.backlog.reachesPast(d.planned) {
			if err := d.readAccessUnit(); err != nil {
				return err
			}
		}
		if d.planned < d.backlog.end() && d.workers.hasRoom() {
			j := d.workers.next()
			d.planner.plan(j, &d.backlog, d.planned, d.workers.oldest)
			d.workers.submit(j)
			d.planned++
			continue
		}
		if d.workers.isIdle() {
			return d.output.show(d.decoded, show)
		}
		if unsupported := d.collect(d.workers.await()); unsupported != nil {
			if err := d.output.showAllDecoded(d.decoded, show); err != nil {
				return err
			}
			return unsupported
		}
		if err := d.output.show(d.decoded, show); err != nil {
			return err
		}
	}
}

// collect takes a finished job, and returns its error if decoding cannot go on.
func (d *Decoder) collect(j *job) error {
	if _, ok := errors.AsType[*UnsupportedError](j.err); ok {
		return j.err
	}
	switch {
	case j.err != nil:
		d.fallBack(j)
	case j.unit == d.decoded: // an earlier one is being decoded again, for its reference pictures alone
		d.output.add(j)
		d.decoded++
		d.backlog.release(j.unit)
	}
	return nil
}

// fallBack goes on with the layers below a broken one. They have no reference
// pictures, because only the target layer is ever reconstructed, so it starts
// over from the last IDR picture.
func (d *Decoder) fallBack(broken *job) {
	d.noteDamage(broken.brokenLayer, broken.unit, broken.err)
	d.abandonJobs()
	ceiling := broken.brokenLayer - 1
	if d.planned = d.backlog.start; ceiling < 0 || !d.backlog.startsAtIDR() {
		d.planned, ceiling = d.decoded, -1
	}
	d.planner.restart(ceiling, d.decoded)
}

func (d *Decoder) abandonJobs() {
	for !d.workers.isIdle() {
		d.workers.await()
	}
}

func (d *Decoder) noteDamage(layer, unit int, cause error) {
	if picture := max(unit-d.first, 0); d.damage == nil || picture < d.damage.Picture {
		d.damage = &DamageError{Layer: layerOf(layer), Picture: picture, Cause: cause}
	}
}
