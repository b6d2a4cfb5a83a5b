package bitstream

// ScalingLists are the weights of a picture's transform coefficients, in
// zig-zag order (7.4.2.1.1.1). Lists 0 to 5 have 16 entries and serve 4×4
// blocks: intra Y, Cb, Cr, then inter Y, Cb, Cr. Lists 6 and 7 serve intra and
// inter 8×8 luma blocks.
type ScalingLists [8][64]uint8

// defaultLists are those of Tables 7-3 and 7-4.
var defaultLists = func() ScalingLists {
	intra4 := [64]uint8{6, 13, 13, 20, 20, 20, 28, 28, 28, 28, 32, 32, 32, 37, 37, 42}
	inter4 := [64]uint8{10, 14, 14, 20, 20, 20, 24, 24, 24, 24, 27, 27, 27, 30, 30, 34}
	return ScalingLists{intra4, intra4, intra4, inter4, inter4, inter4, {
		6, 10, 10, 13, 11, 13, 16, 16, 16, 16, 18, 18, 18, 18, 18, 23, 23, 23, 23, 23, 23, 25, 25, 25, 25, 25, 25, 25, 27, 27, 27, 27,
		27, 27, 27, 27, 29, 29, 29, 29, 29, 29, 29, 31, 31, 31, 31, 31, 31, 33, 33, 33, 33, 33, 36, 36, 36, 36, 38, 38, 38, 40, 40, 42,
	}, {
		9, 13, 13, 15, 13, 15, 17, 17, 17, 17, 19, 19, 19, 19, 19, 21, 21, 21, 21, 21, 21, 22, 22, 22, 22, 22, 22, 22, 24, 24, 24, 24,
		24, 24, 24, 24, 25, 25, 25, 25, 25, 25, 25, 27, 27, 27, 27, 27, 27, 28, 28, 28, 28, 28, 30, 30, 30, 30, 32, 32, 32, 33, 33, 35,
	}}
}()

// scalingSyntax is the scaling matrix of one parameter set, before fall-back.
type scalingSyntax struct {
	present bool
	given   [8]bool
	lists   ScalingLists
}

func (s *scalingSyntax) parse(p *parser, count int) {
	if s.present = p.Flag(); !s.present {
		return
	}
	for i := range count {
		if !p.Flag() {
			continue
		}
		size := 64
		if i < 6 {
			size = 16
		}
		list, useDefault := parseScalingList(p, size)
		if i >= len(s.lists) {
			continue // 4:4:4 chroma
		}
		if useDefault {
			list = defaultLists[i]
		}
		s.given[i], s.lists[i] = true, list
	}
}

func parseScalingList(p *parser, size int) (list [64]uint8, useDefault bool) {
	last, next := uint8(8), uint8(8)
	for i := range size {
		if next != 0 {
			next = last + uint8(p.se("delta_scale", -128, 127))
		}
		if next != 0 {
			last = next
		} else if i == 0 {
			return list, true
		}
		list[i] = last
	}
	return list, false
}

// resolve applies the fall-back rules of Table 7-2.
func (s *scalingSyntax) resolve(fallback *ScalingLists) ScalingLists {
	lists := s.lists
	for i, given := range s.given {
		switch {
		case given:
		case i == 0 || i == 3 || i >= 6:
			lists[i] = fallback[i]
		default:
			lists[i] = lists[i-1]
		}
	}
	return lists
}

// ScalingLists returns the lists in force where p is used with sps.
func (p *PPS) ScalingLists(sps *SPS) ScalingLists {
	lists := defaultLists
	if sps.scaling.present {
		lists = sps.scaling.resolve(&defaultLists)
	}
	if p.scaling.present {
		return p.scaling.resolve(&lists)
	}
	if !sps.scaling.present {
		for i := range lists {
			for j := range lists[i] {
				lists[i][j] = 16
			}
		}
	}
	return lists
}
