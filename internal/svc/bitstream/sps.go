package bitstream

// maxSideMbs bounds a side of a picture so that sizes cannot overflow. A decoder sets its own, lower, limit.
const maxSideMbs = 2048

// SPS is a sequence parameter set (7.3.2.1.1) or a subset SPS (7.3.2.1.3). It
// does not change once parsed.
type SPS struct {
	ID          int
	Subset      bool
	Profile     uint8
	Constraints uint8 // constraint_set0_flag is the top bit
	Level       uint8

	ChromaFormat    int
	SeparatePlanes  bool
	LumaDepth       int
	ChromaDepth     int
	TransformBypass bool
	scaling         scalingSyntax

	FrameNumBits       int
	POCType            int
	POCLsbBits         int
	DeltaPOCAlwaysZero bool
	OffsetForNonRef    int
	OffsetTopToBottom  int
	OffsetsForRef      []int

	MaxRefFrames        int
	FrameNumGapsAllowed bool
	WidthMbs, HeightMbs int // of a frame
	FrameMbsOnly        bool
	Direct8x8Inference  bool
	Crop                Margins

	VUI VUI
	SVC SVCExtension // of a subset SPS
}

// Margins are distances in luma samples, inwards from the edges of a picture.
type Margins struct{ Left, Top, Right, Bottom int }

// ChromaPhase places chroma samples against luma, in half samples from -1 to 1.
type ChromaPhase struct{ X, Y int }

// SVCExtension is seq_parameter_set_svc_extension (G.7.3.2.1.4).
type SVCExtension struct {
	InterLayerDeblockingControl bool
	ExtendedSpatialScalability  int
	ChromaPhase                 ChromaPhase
	RefChromaPhase              ChromaPhase
	ScaledRef                   Margins // where the reference layer lies in this one
	CoeffLevelPred              bool
	AdaptiveCoeffLevelPred      bool
	SliceHeaderRestriction      bool
}

// Width returns the width of the cropped picture.
func (s *SPS) Width() int { return s.WidthMbs*16 - s.Crop.Left - s.Crop.Right }

// Height returns the height of the cropped picture.
func (s *SPS) Height() int { return s.HeightMbs*16 - s.Crop.Top - s.Crop.Bottom }

// ParseSPS parses a unit of TypeSPS or TypeSubsetSPS.
func ParseSPS(unit Unit) (*SPS, error) {
	p := &parser{Reader: NewReader(unit.AppendPayload(nil), 0)}
	s := &SPS{Subset: unit.Type() == TypeSubsetSPS, ChromaFormat: 1, LumaDepth: 8, ChromaDepth: 8}
	s.Profile, s.Constraints, s.Level = uint8(p.u(8)), uint8(p.u(8)), uint8(p.u(8))
	s.ID = p.ue("seq_parameter_set_id", maxSPS-1)
	switch s.Profile {
	case 44, 83, 86, 100, 110, 118, 122, 128, 134, 135, 138, 139, 244:
		s.parseSampleFormat(p)
	}
	s.FrameNumBits = 4 + p.ue("log2_max_frame_num_minus4", 12)
	s.parsePictureOrder(p)
	s.MaxRefFrames = p.ue("max_num_ref_frames", MaxRefFrames)
	s.FrameNumGapsAllowed = p.Flag()
	s.parseGeometry(p)
	s.VUI = VUI{MaxReorderFrames: -1}
	if p.Flag() {
		s.VUI.parse(p)
	}
	if s.Subset && (s.Profile == 83 || s.Profile == 86) {
		s.SVC.parse(p, s)
	}
	if err := p.err("sequence parameter set"); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *SPS) parseSampleFormat(p *parser) {
	s.ChromaFormat = p.ue("chroma_format_idc", 3)
	lists := 8
	if s.ChromaFormat == 3 {
		s.SeparatePlanes, lists = p.Flag(), 12
	}
	s.LumaDepth = 8 + p.ue("bit_depth_luma_minus8", 6)
	s.ChromaDepth = 8 + p.ue("bit_depth_chroma_minus8", 6)
	s.TransformBypass = p.Flag()
	s.scaling.parse(p, lists)
}

func (s *SPS) parsePictureOrder(p *parser) {
	s.POCType = p.ue("pic_order_cnt_type", 2)
	switch s.POCType {
	case 0:
		s.POCLsbBits = 4 + p.ue("log2_max_pic_order_cnt_lsb_minus4", 12)
	case 1:
		s.DeltaPOCAlwaysZero = p.Flag()
		s.OffsetForNonRef, s.OffsetTopToBottom = int(p.SE()), int(p.SE())
		s.OffsetsForRef = make([]int, p.ue("num_ref_frames_in_pic_order_cnt_cycle", 255))
		for i := range s.OffsetsForRef {
			s.OffsetsForRef[i] = int(p.SE())
		}
	}
}

func (s *SPS) parseGeometry(p *parser) {
	s.WidthMbs = 1 + p.ue("pic_width_in_mbs_minus1", maxSideMbs-1)
	s.HeightMbs = 1 + p.ue("pic_height_in_map_units_minus1", maxSideMbs-1)
	unitX, unitY := 1, 1
	if s.ChromaFormat == 1 || s.ChromaFormat == 2 {
		unitX, unitY = 2, 3-s.ChromaFormat
	}
	if s.FrameMbsOnly = p.Flag(); !s.FrameMbsOnly {
		p.Skip(1) // mb_adaptive_frame_field_flag
		s.HeightMbs *= 2
		unitY *= 2
	}
	s.Direct8x8Inference = p.Flag()
	if p.Flag() {
		offset := func(unit int) int { return unit * p.ue("frame_crop_offset", maxSideMbs*16) }
		s.Crop = Margins{Left: offset(unitX), Right: offset(unitX), Top: offset(unitY), Bottom: offset(unitY)}
		if s.Width() <= 0 || s.Height() <= 0 {
			p.fail("cropping leaves no picture")
		}
	}
}

func (s *SPS) hasChroma() bool { return s.ChromaFormat != 0 && !s.SeparatePlanes }

func (e *SVCExtension) parse(p *parser, s *SPS) {
	e.InterLayerDeblockingControl = p.Flag()
	e.ExtendedSpatialScalability = p.u(2)
	if s.ChromaFormat == 1 || s.ChromaFormat == 2 {
		e.ChromaPhase.X = p.u(1) - 1
	}
	if s.ChromaFormat == 1 {
		e.ChromaPhase.Y = p.u(2) - 1
	}
	e.RefChromaPhase = e.ChromaPhase
	if e.ExtendedSpatialScalability == 1 {
		e.RefChromaPhase, e.ScaledRef = parseRefLayerPlacement(p, s)
	}
	if e.CoeffLevelPred = p.Flag(); e.CoeffLevelPred {
		e.AdaptiveCoeffLevelPred = p.Flag()
	}
	e.SliceHeaderRestriction = p.Flag()
}

func parseRefLayerPlacement(p *parser, s *SPS) (phase ChromaPhase, scaled Margins) {
	if s.hasChroma() {
		phase = ChromaPhase{X: p.u(1) - 1, Y: p.u(2) - 1}
	}
	offset := func() int { return 2 * p.se("scaled_ref_layer_offset", -1<<15, 1<<15-1) }
	return phase, Margins{Left: offset(), Top: offset(), Right: offset(), Bottom: offset()}
}
