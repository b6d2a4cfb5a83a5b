package gateway

import (
	"context"
	"fmt"

	"groupcast/fetcher"
	"groupcast/internal/source"
	"groupcast/mpd"
)

// An initSegment is shared by the layers and chunks that name it.
type initSegment struct {
	settled bool // it is here, or the origin does not have it
	data    []byte
	lost    error // why not
	told    bool  // the user has heard that its rung is left out
}

// initsReady sends for the initialization segments that c needs, and reports
// whether all are settled. The lane keeps only the latest chunk's.
func (p *Playback) initsReady(ctx context.Context, l *lane, c *chunk) bool {
	ready, kept := true, map[string]*initSegment{}
	for _, y := range c.layers {
		if y.Layer.Init == nil {
			continue
		}
		key := y.Layer.Init.String()
		if y.init = kept[key]; y.init == nil {
			y.init = l.inits[key]
		}
		if y.init == nil {
			y.init = &initSegment{}
			init := y.init
			p.workers.Go(func() { p.fetchInit(ctx, init, *y.Layer.Init) })
		}
		kept[key] = y.init
		ready = ready && y.init.settled
	}
	if l.inits = kept; ready && c.Ladder {
		p.dropRungsWithoutInit(c)
	}
	return ready
}

// dropRungsWithoutInit keeps a ladder to the rungs that can be decoded, unless that leaves none.
func (p *Playback) dropRungsWithoutInit(c *chunk) {
	var (
		rungs    []*layer
		segments []mpd.Segment
	)
	for _, y := range c.layers {
		if y.init == nil || y.init.lost == nil {
			rungs, segments = append(rungs, y), append(segments, y.Segment)
		}
	}
	if len(rungs) == 0 {
		return
	}
	for _, y := range c.layers {
		if y.init != nil && y.init.lost != nil && !y.init.told {
			y.init.told = true
			p.noteShortfall(fmt.Errorf("representation %.40q is left out: %w", y.Layer.ID, y.init.lost))
		}
	}
	c.layers, c.Layers = rungs, segments
}

func (p *Playback) fetchInit(ctx context.Context, init *initSegment, resource mpd.Resource) {
	for settled := false; !settled; {
		reply, err := p.send(ctx, func(ctx context.Context, link fetcher.Link) (source.Reply, error) {
			return source.FetchMedia(ctx, p.session, link, resource)
		})
		if ctx.Err() != nil {
			return
		}
		p.update(func() {
			switch {
			case err == nil:
				init.settled, init.data = true, reply.Body
			case final(err) || fetcher.KindOf(err) == fetcher.Forbidden: // as object stores say "missing"
				p.cfg.Log.Warn().Err(err).Msg("no initialization segment; the chunks must carry their own parameter sets")
				init.settled, init.lost = true, err
			case p.tally.fetched == 0:
				p.fail(err)
			default:
				p.cause = err
			}
			settled = init.settled || p.failure != nil
		})
	}
}
