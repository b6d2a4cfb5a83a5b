package decode

import (
	"bytes"
	"context"
	"os/exec"
	"slices"
	"time"

	"groupcast/decoderbridge/internal/child"
	"groupcast/decoderbridge/internal/container"
	"groupcast/decoderbridge/internal/yuv"
)

// FFmpeg runs ffmpeg once for each clip, so that each may be of another rung.
// Of SVC it decodes only the base layer.
type FFmpeg struct{ Path string }

// ffmpegStart makes ffmpeg quiet, and keeps it from studying its input before it begins.
var ffmpegStart = []string{"-nostdin", "-loglevel", "error", "-probesize", "32", "-analyzeduration", "1"}

// Decode implements Decoder. It is safe for concurrent use.
func (f FFmpeg) Decode(ctx context.Context, clip *Clip, emit Emit) (time.Duration, error) {
	format, input, err := ffmpegInput(clip)
	if err != nil {
		return 0, err
	}
	fifo, err := child.NewFIFO(child.FromChild)
	if err != nil {
		return 0, err
	}
	defer fifo.Close()
	args := slices.Concat(ffmpegStart, []string{
		"-strict", "1", // or it guesses how far pictures are reordered, and loses some while it learns
		"-f", format, "-i", "pipe:0",
		"-vsync", "0", // each picture once, in a spelling that every version takes
		"-pix_fmt", "yuv420p", "-f", "yuv4mpegpipe", "-y", fifo.Path,
	})
	process, err := fifo.Start(ctx, f.Path, args, func(cmd *exec.Cmd) { cmd.Stdin = bytes.NewReader(input) })
	if err != nil {
		return 0, err
	}
	unshown := len(clip.leadIn)
	err = readPictures(process, func(picture *yuv.Picture) error {
		if unshown--; unshown >= 0 {
			picture.Release()
			return nil
		}
		return emit(picture)
	}, y4mPictures(fifo))
	return process.Stop(), err
}

// Trial implements Decoder. It repeats the base layer, so that starting ffmpeg is not most of the time.
func (FFmpeg) Trial(sample *Clip) *Clip {
	for lower := sample; lower != nil; lower = lower.Lower() {
		sample = lower
	}
	return &Clip{H264: sample.H264, repeats: 7}
}

func ffmpegInput(clip *Clip) (format string, input []byte, err error) {
	if clip.Segment == nil {
		return "h264", bytes.Repeat(clip.H264.Base(), 1+clip.repeats), nil
	}
	var stream bytes.Buffer
	w, err := container.NewMatroskaWriter(&stream, clip.Segment.Track)
	if err != nil {
		return "", nil, err
	}
	samples := slices.Concat(clip.leadIn, clip.Segment.Samples)
	origin := samples[0].PTS - time.Second // leaves room for leading pictures
	for _, s := range samples {
		s.PTS -= origin
		if err := w.Write(0, s); err != nil {
			return "", nil, err
		}
	}
	return "matroska", stream.Bytes(), nil
}
