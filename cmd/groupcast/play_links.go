package main

import (
	"fmt"

	"groupcast/devices"
	"groupcast/gateway"
	"groupcast/internal/atomicfile"
)

// openLinks listens for phones, and opens this machine's own connections.
func (s *showing) openLinks(cfg *gateway.Config) error {
	roots, err := s.Origin.rootsPEM()
	if err != nil {
		return err
	}
	stateDir := s.State
	if stateDir == "" && (s.company == nil || len(s.Link) > 0) {
		// Without a folder a join link lasts for one run, but a cap would not be kept.
		if stateDir, err = devices.DefaultStateDir(); err != nil && len(s.Link) > 0 {
			return err
		}
	}

	var locals []devices.LocalConfig
	if s.Direct {
		locals = append(locals, devices.LocalConfig{Name: "direct", Terms: devices.TermsForPlan(devices.NoCap)})
	}
	for _, spec := range s.Link {
		config := spec.config()
		config.StateDir = stateDir
		locals = append(locals, config)
	}
	for _, config := range locals {
		// The host chose the URL, and it is the host's own network that is reached.
		config.AllowPrivate, config.RootsPEM, config.Log = true, roots, s.log
		local, err := devices.OpenLocal(config)
		if err != nil {
			return err
		}
		s.closers, cfg.Links = append(s.closers, local.Close), append(cfg.Links, local)
	}

	cfg.Hub, err = devices.Listen(devices.HubConfig{
		Addr: s.Listen, Advertise: s.Advertise, StateDir: stateDir, NewLink: s.NewLink, RootsPEM: roots, Log: s.log,
	})
	if err != nil {
		return err
	}
	s.closers, s.joinLink = append(s.closers, cfg.Hub.Close), cfg.Hub.JoinLink()
	return nil
}

func (s *showing) writeJoinFile() error {
	if s.JoinFile == "" {
		return nil
	}
	if err := atomicfile.WriteFile(s.JoinFile, []byte(s.joinLink+"\n"), 0o600); err != nil {
		return fmt.Errorf("cannot write --join-file: %w", err)
	}
	return nil
}
