package bitstream

// InterLayer is the part of a slice header that controls inter-layer
// prediction (G.7.3.3.4). It is zero where NAL.NoInterLayerPred is set.
type InterLayer struct {
	RefDQID               int
	Deblocking            Deblocking // of the reference layer's intra samples, before resampling
	ConstrainedResampling bool
	RefChromaPhase        ChromaPhase
	ScaledRef             Margins

	// SkippedMbs is the length of a slice that has no data, and otherwise 0.
	SkippedMbs int

	BaseMode, MotionPred, ResidualPred FlagCoding
	CoeffLevelPred                     bool
}

// FlagCoding says whether macroblocks carry a flag, and its value if they do not.
type FlagCoding struct{ Adaptive, Default bool }

func (f *FlagCoding) parse(p *parser) {
	f.Adaptive = p.Flag()
	f.Default = !f.Adaptive && p.Flag()
}

// parsePrefix takes what a prefix unit says of the slice after it (G.7.3.2.12.1).
func (h *SliceHeader) parsePrefix(prefix Unit, p *parser) error {
	nal, err := prefix.Header()
	if err != nil {
		return err
	}
	h.NAL.Temporal, h.NAL.UseRefBasePic = nal.Temporal, nal.UseRefBasePic
	h.NAL.Discardable, h.NAL.Output = nal.Discardable, nal.Output
	if nal.RefIdc == 0 {
		return nil
	}
	if !p.More() {
		return nil // some encoders write the header alone
	}
	h.parseBaseMarking(p)
	return p.err("prefix NAL unit")
}

func (h *SliceHeader) parseScalability(p *parser) {
	if h.Type > SliceI {
		p.fail("slice_type is out of range")
	}
	if !h.NAL.NoInterLayerPred {
		h.parseRefLayer(p)
		h.parseInterLayerModes(p)
	} else if h.NAL.Quality > 0 {
		p.fail("a quality layer has no reference layer")
	}
	if !h.SPS.SVC.SliceHeaderRestriction && h.InterLayer.SkippedMbs == 0 {
		h.ScanStart, h.ScanEnd = p.u(4), p.u(4)
	}
}

func (h *SliceHeader) parseRefLayer(p *parser) {
	layer, svc := &h.InterLayer, &h.SPS.SVC
	if h.NAL.Quality > 0 {
		layer.RefDQID, layer.RefChromaPhase = h.NAL.DQID()-1, svc.ChromaPhase
		return
	}
	if layer.RefDQID = p.ue("ref_layer_dq_id", 127); layer.RefDQID >= h.NAL.DQID() {
		p.fail("ref_layer_dq_id is out of range")
	}
	if svc.InterLayerDeblockingControl {
		layer.Deblocking.parse(p)
	}
	layer.ConstrainedResampling = p.Flag()
	layer.RefChromaPhase, layer.ScaledRef = svc.RefChromaPhase, svc.ScaledRef
	if svc.ExtendedSpatialScalability == 2 {
		layer.RefChromaPhase, layer.ScaledRef = parseRefLayerPlacement(p, h.SPS)
	}
}

func (h *SliceHeader) parseInterLayerModes(p *parser) {
	layer, svc := &h.InterLayer, &h.SPS.SVC
	if p.Flag() {
		layer.SkippedMbs = 1 + p.ue("num_mbs_in_slice_minus1", h.SPS.WidthMbs*h.SPS.HeightMbs-1)
		layer.BaseMode.Default, layer.ResidualPred.Default = true, true
	} else {
		layer.BaseMode.parse(p)
		if !layer.BaseMode.Default {
			layer.MotionPred.parse(p)
		}
		layer.ResidualPred.parse(p)
	}
	layer.CoeffLevelPred = svc.CoeffLevelPred
	if svc.AdaptiveCoeffLevelPred {
		layer.CoeffLevelPred = p.Flag()
	}
}
