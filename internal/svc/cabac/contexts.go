package cabac

// The first context of each syntax element: ctxIdxOffset of Table 9-34.
const (
	MbTypeI       = 3
	SkipP         = 11
	MbTypeP       = 14
	IntraTypeP    = 17
	SubMbTypeP    = 21
	SkipB         = 24
	MbTypeB       = 27
	IntraTypeB    = 32
	SubMbTypeB    = 36
	MvdX          = 40
	MvdY          = 47
	RefIdx        = 54
	QPDelta       = 60
	ChromaMode    = 64
	PrevIntraMode = 68
	RemIntraMode  = 69
	Transform8x8  = 399

	cbpLuma            = 73
	cbpChroma          = 77
	codedBlock         = 85
	significant        = 105
	lastSignificant    = 166
	absLevel           = 227
	significant8x8     = 402
	lastSignificant8x8 = 417
	absLevel8x8        = 426
)

// The flags of Annex G take the place of the contexts for fields.
const (
	BaseMode     = 277
	MotionPred   = 280
	ResidualPred = 282
)

// Reset gives the contexts their state at the start of a slice (9.3.1.1). The
// model is 0 for an I slice, and otherwise 1 + cabac_init_idc.
func (d *Decoder) Reset(model, qp int) {
	for i := range initialValues {
		group := &initialValues[i]
		pairs := group.pairs[model]
		for k := range len(pairs) / 2 {
			state := min(max(int(pairs[2*k])*qp>>4+int(pairs[2*k+1]), 1), 126)
			if state < 64 {
				d.states[group.first+k] = transitions[(63-state)*2]
			} else {
				d.states[group.first+k] = transitions[(state-64)*2+1]
			}
		}
	}
}

// transitions has a word for each state, pStateIdx × 2 + valMPS. From the low
// end, its bytes are: the next state and the bin after the more probable symbol;
// the same two after the less probable. The four ranges of the less probable go
// down from the point. The table is long enough for any byte to index it.
var transitions = func() (table [256]uint64) {
	for state := range 128 {
		index, mps := state>>1, state&1
		afterMPS, afterLPS := min(index+1, 62)*2+mps, int(indexAfterLPS[index])*2+mps
		if index == 0 {
			afterLPS ^= 1
		}
		for i, span := range rangeOfLPS[index] {
			table[state] |= uint64(span) << (point - 8*i)
		}
		table[state] |= uint64(afterMPS | mps<<8 | afterLPS<<16 | (mps^1)<<24)
	}
	return table
}()

// rangeOfLPS is Table 9-44.
var rangeOfLPS = [64][4]uint8{
	{128, 176, 208, 240}, {128, 167, 197, 227}, {128, 158, 187, 216}, {123, 150, 178, 205},
	{116, 142, 169, 195}, {111, 135, 160, 185}, {105, 128, 152, 175}, {100, 122, 144, 166},
	{95, 116, 137, 158}, {90, 110, 130, 150}, {85, 104, 123, 142}, {81, 99, 117, 135},
	{77, 94, 111, 128}, {73, 89, 105, 122}, {69, 85, 100, 116}, {66, 80, 95, 110},
	{62, 76, 90, 104}, {59, 72, 86, 99}, {56, 69, 81, 94}, {53, 65, 77, 89},
	{51, 62, 73, 85}, {48, 59, 69, 80}, {46, 56, 66, 76}, {43, 53, 63, 72},
	{41, 50, 59, 69}, {39, 48, 56, 65}, {37, 45, 54, 62}, {35, 43, 51, 59},
	{33, 41, 48, 56}, {32, 39, 46, 53}, {30, 37, 43, 50}, {29, 35, 41, 48},
	{27, 33, 39, 45}, {26, 31, 37, 43}, {24, 30, 35, 41}, {23, 28, 33, 39},
	{22, 27, 32, 37}, {21, 26, 30, 35}, {20, 24, 29, 33}, {19, 23, 27, 31},
	{18, 22, 26, 30}, {17, 21, 25, 28}, {16, 20, 23, 27}, {15, 19, 22, 25},
	{14, 18, 21, 24}, {14, 17, 20, 23}, {13, 16, 19, 22}, {12, 15, 18, 21},
	{12, 14, 17, 20}, {11, 14, 16, 19}, {11, 13, 15, 18}, {10, 12, 15, 17},
	{10, 12, 14, 16}, {9, 11, 13, 15}, {9, 11, 12, 14}, {8, 10, 12, 14},
	{8, 9, 11, 13}, {7, 9, 11, 12}, {7, 9, 10, 12}, {7, 8, 10, 11},
	{6, 8, 9, 11}, {6, 7, 9, 10}, {6, 7, 8, 9}, {2, 2, 2, 2},
}

// indexAfterLPS is transIdxLPS of Table 9-45.
var indexAfterLPS = [64]uint8{
	0, 0, 1, 2, 2, 4, 4, 5, 6, 7, 8, 9, 9, 11, 11, 12, 13, 13, 15, 15, 16, 16, 18, 18, 19, 19, 21, 21, 22, 22, 23, 24,
	24, 25, 26, 26, 27, 27, 28, 29, 29, 30, 30, 30, 31, 32, 32, 33, 33, 33, 34, 34, 35, 35, 35, 36, 36, 36, 37, 37, 37, 38, 38, 63,
}
