package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"groupcast/internal/atomicfile"
	"groupcast/internal/svc"
)

const maxDecodeThreads = 64

type decodeCommand struct {
	In         string `arg:"" help:"An H.264 or SVC stream in Annex B form (.264), or - for standard input."`
	Out        string `arg:"" help:"A .yuv file (cropped I420), a .y4m file, or - for I420 on standard output."`
	Dependency *int   `placeholder:"D" help:"The dependency layer to decode, 0 to 7 (default: the highest)."`
	Quality    *int   `placeholder:"Q" help:"Its quality layer, 0 to 15 (default: the highest)."`
	Threads    int    `placeholder:"N" help:"How many pictures to decode at once (default: one for each core)."`
}

// Validate is called by the parser.
func (c *decodeCommand) Validate() error {
	limit := c.limit()
	switch {
	case limit.Dependency < 0 || limit.Dependency > svc.Top.Dependency:
		return fmt.Errorf("--dependency must be from 0 to %d", svc.Top.Dependency)
	case limit.Quality < 0 || limit.Quality > svc.Top.Quality:
		return fmt.Errorf("--quality must be from 0 to %d", svc.Top.Quality)
	case c.Threads < 0 || c.Threads > maxDecodeThreads:
		return fmt.Errorf("--threads must be from 1 to %d", maxDecodeThreads)
	case c.Out == "" || c.Out == "-" || c.extension() == ".yuv" || c.extension() == ".y4m":
		return nil
	}
	if info, err := os.Stat(c.Out); err == nil && !info.Mode().IsRegular() && !info.IsDir() {
		return nil // a device or a pipe
	}
	return fmt.Errorf("cannot tell what to write to %s; end its name with .yuv or .y4m", c.Out)
}

func (c *decodeCommand) extension() string { return strings.ToLower(filepath.Ext(c.Out)) }

func (c *decodeCommand) limit() svc.Layer {
	limit := svc.Top
	if c.Dependency != nil {
		limit.Dependency = *c.Dependency
	}
	if c.Quality != nil {
		limit.Quality = *c.Quality
	}
	return limit
}

func (c *decodeCommand) Run(ctx context.Context, con *console) error {
	in := con.in
	if c.In != "-" {
		file, err := os.Open(c.In)
		if err != nil {
			return err
		}
		defer file.Close()
		in = file
	}
	if c.Out == "-" {
		return c.decode(ctx, con, in, con.out)
	}
	file, err := atomicfile.Create(c.Out, 0o666)
	if err != nil {
		return err
	}
	defer file.Discard()
	err = c.decode(ctx, con, in, file)
	if _, kept := errors.AsType[concealedError](err); err == nil || kept {
		if err := file.Commit(); err != nil {
			return err
		}
	}
	return err
}

// concealedError reports damage in a stream whose pictures are still worth keeping.
type concealedError struct{ error }

func (c *decodeCommand) decode(ctx context.Context, con *console, in io.Reader, out io.Writer) error {
	limit := c.limit()
	pictures := pictureWriter{out: out, y4m: c.extension() == ".y4m", log: con.log}
	err := svc.NewDecoder(svc.Options{Threads: c.Threads, Limit: &limit}).Decode(ctx, in, pictures.write)
	_, damaged := errors.AsType[*svc.DamageError](err)
	_, unsupported := errors.AsType[*svc.UnsupportedError](err)
	switch {
	case damaged && pictures.count > 0:
		return concealedError{fmt.Errorf("%s: %w; wrote %d pictures, with lower layers or repeats in place of the broken ones", c.In, err, pictures.count)}
	case damaged:
		return fmt.Errorf("%s has no picture that can be decoded: %w; is it a whole stream in Annex B form?", c.In, err)
	case unsupported:
		return fmt.Errorf("%s: %w", c.In, err)
	case errors.Is(err, context.Canceled):
		return errors.New("interrupted")
	case err != nil:
		return err
	case pictures.count == 0:
		return fmt.Errorf("%s has no pictures in the layers asked for; is it an H.264 stream in Annex B form?", c.In)
	case c.Dependency != nil && pictures.highest.Dependency < limit.Dependency, c.Quality != nil && pictures.highest.Quality < limit.Quality:
		return fmt.Errorf("%s has no such layer; the nearest is %v", c.In, pictures.highest)
	}
	return nil
}
