package bitstream

// VUI holds what playback needs of the video usability information (E.1.1).
type VUI struct {
	FullRange bool
	// A frame lasts 2 × UnitsInTick / TimeScale seconds. Both are 0 if the stream does not say.
	UnitsInTick, TimeScale uint32
	// MaxReorderFrames is -1 if the stream does not say.
	MaxReorderFrames int
}

func (v *VUI) parse(p *parser) {
	const extendedSAR = 255
	if p.Flag() && p.u(8) == extendedSAR {
		p.Skip(32)
	}
	if p.Flag() { // overscan
		p.Skip(1)
	}
	if p.Flag() { // video signal type
		p.Skip(3)
		v.FullRange = p.Flag()
		if p.Flag() {
			p.Skip(24)
		}
	}
	if p.Flag() { // chroma location
		p.UE()
		p.UE()
	}
	if p.Flag() {
		v.UnitsInTick, v.TimeScale = p.Bits(32), p.Bits(32)
		p.Skip(1)
	}
	if nal, vcl := skipHRD(p), skipHRD(p); nal || vcl {
		p.Skip(1) // low_delay_hrd_flag
	}
	p.Skip(1)     // pic_struct_present_flag
	if p.Flag() { // bitstream restriction
		p.Skip(1)
		for range 4 {
			p.UE()
		}
		v.MaxReorderFrames = p.ue("max_num_reorder_frames", MaxRefFrames)
		p.UE() // max_dec_frame_buffering
	}
}

// skipHRD passes over optional hrd_parameters (E.1.2) and reports whether they were there.
func skipHRD(p *parser) bool {
	if !p.Flag() {
		return false
	}
	schedules := 1 + p.ue("cpb_cnt_minus1", 31)
	p.Skip(8)
	for range schedules {
		p.UE()
		p.UE()
		p.Skip(1)
	}
	p.Skip(20)
	return true
}
