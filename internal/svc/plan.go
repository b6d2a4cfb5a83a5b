package svc

import (
	"cmp"
	"slices"

	"groupcast/internal/svc/bitstream"
	"groupcast/internal/svc/dpb"
	"groupcast/internal/svc/layers"
)

// planner turns access units into jobs, in decoding order. It picks the layers
// that the picture needs (G.8.1.1) and does the bookkeeping of reference pictures.
type planner struct {
	buffers [8]dpb.Buffer // by dependency layer
	frames  framePool
	quality int // the highest to show
	target  int // the dependency layer being shown, or -1
	// After damage, layers above ceiling are left out up to the first IDR picture past brokenUnit.
	ceiling, brokenUnit int
}

func (p *planner) restart(ceiling, brokenUnit int) {
	p.target, p.ceiling, p.brokenUnit = -1, ceiling, brokenUnit
	for i := range p.buffers {
		p.buffers[i].Clear()
	}
}

func damaged(problem string) error {
	return &bitstream.SyntaxError{Structure: "stream", Problem: problem}
}

// plan fills in the job for an access unit. Jobs before oldest are done.
func (p *planner) plan(j *job, b *backlog, unit, oldest int) {
	u := b.unit(unit)
	if j.unit = unit; unit > p.brokenUnit && u.hasIDR() {
		p.ceiling = Top.id()
	}
	top, found := p.chooseTarget(j, u)
	if !found {
		return
	}
	needed := neededLayers(j, u, top)
	if j.err != nil {
		return
	}
	j.gather(u, &needed)
	for dependency := range p.buffers {
		if dependency > p.target {
			p.buffers[dependency].Clear()
		}
		for f := range p.buffers[dependency].Frames() {
			p.frames[f.ID].lastJob = j.number
		}
	}
	done := -1
	for i := range u.slices {
		s := &u.slices[i]
		if dependency := int(s.header.NAL.Dependency); done < dependency && dependency <= p.target && s.err == nil && s.header.NAL.Quality == 0 {
			p.planDependency(j, s, oldest)
			done = dependency
		}
	}
}

// chooseTarget returns the highest layer that can be decoded: one of the
// dependency layer being shown, or of one that starts afresh here.
func (p *planner) chooseTarget(j *job, u accessUnit) (layer int, found bool) {
	for i := len(u.slices) - 1; i >= 0; i-- {
		nal := &u.slices[i].header.NAL
		if nal.DQID() <= p.ceiling && int(nal.Quality) <= p.quality && (nal.IDR || int(nal.Dependency) == p.target) {
			p.target = int(nal.Dependency)
			return nal.DQID(), true
		}
	}
	switch lowest := &u.slices[0]; {
	case lowest.layer() > p.ceiling:
	case p.target < 0:
		j.fail(lowest.layer(), cmp.Or(lowest.err, damaged("it does not start with an IDR picture")))
	case lowest.layer() < p.target<<4:
		j.fail(p.target<<4, damaged("the layer is missing"))
	}
	return 0, false
}

// layerSet is indexed by DQId.
type layerSet [128]bool

// neededLayers returns a layer and those that it predicts from, directly or not.
func neededLayers(j *job, u accessUnit, top int) (needed layerSet) {
	for layer := top; layer >= 0; {
		present, lower := false, -1
		for i := range u.slices {
			switch s := &u.slices[i]; {
			case s.layer() != layer:
				continue
			case s.err != nil:
				j.fail(layer, s.err)
			case !s.header.NAL.NoInterLayerPred:
				lower = s.header.InterLayer.RefDQID
			}
			present = true
		}
		if !present {
			j.fail(layer, damaged("the layer is missing"))
		}
		needed[layer], layer = true, lower
	}
	return needed
}

// gather copies the slices of the needed layers into the job.
func (j *job) gather(u accessUnit, needed *layerSet) {
	// With room for everything, appending moves nothing that is pointed to.
	j.slices, j.payload = slices.Grow(j.slices, len(u.slices)), slices.Grow(j.payload, len(u.data))
	data, first := u.data, 0
	for i := range u.slices {
		s := &u.slices[i]
		unit := bitstream.Unit(data[:s.size])
		if data = data[s.size:]; !needed[s.layer()] {
			continue
		}
		start := len(j.payload)
		j.payload = unit.AppendPayload(j.payload)
		j.slices = append(j.slices, layers.Slice{Header: s.header, Payload: j.payload[start:]})
		if i+1 == len(u.slices) || u.slices[i+1].layer() != s.layer() {
			own := j.slices[first:]
			slices.SortFunc(own, func(a, b layers.Slice) int { return a.Header.FirstMb - b.Header.FirstMb })
			j.layers, first = append(j.layers, layers.Layer{Slices: own, POC: s.poc}), len(j.slices)
		}
	}
}

// planDependency handles the reference pictures of one dependency layer, given a slice of its quality 0.
func (p *planner) planDependency(j *job, s *codedSlice, oldest int) {
	h := &s.header
	buffer, isTarget := &p.buffers[h.NAL.Dependency], int(h.NAL.Dependency) == p.target
	if gap := buffer.Begin(h); gap && isTarget && !h.SPS.FrameNumGapsAllowed {
		j.fail(s.layer(), damaged("a reference picture is missing"))
	}
	picture := p.frames.take(j, oldest, h, isTarget)
	base := picture
	for i := range j.layers {
		l := &j.layers[i]
		first := &l.Slices[0].Header
		if first.NAL.Dependency != h.NAL.Dependency {
			continue
		}
		for k := range l.Slices {
			if i > 0 {
				inheritReferences(&l.Slices[k].Header, &j.layers[i-1])
			}
			buffer.BuildLists(&l.Slices[k].Lists, &l.Slices[k].Header, s.poc)
		}
		if picture.reserveColocated(first) {
			l.Motion = &picture.Frame
		}
		switch {
		case !isTarget:
		case first.SPS.WidthMbs != h.SPS.WidthMbs || first.SPS.HeightMbs != h.SPS.HeightMbs:
			j.fail(first.NAL.DQID(), damaged("the layer changes its size"))
		case i == len(j.layers)-1:
			l.Output, j.picture = &picture.Frame, picture
		case first.NAL.Quality == 0 && h.StoreRefBase:
			base = p.frames.take(j, oldest, h, true)
			l.Output = &base.Frame
		}
	}
	buffer.Mark(h, s.poc, &picture.Frame, &base.Frame)
}

// inheritReferences fills in what a slice header leaves to the layer that it predicts from (G.7.4.3.4).
func inheritReferences(h *bitstream.SliceHeader, lower *layers.Layer) {
	from := len(lower.Slices) - 1
	for from > 0 && lower.Slices[from].Header.FirstMb > h.FirstMb {
		from--
	}
	if source := &lower.Slices[from].Header; h.NAL.Quality > 0 {
		h.References = source.References
	} else if h.InheritWeights {
		h.Weights = source.WeightsToInherit()
	}
}
