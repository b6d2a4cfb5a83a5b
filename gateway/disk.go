package gateway

import (
	"groupcast/devices"
	"groupcast/fetcher"
)

// disk is the link of a video whose segments are local files.
type disk struct{ fetcher.Files }

func (disk) ID() string               { return "disk" }
func (disk) Changed() <-chan struct{} { return nil }
func (disk) Done() <-chan struct{}    { return nil }
func (disk) Remove()                  {}

func (disk) State() devices.State {
	return devices.State{Name: "disk", Terms: devices.TermsForPlan(devices.NoCap)}
}

// useDisk leaves every other link idle, since none of them can read a file here.
func (p *Playback) useDisk() {
	p.cfg.Log.Info().Msg("the video is on this machine, so no phone is needed; --base-url names an origin to use instead")
	l := p.links.find(disk{}.ID())
	l.device, p.links.only = disk{}, l
	for _, l := range p.links.all {
		p.review(l)
	}
}
