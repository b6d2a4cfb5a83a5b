package gateway

import (
	"context"

	"groupcast/fetcher"
	"groupcast/internal/source"
	"groupcast/mpd"
)

// An initSegment is shared by the layers and chunks that name it.
type initSegment struct {
	settled bool // it is here, or the origin does not have it
	data    []byte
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
	l.inits = kept
	return ready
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
				init.settled = true
			case p.tally.fetched == 0:
				p.fail(err)
			default:
				p.cause = err
			}
			settled = init.settled || p.failure != nil
		})
	}
}
