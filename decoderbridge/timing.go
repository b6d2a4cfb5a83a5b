package decoderbridge

import (
	"math"
	"time"
)

// anchor ties one track's timestamps to the manifest's times. The timestamps
// are believed, being exact where a manifest rounds, unless they are far out,
// as when it omits its presentationTimeOffset. The zero value is ready.
type anchor struct{ correction time.Duration }

// offset returns what to add to the timestamps of a chunk, given its first.
func (a *anchor) offset(c Chunk, first time.Duration) time.Duration {
	tolerance := c.Duration + time.Second
	switch out := first + c.TimeOffset - c.Start; {
	case (out + a.correction).Abs() <= tolerance:
	case out.Abs() <= tolerance:
		a.correction = 0
	default:
		a.correction = -out
	}
	return c.TimeOffset + a.correction
}

// shownFor returns the time over which to spread pictures without timestamps.
// That is the chunk's length, whatever their temporal level, unless they are too
// few for it at the manifest's frame rate, as in a video's last chunk.
func shownFor(pictures int, frameRate float64, chunk time.Duration) time.Duration {
	if frameRate <= 0 {
		return chunk
	}
	natural := time.Duration(float64(pictures) / frameRate * float64(time.Second))
	// A manifest may give every temporal level the rate of the top one.
	halvings := math.Log2(chunk.Seconds() / natural.Seconds())
	if chunk > 0 && (halvings <= 0 || math.Abs(halvings-math.Round(halvings)) < 0.01) {
		return chunk
	}
	return natural
}
