package gateway

import (
	"slices"
	"time"

	"groupcast/mpd"
)

// A lane is the video's chunks, or the sound's, that have yet to be handed
// over. The last may be waiting to enter the buffer.
type lane struct {
	sound  bool
	chunks []*chunk
	next   time.Duration // where to look for the chunk after these
	last   mpd.Chunk     // the latest that was looked up
	inits  map[string]*initSegment
}

func (l *lane) lookUp(list *mpd.Playlist) (mpd.Chunk, bool) {
	if l.sound {
		return list.Sound(l.next)
	}
	return list.Video(l.next)
}

func (l *lane) head() *chunk {
	if len(l.chunks) == 0 {
		return nil
	}
	return l.chunks[0]
}

func (l *lane) pop() *chunk {
	head := l.head()
	l.chunks = slices.Delete(l.chunks, 0, 1)
	return head
}

// waiting returns the chunk that is next to enter the buffer, if it is known.
func (l *lane) waiting() *chunk {
	if n := len(l.chunks); n > 0 && !l.chunks[n-1].admitted() {
		return l.chunks[n-1]
	}
	return nil
}

// remove takes out the chunks that match, and returns them.
func (l *lane) remove(match func(*chunk) bool) (removed []*chunk) {
	l.chunks = slices.DeleteFunc(l.chunks, func(c *chunk) bool {
		if match(c) {
			removed = append(removed, c)
			return true
		}
		return false
	})
	return removed
}

// seek makes the chunk that holds position the lane's head, keeping what it
// has from there on. It returns the chunks that are no longer wanted.
func (l *lane) seek(position time.Duration) []*chunk {
	backward := l.head() != nil && position < l.head().Start
	passed := l.remove(func(c *chunk) bool { return backward || c.End() <= position })
	if len(l.chunks) == 0 {
		l.next = position
	}
	return passed
}

// reconsider forgets the waiting chunk, which a new manifest may describe differently.
func (l *lane) reconsider() {
	if c := l.waiting(); c != nil {
		l.chunks, l.next = l.chunks[:len(l.chunks)-1], c.Start
	}
}
