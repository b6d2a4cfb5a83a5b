package bitstream

import "math"

// References is the part of a slice header that builds, weights and marks reference pictures.
type References struct {
	DirectSpatial bool
	RefCount      [2]int
	Modifications [2]Modifications

	// InheritWeights is base_pred_weight_table_flag: the weights are the reference layer's.
	InheritWeights bool
	Weights        WeightTable

	Marking      Marking
	StoreRefBase bool
	BaseMarking  Marking // of reference base pictures; only operations 1 and 2
}

// Modifications is ref_pic_list_modification for one list (7.3.3.1).
type Modifications struct {
	Count int
	Steps [MaxRefIdx]Modification
}

// Modification moves one picture to the next place in a list.
type Modification struct {
	Idc   uint8 // 0 subtracts from the picture number, 1 adds to it, 2 names a long-term picture
	Value int32 // abs_diff_pic_num_minus1 or long_term_pic_num
}

// WeightTable is pred_weight_table (7.3.3.2), with the defaults filled in.
type WeightTable struct {
	LogDenom [2]uint8                // luma, chroma
	Entries  [2][MaxRefIdx][3]Weight // by list, reference index and plane
}

// Weight scales and offsets a prediction.
type Weight struct{ Scale, Offset int16 }

// Marking is dec_ref_pic_marking (7.3.3.3) or dec_ref_base_pic_marking (G.7.3.3.5).
type Marking struct {
	LongTerm   bool // of an IDR picture
	Adaptive   bool
	Count      int
	Operations [2*MaxRefFrames + 4]MarkingOperation
}

// MarkingOperation is one memory management control operation (Table 7-9).
type MarkingOperation struct {
	Op       uint8
	LongTerm uint8 // long_term_frame_idx, or max_long_term_frame_idx_plus1
	Picture  int32 // difference_of_pic_nums_minus1, or long_term_pic_num
}

// Resets reports whether the marking holds operation 5, after which numbering starts afresh.
func (m *Marking) Resets() bool {
	for _, operation := range m.Operations[:m.Count] {
		if operation.Op == 5 {
			return true
		}
	}
	return false
}

// HasWeights reports whether the slice uses explicit weighted prediction.
func (h *SliceHeader) HasWeights() bool {
	lists := h.Type.Lists()
	return lists == 1 && h.PPS.WeightedPred || lists == 2 && h.PPS.WeightedBipred == 1
}

// WeightsToInherit returns the table for a slice that predicts from this one and
// has InheritWeights set. If this one has none, the table changes no prediction.
func (h *SliceHeader) WeightsToInherit() (t WeightTable) {
	if h.HasWeights() {
		return h.Weights
	}
	t.fillDefaults()
	return t
}

func (h *SliceHeader) parseReferences(p *parser) {
	lists := h.Type.Lists()
	h.DirectSpatial = h.Type == SliceB && p.Flag()
	copy(h.RefCount[:lists], h.PPS.DefaultRefCount[:])
	if lists > 0 && p.Flag() {
		for list := range lists {
			h.RefCount[list] = 1 + p.ue("num_ref_idx_active_minus1", MaxRefIdx-1)
		}
	}
	for list := range lists {
		h.Modifications[list].parse(p, h.RefCount[list])
	}
	if h.HasWeights() {
		if h.InheritWeights = !h.NAL.NoInterLayerPred && p.Flag(); !h.InheritWeights {
			h.Weights.parse(p, h.RefCount, h.SPS.hasChroma())
		}
	}
	if h.NAL.RefIdc == 0 {
		return
	}
	if h.NAL.IDR {
		p.Skip(1) // no_output_of_prior_pics_flag: every picture is shown
		h.Marking.LongTerm = p.Flag()
	} else {
		h.Marking.parse(p, 6)
	}
	if h.NAL.Type == TypeSliceExtension && !h.SPS.SVC.SliceHeaderRestriction {
		h.parseBaseMarking(p)
	}
}

func (h *SliceHeader) parseBaseMarking(p *parser) {
	h.StoreRefBase = p.Flag()
	if (h.StoreRefBase || h.NAL.UseRefBasePic) && !h.NAL.IDR {
		h.BaseMarking.parse(p, 2)
	}
}

func (m *Modifications) parse(p *parser, most int) {
	if !p.Flag() {
		return
	}
	for {
		idc := p.ue("modification_of_pic_nums_idc", 3)
		if idc == 3 {
			return
		}
		if m.Count == most {
			p.fail("a reference list has too many modifications")
			return
		}
		m.Steps[m.Count] = Modification{Idc: uint8(idc), Value: int32(p.ue("abs_diff_pic_num_minus1", 1<<17))}
		m.Count++
	}
}

func (t *WeightTable) parse(p *parser, counts [2]int, chroma bool) {
	t.LogDenom[0] = uint8(p.ue("luma_log2_weight_denom", 7))
	if chroma {
		t.LogDenom[1] = uint8(p.ue("chroma_log2_weight_denom", 7))
	}
	t.fillDefaults()
	weight := func() Weight {
		return Weight{
			Scale:  int16(p.se("weight", math.MinInt8, math.MaxInt8+1)),
			Offset: int16(p.se("offset", math.MinInt8, math.MaxInt8)),
		}
	}
	for list, count := range counts {
		for i := range count {
			entry := &t.Entries[list][i]
			if p.Flag() {
				entry[0] = weight()
			}
			if chroma && p.Flag() {
				entry[1], entry[2] = weight(), weight()
			}
		}
	}
}

// fillDefaults goes past the ends of the slice's lists, since those of a slice that inherits the table may be longer.
func (t *WeightTable) fillDefaults() {
	luma, chroma := Weight{Scale: 1 << t.LogDenom[0]}, Weight{Scale: 1 << t.LogDenom[1]}
	for list := range t.Entries {
		for i := range t.Entries[list] {
			t.Entries[list][i] = [3]Weight{luma, chroma, chroma}
		}
	}
}

func (m *Marking) parse(p *parser, lastOp int) {
	if m.Adaptive = p.Flag(); !m.Adaptive {
		return
	}
	for {
		op := p.ue("memory_management_control_operation", lastOp)
		if op == 0 {
			return
		}
		if m.Count == len(m.Operations) {
			p.fail("there are too many marking operations")
			return
		}
		operation := MarkingOperation{Op: uint8(op)}
		if op <= 3 {
			operation.Picture = int32(p.ue("difference_of_pic_nums_minus1", 1<<17))
		}
		if op == 3 || op == 4 || op == 6 {
			operation.LongTerm = uint8(p.ue("long_term_frame_idx", MaxRefFrames))
		}
		m.Operations[m.Count] = operation
		m.Count++
	}
}
