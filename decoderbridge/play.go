package decoderbridge

import (
	"context"
	"sync"
	"time"

	"groupcast/decoderbridge/internal/decode"
	"groupcast/decoderbridge/internal/merge"
	"groupcast/decoderbridge/internal/playout"
	"groupcast/decoderbridge/internal/yuv"
)

// waitingChunks is how many chunks may wait for the decoder in real time. It is
// more than a gateway has reason to hand over, so that Play does not block.
const waitingChunks = 16

// videoInput is where chunks of video enter the bridge.
type videoInput struct {
	jobs chan *job
	size func() yuv.Size // of the output; the first call fixes it

	mu     sync.Mutex
	reader decode.Reader
	anchor anchor
	delay  time.Duration // of every picture, for timestamps that run ahead of the manifest
}

// job is a chunk on its way through the bridge.
type job struct {
	Chunk
	stretch *stretch
	clip    *decode.Clip  // nil for a skip; decoding may lower it
	offset  time.Duration // from the clip's timestamps to presentation time
	due     playout.Due   // of Start

	frames  chan frame // closed when decoding is over, after which the rest may be read
	failure error      // why the base layer gave out

	reached chan struct{} // set in the job that only marks the end, and closed when it is presented
}

// Play takes the next chunk of video. It returns once the chunk is merged and
// queued. Without Config.RealTime it blocks while the decoder is busy.
func (b *Bridge) Play(ctx context.Context, c Chunk) (Played, error) {
	j := &job{Chunk: c, stretch: b.currentStretch(), due: b.playout.At(c.ShowAt)}
	played := b.admit(j)
	if b.out.movie != nil && j.clip != nil {
		b.out.movie.place(j.stretch, c)
	}
	return played, send(ctx, b, b.video.jobs, j)
}

// admit merges the job's layers and gives it its place in time.
func (b *Bridge) admit(j *job) (played Played) {
	v := &b.video
	v.mu.Lock()
	defer v.mu.Unlock()
	from, to := j.Start, j.Start+j.Duration
	if len(j.Layers) > 0 {
		j.clip, played.Damage = v.reader.Read(mergeLayers(j.Layers))
	}
	if j.clip != nil {
		played = Played{Layers: j.clip.Layers(), Damage: j.clip.Damage()}
		b.decoders.learn(b.cfg.Video, j.Chunk, j.clip)
		if times, end := j.clip.Timestamps(); len(times) > 0 {
			j.offset = v.anchor.offset(j.Chunk, times[0])
			from, to = times[0]+j.offset, max(to, end+j.offset)
			v.delay = max(v.delay, j.Start-from-headStart/2)
		}
	}
	j.due = j.due.Add(v.delay)
	j.stretch.timeline.Add(from, to, j.dueAt(from))
	return played
}

func (j *job) dueAt(t time.Duration) playout.Due { return j.due.Add(t - j.Start) }

// formats returns those of the layers in the job's clip.
func (j *job) formats() []Format {
	formats := make([]Format, j.clip.Layers())
	for i := range formats {
		formats[i] = j.Layers[i].Format
	}
	return formats
}

// times returns when each of the clip's pictures is shown, and when the last one ends.
func (j *job) times() (times []time.Duration, end time.Duration) {
	times, end = j.clip.Timestamps()
	if len(times) > 0 {
		for i := range times {
			times[i] += j.offset
		}
		return times, end + j.offset
	}
	count := j.clip.Pictures()
	length := shownFor(count, j.Layers[j.clip.Layers()-1].FrameRate, j.Duration)
	for i := range count {
		times = append(times, j.Start+length*time.Duration(i)/time.Duration(count))
	}
	return times, j.Start + length
}

func mergeLayers(layers []Layer) []merge.Layer {
	merged := make([]merge.Layer, len(layers))
	for i, l := range layers {
		merged[i] = merge.Layer{Init: l.Init, Data: l.Data}
	}
	return merged
}

// startVideo starts the decoding of each job as soon as a decoder is free, and presents them in order.
func (b *Bridge) startVideo() {
	waiting := 1
	if b.cfg.RealTime {
		waiting = waitingChunks
	}
	b.video.jobs = make(chan *job, waiting)
	// One job is being presented and the rest are in here, so that all of them are decoding.
	started := make(chan *job, b.decoders.parallel()-1)
	b.spawn(func() error {
		for {
			j, ok := receive(b.ctx, b.video.jobs)
			if !ok {
				return nil
			}
			j.frames = make(chan frame, b.decoders.backlog(j))
			if err := send(b.ctx, b, started, j); err != nil {
				return err
			}
			b.workers.Go(func() {
				defer close(j.frames) // after a failure has ended the bridge
				if err := b.decode(j); err != nil && !j.stretch.over() {
					b.stop(err)
				}
			})
		}
	})
	b.spawn(func() error { return (&presenter{Bridge: b}).run(started) })
}

func (b *Bridge) drainVideo(ctx context.Context, s *stretch) error {
	last := &job{stretch: s, reached: make(chan struct{})}
	if err := send(ctx, b, b.video.jobs, last); err != nil {
		return err
	}
	receive(ctx, last.reached)
	return ctx.Err()
}
