package bitstream

// SliceType is slice_type modulo 5 (Tables 7-6 and G-1).
type SliceType uint8

// The slice types. An enhancement layer's EP, EB and EI are P, B and I.
const (
	SliceP SliceType = iota
	SliceB
	SliceI
	SliceSP
	SliceSI
)

// Lists returns how many reference picture lists a slice of this type has.
func (t SliceType) Lists() int { return [...]int{1, 2, 0, 1, 0}[t] }

// maxHeaderBytes is more than the longest slice header that the limits on its elements allow.
const maxHeaderBytes = 2048

// SliceHeader is the header of a slice of any layer (7.3.3, G.7.3.3.4).
type SliceHeader struct {
	NAL Header
	SPS *SPS
	PPS *PPS

	FirstMb        int
	Type           SliceType
	FrameNum       int
	Field, Bottom  bool
	IDRPicID       int
	POCLsb         int
	DeltaPOCBottom int
	DeltaPOC       [2]int
	RedundantCount int

	// References is absent where quality_id > 0: such slices use that of quality 0.
	References

	CABACInit  int
	QP         int
	Deblocking Deblocking
	InterLayer InterLayer
	// The slice carries the coefficients from ScanStart to ScanEnd, inclusive.
	ScanStart, ScanEnd int

	// DataBit is where slice_data starts in the unit's payload.
	DataBit int
}

// Deblocking holds the controls of the deblocking filter.
type Deblocking struct {
	Disable                 int // disable_deblocking_filter_idc
	AlphaOffset, BetaOffset int // FilterOffsetA and FilterOffsetB
}

// ParseSliceHeader parses the header of a slice into h. For a base layer's
// slice, prefix is the unit of TypePrefix just before it, or nil. It does not
// allocate, and h.NAL is valid if the unit's own header is.
func (s *ParameterSets) ParseSliceHeader(h *SliceHeader, unit, prefix Unit) error {
	nal, err := unit.Header()
	*h = SliceHeader{NAL: nal, ScanEnd: 15}
	if err != nil {
		return err
	}
	if nal.Type != TypeSliceExtension && prefix != nil {
		if err := h.parsePrefix(prefix, &parser{Reader: s.headerReader(prefix)}); err != nil {
			return err
		}
	}
	p := &parser{Reader: s.headerReader(unit)}
	h.FirstMb = p.ue("first_mb_in_slice", maxSideMbs*maxSideMbs)
	h.Type = SliceType(p.ue("slice_type", 9) % 5)
	h.SPS, h.PPS = s.lookUp(nal.Type, p.ue("pic_parameter_set_id", maxPPS-1))
	if h.SPS == nil {
		p.fail("its parameter sets are missing")
		return p.err("slice header")
	}
	if h.PPS.SliceGroups > 1 {
		return &UnsupportedError{"slice groups (FMO)"}
	}
	if h.FirstMb >= h.SPS.WidthMbs*h.SPS.HeightMbs {
		p.fail("first_mb_in_slice is out of range")
	}
	h.parsePictureIdentity(p)
	if h.NAL.Quality == 0 {
		h.parseReferences(p)
	}
	h.parseCoding(p)
	if nal.Type == TypeSliceExtension {
		h.parseScalability(p)
	}
	h.DataBit = p.Pos()
	return p.err("slice header")
}

// headerReader returns a reader of the start of a unit, which is valid until the next call.
func (s *ParameterSets) headerReader(unit Unit) Reader {
	s.scratch = unit[:min(len(unit), maxHeaderBytes)].AppendPayload(s.scratch[:0])
	return NewReader(s.scratch, 0)
}

func (h *SliceHeader) parsePictureIdentity(p *parser) {
	sps := h.SPS
	if sps.SeparatePlanes {
		p.Skip(2)
	}
	h.FrameNum = p.u(sps.FrameNumBits)
	if !sps.FrameMbsOnly {
		h.Field = p.Flag()
		h.Bottom = h.Field && p.Flag()
	}
	if h.NAL.IDR {
		h.IDRPicID = p.ue("idr_pic_id", 65535)
	}
	bottom := h.PPS.BottomFieldPOC && !h.Field
	if sps.POCType == 0 {
		h.POCLsb = p.u(sps.POCLsbBits)
		if bottom {
			h.DeltaPOCBottom = int(p.SE())
		}
	}
	if sps.POCType == 1 && !sps.DeltaPOCAlwaysZero {
		h.DeltaPOC[0] = int(p.SE())
		if bottom {
			h.DeltaPOC[1] = int(p.SE())
		}
	}
	if h.PPS.RedundantPicCount {
		h.RedundantCount = p.ue("redundant_pic_cnt", 127)
	}
}

func (h *SliceHeader) parseCoding(p *parser) {
	if h.PPS.CABAC && h.Type.Lists() > 0 {
		h.CABACInit = p.ue("cabac_init_idc", 2)
	}
	leastQP := -6 * (h.SPS.LumaDepth - 8)
	h.QP = h.PPS.InitQP + p.se("slice_qp_delta", leastQP-h.PPS.InitQP, 51-h.PPS.InitQP)
	if h.Type == SliceSP {
		p.Skip(1)
	}
	if h.Type == SliceSP || h.Type == SliceSI {
		p.SE()
	}
	if h.PPS.DeblockingControl {
		h.Deblocking.parse(p)
	}
}

func (d *Deblocking) parse(p *parser) {
	if d.Disable = p.ue("disable_deblocking_filter_idc", 6); d.Disable != 1 {
		d.AlphaOffset = 2 * p.se("slice_alpha_c0_offset_div2", -6, 6)
		d.BetaOffset = 2 * p.se("slice_beta_offset_div2", -6, 6)
	}
}

// StartsAccessUnit reports whether h is the first slice of a new access unit,
// given the slice before it in the stream (7.4.1.2.4, G.7.4.1.2.4).
func (h *SliceHeader) StartsAccessUnit(previous *SliceHeader) bool {
	if a, b := h.NAL.DQID(), previous.NAL.DQID(); a != b {
		return a < b
	}
	return h.FrameNum != previous.FrameNum ||
		h.Field != previous.Field || h.Bottom != previous.Bottom ||
		(h.NAL.RefIdc == 0) != (previous.NAL.RefIdc == 0) ||
		h.POCLsb != previous.POCLsb || h.DeltaPOCBottom != previous.DeltaPOCBottom || h.DeltaPOC != previous.DeltaPOC ||
		h.NAL.IDR != previous.NAL.IDR || h.IDRPicID != previous.IDRPicID ||
		h.FirstMb == previous.FirstMb && h.RedundantCount == previous.RedundantCount
}
