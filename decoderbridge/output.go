package decoderbridge

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"

	"groupcast/decoderbridge/internal/yuv"
	"groupcast/internal/atomicfile"
)

// outputKind is what Config.Out holds, spelt as its extension.
type outputKind string

const (
	outNone   outputKind = ""
	outStream outputKind = ".264"
	outYUV    outputKind = ".yuv"
	outY4M    outputKind = ".y4m"
	outMP4    outputKind = ".mp4"
	outMKV    outputKind = ".mkv"
)

func outputKindOf(name string) (outputKind, error) {
	switch kind := outputKind(strings.ToLower(filepath.Ext(name))); {
	case name == "":
		return outNone, nil
	case kind == outStream || kind == ".h264":
		return outStream, nil
	case kind.holdsPictures() || kind.holdsSound():
		return kind, nil
	}
	return outNone, fmt.Errorf("cannot tell what to write to %s; end its name with .264, .yuv, .y4m, .mp4 or .mkv", name)
}

func (k outputKind) holdsPictures() bool { return k == outYUV || k == outY4M }
func (k outputKind) holdsSound() bool    { return k == outMP4 || k == outMKV }

// output is Config.Out, or nothing. Sound may come from one goroutine and all else from another.
type output struct {
	outputKind
	name     string
	file     *atomicfile.File
	pictures *yuv.Reel
	movie    *movie
}

func createOutput(cfg Config) (*output, error) {
	kind, err := outputKindOf(cfg.Out)
	o := &output{outputKind: kind, name: cfg.Out}
	if err != nil || kind == outNone {
		return o, err
	}
	if codec := cfg.Video.Layers[0].codec(); kind == outStream && codec != h264 {
		return nil, notH264(cfg.Out, codec)
	}
	if o.file, err = atomicfile.Create(cfg.Out, 0o666); err != nil {
		return nil, err
	}
	switch {
	case kind.holdsPictures():
		o.pictures = yuv.NewReel(o.file, kind == outY4M, cmp.Or(cfg.Video.frameRate(), usualFrameRate))
	case kind.holdsSound():
		o.movie = newMovie(o.file, kind, cfg.Sound)
	}
	return o, nil
}

func notH264(name, codec string) error {
	return fmt.Errorf("the video is %s, which %s cannot hold; write an .mp4 or .mkv file", codec, name)
}

func (o *output) picture(f frame) error {
	if o.pictures == nil {
		return nil
	}
	return o.explain(o.pictures.Write(f.Picture, f.index, f.frameRate))
}

// chunk ends a job, all of whose pictures have been written.
func (o *output) chunk(j *job) error {
	switch {
	case o.pictures != nil && (j.clip == nil || j.failure != nil):
		return o.explain(o.pictures.Hold(j.Duration))
	case o.pictures != nil:
		o.pictures.Cut()
	case o.movie != nil:
		return o.explain(o.movie.video(j))
	case o.outputKind == outStream && j.clip != nil:
		stream, err := j.clip.AnnexB()
		if err != nil {
			return notH264(o.name, j.clip.Codec().String())
		}
		_, err = o.file.Write(stream)
		return o.explain(err)
	}
	return nil
}

// abandon ends a job that a seek has cut short.
func (o *output) abandon() {
	if o.pictures != nil {
		o.pictures.Cut()
	}
}

func (o *output) sound(c Chunk, j soundJob) error {
	if o.movie == nil {
		return nil
	}
	return o.explain(o.movie.sound(c, j))
}

func (o *output) commit() error {
	if o.file == nil {
		return nil
	}
	if o.movie != nil {
		if err := o.movie.close(); err != nil {
			return o.explain(err)
		}
	}
	return o.file.Commit()
}

func (o *output) discard() {
	if o.file != nil {
		o.file.Discard()
	}
}

// explain names the user's file in place of the draft.
func (o *output) explain(err error) error {
	if err == nil {
		return nil
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("cannot write %s: %w", o.name, err)
}
