package svc

import (
	"sync"

	"groupcast/internal/svc/layers"
)

// job is the decoding of one access unit. It owns all that a worker reads but reference pictures.
type job struct {
	number int // jobs count up, even where access units are decoded again
	unit   int

	layers  []layers.Layer // from the bottom to the target; none if the last picture is to be held
	slices  []layers.Slice
	payload []byte
	frames  []*frame // that it writes
	picture *frame   // the one to show

	err         error
	brokenLayer int // DQId
	done        chan struct{}
}

func (j *job) fail(layer int, err error) { j.brokenLayer, j.err = layer, err }

func (j *job) run(d *layers.Decoder) {
	if j.err == nil {
		if broken, err := d.Decode(j.layers); err != nil {
			j.fail(j.layers[broken].Slices[0].Header.NAL.DQID(), err)
		}
	}
	for _, f := range j.frames {
		f.Finish()
	}
	j.done <- struct{}{}
}

// workers decode several pictures at once. They take jobs in order, and a job
// waits only for lines of earlier ones, so the oldest can always go on.
type workers struct {
	decoders []layers.Decoder // one for each thread
	jobs     []job            // a ring
	// The jobs numbered from oldest up to end are under way.
	oldest, end int
	queue       chan *job
	running     sync.WaitGroup
}

func (w *workers) resize(threads int) {
	w.decoders = make([]layers.Decoder, threads)
	// With several threads, spare jobs keep them busy while the caller shows a picture.
	w.jobs = make([]job, threads+min(2*(threads-1), 4))
	for i := range w.jobs {
		w.jobs[i].done = make(chan struct{}, 1)
	}
}

// start starts the goroutines. A single thread needs none: it is the caller's.
func (w *workers) start() {
	if len(w.decoders) == 1 {
		return
	}
	w.queue = make(chan *job, len(w.jobs))
	for i := range w.decoders {
		w.running.Go(func() {
			for j := range w.queue {
				j.run(&w.decoders[i])
			}
		})
	}
}

func (w *workers) stop() {
	if w.queue != nil {
		close(w.queue)
		w.running.Wait()
	}
}

func (w *workers) isIdle() bool  { return w.oldest == w.end }
func (w *workers) hasRoom() bool { return w.end-w.oldest < len(w.jobs) }

// next returns an empty job, to be filled in and submitted.
func (w *workers) next() *job {
	j := &w.jobs[w.end%len(w.jobs)]
	*j = job{number: w.end, layers: j.layers[:0], slices: j.slices[:0], payload: j.payload[:0], frames: j.frames[:0], done: j.done}
	return j
}

func (w *workers) submit(j *job) {
	if w.end++; w.queue == nil {
		j.run(&w.decoders[0])
	} else {
		w.queue <- j
	}
}

// await returns the oldest job once it is done. It is valid until the next call of next.
func (w *workers) await() *job {
	j := &w.jobs[w.oldest%len(w.jobs)]
	<-j.done
	w.oldest++
	return j
}
