package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/rs/zerolog"

	"groupcast/internal/svc"
)

// pictureWriter writes pictures as bare I420 or as YUV4MPEG2.
type pictureWriter struct {
	out io.Writer
	y4m bool
	log zerolog.Logger

	count         int
	width, height int
	highest       svc.Layer
	buffer        []byte
}

func (w *pictureWriter) write(p *svc.Picture) error {
	if w.count > 0 && (p.Width != w.width || p.Height != w.height) {
		change := fmt.Sprintf("the size changes from %d×%d to %d×%d at picture %d", w.width, w.height, p.Width, p.Height, w.count)
		if w.y4m {
			return errors.New(change + ", which a .y4m file cannot hold; write a .yuv file, or choose a lower --dependency")
		}
		w.log.Warn().Msg(change)
	}
	w.buffer = w.buffer[:0]
	if w.y4m {
		if w.count == 0 {
			w.buffer = appendY4MHeader(w.buffer, p)
		}
		w.buffer = append(w.buffer, "FRAME\n"...)
	}
	w.buffer = p.AppendI420(w.buffer)
	w.count, w.width, w.height = w.count+1, p.Width, p.Height
	if p.Layer.Compare(w.highest) > 0 {
		w.highest = p.Layer
	}
	_, err := w.out.Write(w.buffer)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("cannot write the pictures: %w", pathErr.Err) // its path is the draft's
	}
	return err
}

func appendY4MHeader(dst []byte, p *svc.Picture) []byte {
	rate, colours := "24:1", "LIMITED" // the dataset's streams do not say their rate
	if p.RateNum != 0 {
		rate = fmt.Sprintf("%d:%d", p.RateNum, p.RateDen)
	}
	if p.FullRange {
		colours = "FULL"
	}
	return fmt.Appendf(dst, "YUV4MPEG2 W%d H%d F%s Ip A1:1 C420mpeg2 XCOLORRANGE=%s\n", p.Width, p.Height, rate, colours)
}
