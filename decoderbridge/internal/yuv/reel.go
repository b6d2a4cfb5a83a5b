package yuv

import (
	"fmt"
	"io"
	"math"
	"time"
)

// File is where a reel is written. Seek may fail, as it does on a pipe.
type File interface {
	io.WriteSeeker
	Truncate(size int64) error
}

// Reel writes pictures of one size at one frame rate, as bare I420 or as
// YUV4MPEG2, a chunk at a time. It is not safe for concurrent use.
type Reel struct {
	file File
	y4m  bool
	rate float64

	last    *Picture // to hold through a gap
	owed    int      // frames of a gap before the first picture
	written int      // frames of this chunk
}

const frameHeader = "FRAME\n"

// NewReel returns a reel with the given number of frames a second.
func NewReel(file File, y4m bool, frameRate float64) *Reel {
	return &Reel{file: file, y4m: y4m, rate: frameRate}
}

// Write writes the picture with that index in its chunk, as often as its own
// frame rate, if known, requires. Index 0 starts the chunk again, if the file
// allows; if not, what has been written stands.
func (r *Reel) Write(p *Picture, index int, frameRate float64) error {
	if r.last == nil {
		if err := r.begin(p.Size); err != nil {
			return err
		}
	}
	if index == 0 && r.written > 0 {
		if err := r.rewind(); err != nil {
			return err
		}
	}
	copy(r.last.Data, p.Data)
	frames := index + 1
	if frameRate > 0 {
		frames = int(math.Round(float64(frames) * r.rate / frameRate))
	}
	return r.fill(frames)
}

// Cut ends a chunk.
func (r *Reel) Cut() { r.written = 0 }

// Hold ends a chunk of the given length by repeating the last picture, or black if there is none.
func (r *Reel) Hold(length time.Duration) error {
	defer r.Cut()
	frames := int(math.Round(length.Seconds() * r.rate))
	if r.last == nil {
		r.owed += frames
		return nil
	}
	return r.fill(frames)
}

func (r *Reel) begin(size Size) error {
	defer r.Cut()
	r.last = Black(size)
	if r.y4m {
		frames, seconds := fraction(r.rate)
		if _, err := fmt.Fprintf(r.file, "YUV4MPEG2 W%d H%d F%d:%d Ip A1:1 C420mpeg2\n", size.Width, size.Height, frames, seconds); err != nil {
			return err
		}
	}
	return r.fill(r.owed)
}

// fill writes the last picture until the chunk has that many frames.
func (r *Reel) fill(frames int) error {
	for ; r.written < frames; r.written++ {
		if r.y4m {
			if _, err := io.WriteString(r.file, frameHeader); err != nil {
				return err
			}
		}
		if _, err := r.file.Write(r.last.Data); err != nil {
			return err
		}
	}
	return nil
}

func (r *Reel) rewind() error {
	frame := len(r.last.Data)
	if r.y4m {
		frame += len(frameHeader)
	}
	if start, err := r.file.Seek(-int64(r.written)*int64(frame), io.SeekCurrent); err == nil {
		r.written = 0
		return r.file.Truncate(start)
	}
	return nil
}

// fraction spells a frame rate as it was most likely meant.
func fraction(rate float64) (frames, seconds int) {
	whole := func(x float64) bool { return x >= 0.5 && math.Abs(x-math.Round(x)) < 0.002 }
	switch ntsc := rate * 1.001; {
	case whole(rate):
		return int(math.Round(rate)), 1
	case whole(ntsc):
		return 1000 * int(math.Round(ntsc)), 1001
	}
	return max(1, int(math.Round(1000*rate))), 1000
}
