package decoderbridge

import (
	"fmt"
	"time"

	"groupcast/decoderbridge/internal/yuv"
)

// hopeless is how many chunks may fail, with none decoded yet, before the playback is given up.
const hopeless = 3

// presenter hands each job's frames to the file and the screen.
type presenter struct {
	*Bridge
	decoded  bool  // any chunk has been
	failures int   // chunks whose base layer gave out
	failure  error // the first one's reason
}

func (p *presenter) run(jobs <-chan *job) error {
	for {
		j, ok := receive(p.ctx, jobs)
		if !ok {
			return nil
		}
		if j.reached == nil {
			if err := p.present(j); err != nil {
				return err
			}
		}
		if !p.decoded && p.failures > 0 && (p.failures == hopeless || j.reached != nil) {
			return fmt.Errorf("no chunk can be decoded: %w; check the video, or choose another --decoder", p.failure)
		}
		if j.reached != nil {
			close(j.reached)
		}
	}
}

func (p *presenter) present(j *job) error {
	ctx := j.stretch.ctx
	shown, shownAt := false, time.Duration(0)
	for f := range j.frames {
		if size := p.video.size(); f.Size != size {
			original := f.Picture
			f.Picture = yuv.Scale(original, size)
			original.Release()
		}
		if err := p.out.picture(f); err != nil {
			return err
		}
		// A second attempt at the chunk goes on where the screen has got to.
		if !p.cfg.RealTime || shown && f.at <= shownAt || p.playout.Picture(ctx, j.dueAt(f.at), f.Picture) != nil {
			f.Release()
			continue
		}
		shown, shownAt = true, f.at
	}
	switch {
	case j.stretch.over():
		p.out.abandon()
		return nil
	case j.failure != nil:
		if p.failures++; p.failures == 1 {
			p.failure = j.failure
		}
	case j.clip != nil:
		p.decoded = true
		if len(p.decoders.engines) == 0 && p.cfg.RealTime {
			p.playout.Begin(j.ShowAt)
		}
	}
	return p.out.chunk(j)
}
