package main

import (
	"cmp"
	"context"
	"fmt"
	"net"

	"golang.org/x/sync/errgroup"

	"groupcast/devices"
	"groupcast/testvideos"
)

// No one of the demo's phones could carry the clip's 0.82 Mbit/s alone.
var demoPhones = []struct {
	bitsPerSecond float64
	cap           int64
}{
	{750e3, devices.NoCap},
	{600e3, devices.NoCap},
	{500e3, 5e6},
	{400e3, 2e6},
}

type demoCommand struct {
	Flags watchFlags `embed:""`
}

func (d *demoCommand) Run(ctx context.Context, c *console) error {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return fmt.Errorf("cannot start the demo's origin: %w", err)
	}
	origin := testvideos.Serve(listener, testvideos.Demo())
	defer origin.Close()

	s := &showing{watchFlags: d.Flags, console: c, manifest: origin.URL(testvideos.DemoManifest), company: runDemoPhones}
	s.Listen, s.Wait = cmp.Or(s.Listen, "127.0.0.1:0"), cmp.Or(s.Wait, uint16(len(demoPhones)))
	return s.run(ctx)
}

func runDemoPhones(ctx context.Context, joinLink string) error {
	phones, ctx := errgroup.WithContext(ctx)
	for i, phone := range demoPhones {
		terms := devices.TermsForPlan(devices.NoCap)
		terms.Cap = phone.cap
		phones.Go(func() error {
			relay, err := devices.NewRelay(devices.RelayConfig{Join: joinLink})
			if err != nil {
				return err
			}
			local, err := devices.OpenLocal(devices.LocalConfig{
				Name: fmt.Sprintf("phone %d", i+1), Terms: terms, Rate: devices.ConstantRate(phone.bitsPerSecond), AllowPrivate: true,
			})
			if err != nil {
				return err
			}
			defer local.Close()
			_ = relay.Run(ctx, local) // the host may remove a phone, and the demo goes on
			return nil
		})
	}
	return phones.Wait()
}
