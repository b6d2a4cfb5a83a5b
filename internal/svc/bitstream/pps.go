package bitstream

import "math/bits"

// PPS is a picture parameter set (7.3.2.2). It does not change once parsed.
type PPS struct {
	ID int
	// SPSID names an SPS for a base layer's slice, and a subset SPS for any other.
	SPSID                int
	CABAC                bool
	BottomFieldPOC       bool
	SliceGroups          int
	DefaultRefCount      [2]int
	WeightedPred         bool
	WeightedBipred       int
	InitQP               int
	ChromaQPOffset       [2]int // Cb, Cr
	DeblockingControl    bool
	ConstrainedIntraPred bool
	RedundantPicCount    bool
	Transform8x8         bool
	scaling              scalingSyntax
}

// ParsePPS parses a unit of TypePPS.
func ParsePPS(unit Unit) (*PPS, error) {
	p := &parser{Reader: NewReader(unit.AppendPayload(nil), 0)}
	s := &PPS{ID: p.ue("pic_parameter_set_id", maxPPS-1), SPSID: p.ue("seq_parameter_set_id", maxSPS-1)}
	s.CABAC, s.BottomFieldPOC = p.Flag(), p.Flag()
	if s.SliceGroups = 1 + p.ue("num_slice_groups_minus1", 7); s.SliceGroups > 1 {
		skipSliceGroupMap(p, s.SliceGroups)
	}
	for list := range s.DefaultRefCount {
		s.DefaultRefCount[list] = 1 + p.ue("num_ref_idx_default_active_minus1", MaxRefIdx-1)
	}
	s.WeightedPred, s.WeightedBipred = p.Flag(), p.u(2)
	s.InitQP = 26 + p.se("pic_init_qp_minus26", -62, 25)
	p.SE() // pic_init_qs_minus26
	offset := p.se("chroma_qp_index_offset", -12, 12)
	s.ChromaQPOffset = [2]int{offset, offset}
	s.DeblockingControl, s.ConstrainedIntraPred, s.RedundantPicCount = p.Flag(), p.Flag(), p.Flag()
	if p.More() {
		lists := 6
		if s.Transform8x8 = p.Flag(); s.Transform8x8 {
			lists = 8 // 4:4:4 has 12, which spoils only an offset that we would not use
		}
		s.scaling.parse(p, lists)
		s.ChromaQPOffset[1] = p.se("second_chroma_qp_index_offset", -12, 12)
	}
	if err := p.err("picture parameter set"); err != nil {
		return nil, err
	}
	return s, nil
}

func skipSliceGroupMap(p *parser, groups int) {
	codes := 0
	switch p.ue("slice_group_map_type", 6) {
	case 0:
		codes = groups
	case 2:
		codes = 2 * (groups - 1)
	case 3, 4, 5:
		p.Skip(1)
		codes = 1
	case 6:
		units := 1 + p.ue("pic_size_in_map_units_minus1", maxSideMbs*maxSideMbs)
		p.Skip(units * bits.Len(uint(groups-1)))
	}
	for range codes {
		p.UE()
	}
}
