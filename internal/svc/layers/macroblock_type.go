package layers

import "groupcast/internal/svc/cabac"

// Values of mb_type in an I slice (Table 7-11). Those between are Intra_16x16.
const (
	typeNxN = 0
	typePCM = 25
)

// readMbType returns a row of Table 7-11 for an intra macroblock, and otherwise of Table 7-13 or 7-14.
func (l *layer) readMbType() (mbType int, intra bool) {
	if !l.usesCABAC {
		interTypes := [...]int{0, len(typesP), len(typesB)}[l.lists]
		if mbType = l.readUE("mb_type", interTypes+typePCM); mbType < interTypes {
			return mbType, false
		}
		return mbType - interTypes, true
	}
	c := &l.cabac
	switch l.lists {
	case 0:
		return readIntraType(c, cabac.MbTypeI+l.neighboursWith(notNxN), cabac.MbTypeI+3, 1), true
	case 1:
		if c.Flag(cabac.MbTypeP) {
			return readIntraType(c, cabac.IntraTypeP, cabac.IntraTypeP+1, 0), true
		}
		if c.Flag(cabac.MbTypeP + 1) {
			return 2 - c.Bin(cabac.MbTypeP+3), false
		}
		return 3 * c.Bin(cabac.MbTypeP+2), false
	}
	return readTypeB(c, l.neighboursWith(notDirect))
}

// readIntraType follows Tables 9-36 and 9-39. The bins that only Intra_16x16
// has use contexts from rest on; an I slice has an extra one in two places.
func readIntraType(c *cabac.Decoder, first, rest, extra int) int {
	if !c.Flag(first) {
		return typeNxN
	}
	if c.Terminate() {
		return typePCM
	}
	mbType := 1 + 12*c.Bin(rest)
	if c.Flag(rest + 1) {
		mbType += 4 << c.Bin(rest+1+extra)
	}
	mbType += 2 * c.Bin(rest+2+extra)
	return mbType + c.Bin(rest+2+2*extra)
}

// readTypeB follows Table 9-37.
func readTypeB(c *cabac.Decoder, increment int) (mbType int, intra bool) {
	const later = cabac.MbTypeB + 5
	if !c.Flag(cabac.MbTypeB + increment) {
		return 0, false
	}
	if !c.Flag(cabac.MbTypeB + 3) {
		return 1 + c.Bin(later), false
	}
	code := c.Bin(cabac.MbTypeB + 4)
	for range 3 {
		code = code<<1 | c.Bin(later)
	}
	switch {
	case code < 8:
		return 3 + code, false
	case code == 13:
		return readIntraType(c, cabac.IntraTypeB, cabac.IntraTypeB+1, 0), true
	case code == 14:
		return 11, false
	case code == 15:
		return 22, false
	}
	return code<<1 + c.Bin(later) - 4, false
}

// readSubType reads sub_mb_type (Table 9-38).
func (l *layer) readSubType() subType {
	c := &l.cabac
	switch {
	case l.lists == 2 && l.usesCABAC:
		return subTypesB[readSubTypeB(c)]
	case l.lists == 2:
		return subTypesB[l.readUE("sub_mb_type", len(subTypesB)-1)]
	case !l.usesCABAC:
		return subTypesP[l.readUE("sub_mb_type", len(subTypesP)-1)]
	case c.Flag(cabac.SubMbTypeP):
		return subTypesP[0]
	case !c.Flag(cabac.SubMbTypeP + 1):
		return subTypesP[1]
	}
	return subTypesP[3-c.Bin(cabac.SubMbTypeP+2)]
}

func readSubTypeB(c *cabac.Decoder) int {
	const later = cabac.SubMbTypeB + 3
	if !c.Flag(cabac.SubMbTypeB) {
		return 0
	}
	if !c.Flag(cabac.SubMbTypeB + 1) {
		return 1 + c.Bin(later)
	}
	first := 3
	if c.Flag(cabac.SubMbTypeB + 2) {
		if c.Flag(later) {
			return 11 + c.Bin(later)
		}
		first = 7
	}
	first += 2 * c.Bin(later)
	return first + c.Bin(later)
}

// listSet says which reference lists a partition uses. A direct one names none.
type listSet uint8

const (
	list0 listSet = 1 << iota
	list1
	bothLists = list0 | list1
)

// interType is a way to split a macroblock, with the lists of its first two partitions.
type interType struct {
	shape shape
	lists [2]listSet
}

// subType is a way to split a quadrant.
type subType struct {
	shape shape
	lists listSet
}

// typeRef0 is P_8x8ref0, which sends no reference indices.
const typeRef0 = 4

// Tables 7-13, 7-14, 7-17 and 7-18.
var (
	typesP = [...]interType{
		{shape16x16, [2]listSet{list0}}, {shape16x8, [2]listSet{list0, list0}}, {shape8x16, [2]listSet{list0, list0}},
		{shape: shape8x8}, {shape: shape8x8},
	}
	typesB = func() (types [23]interType) {
		types[1].lists[0], types[2].lists[0], types[3].lists[0], types[22].shape = list0, list1, bothLists, shape8x8
		for i, lists := range [...][2]listSet{
			{list0, list0}, {list1, list1}, {list0, list1}, {list1, list0},
			{list0, bothLists}, {list1, bothLists}, {bothLists, list0}, {bothLists, list1}, {bothLists, bothLists},
		} {
			types[4+2*i], types[5+2*i] = interType{shape16x8, lists}, interType{shape8x16, lists}
		}
		return types
	}()
	subTypesP = [...]subType{{0, list0}, {subRows, list0}, {subColumns, list0}, {subBlocks, list0}}
	subTypesB = [...]subType{
		{}, {0, list0}, {0, list1}, {0, bothLists},
		{subRows, list0}, {subColumns, list0}, {subRows, list1}, {subColumns, list1}, {subRows, bothLists}, {subColumns, bothLists},
		{subBlocks, list0}, {subBlocks, list1}, {subBlocks, bothLists},
	}
)
