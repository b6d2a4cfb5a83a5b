package main

import (
	"context"
	"errors"
)

type playCommand struct {
	Manifest string     `arg:"" name:"mpd" help:"The manifest: a URL or a file."`
	Flags    watchFlags `embed:""`
}

func (p *playCommand) Run(ctx context.Context, c *console) error {
	return (&showing{watchFlags: p.Flags, console: c, manifest: p.Manifest}).run(ctx)
}

type saveCommand playCommand

func (s *saveCommand) Run(ctx context.Context, c *console) error {
	if s.Flags.Out == "" {
		return usageError{errors.New("save needs --out FILE")}
	}
	return (&showing{watchFlags: s.Flags, console: c, manifest: s.Manifest, save: true}).run(ctx)
}
