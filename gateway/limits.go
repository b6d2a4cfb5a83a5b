package gateway

import "time"

// termsGrace is how long a save waits for a link that allows higher layers.
const termsGrace = 5 * time.Second

// A layerLimit is the highest layer that is worth fetching.
type layerLimit struct {
	top    int
	reason string // empty if it is the video's own
}

// limitLayers keeps the links from fetching what the decoder could not show,
// and a save from waiting for what no owner allows.
func (p *Playback) limitLayers(now time.Duration) {
	c := p.window.newest
	if len(c.Layers) == 0 {
		return
	}
	var limit layerLimit
	limit.top, limit.reason = p.bridge.MaxLayer(trackOf(c))
	if allowed := p.links.topLayer; p.cfg.saving() && 0 <= allowed && allowed < limit.top && now-p.links.shiftedAt > termsGrace {
		limit = layerLimit{allowed, "no phone's owner allows more"}
	}
	if limit.top >= len(c.Layers)-1 {
		limit = layerLimit{top: max(p.source.Playlist.Format().Layers, len(c.Layers)) - 1}
	} else {
		limit.top = c.Playable(limit.top+1) - 1
	}
	switch {
	case limit.reason != "" && (limit.top != p.limit.top || p.limit.reason == ""):
		p.cfg.Log.Warn().Msgf("fetching nothing above layer %d: %s", limit.top, limit.reason)
	case limit.reason == "" && p.limit.reason != "":
		p.cfg.Log.Info().Msg("fetching every layer again")
	}
	p.limit = limit
	p.scheduler.SetMaxLayer(limit.top)
}
