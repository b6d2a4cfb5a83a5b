package playout

import (
	"context"
	"time"

	"groupcast/decoderbridge/internal/yuv"
)

const (
	// repeatEvery is how often a held picture is sent again. Players wait for
	// the next picture before they show one, and take a long wait for a fault.
	repeatEvery = 100 * time.Millisecond

	// grace is how much of the cushion a decoder may use up before a repeat
	// takes its picture's place.
	grace = 100 * time.Millisecond
)

// Picture queues a picture and takes it over. It blocks while the queue is full.
// The picture is forgotten if ctx ends before it is due.
func (p *Playout) Picture(ctx context.Context, due Due, picture *yuv.Picture) error {
	queued, err := p.pictures.push(ctx, &p.Clock, due, picture)
	if !queued && err == nil {
		p.Drop(1)
		picture.Release()
	}
	return err
}

// Begin stands for the first picture of a playback that decodes none.
func (p *Playout) Begin(at time.Time) {
	p.statsMu.Lock()
	defer p.statsMu.Unlock()
	if p.stats.FirstPicture.IsZero() {
		p.stats.FirstPicture = at
	}
}

// Drop counts pictures that were given up before they reached the queue.
func (p *Playout) Drop(pictures int) {
	p.statsMu.Lock()
	defer p.statsMu.Unlock()
	p.stats.Dropped += pictures
}

// sendPictures sends the pictures due in the step that starts at cursor.
func (p *Playout) sendPictures(ctx context.Context, cursor time.Time) error {
	from, running := p.read(cursor)
	for next := p.pictures.peek(); running && next != nil; next = p.pictures.peek() {
		offset := next.due.Sub(from)
		if offset >= step {
			break
		}
		// Even a late picture is better to hold than an older one.
		p.held.Release()
		p.held = next.load
		// Players keep time in milliseconds, and no two pictures may share one.
		if at := (p.at + offset).Round(time.Millisecond); at <= p.heldAt || at < 0 {
			p.Drop(1)
		} else if err := p.sendHeld(ctx, at); err != nil {
			return err
		} else {
			p.countShown(cursor.Add(offset))
		}
		p.pictures.pop()
	}
	if again := p.heldAt + repeatEvery; again+grace < p.at+step {
		return p.sendHeld(ctx, again)
	}
	return nil
}

func (p *Playout) sendHeld(ctx context.Context, at time.Duration) error {
	p.heldAt = at
	return p.screen.Picture(ctx, at, p.held.Data)
}

func (p *Playout) countShown(when time.Time) {
	p.statsMu.Lock()
	defer p.statsMu.Unlock()
	if p.stats.Shown == 0 {
		p.stats.FirstPicture = when
		if now := time.Now(); now.After(when) {
			p.stats.FirstPicture = now
		}
	}
	p.stats.Shown++
}
