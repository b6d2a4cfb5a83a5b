package yuv

import "encoding/binary"

// Scale returns a new picture of the given size, by bilinear interpolation.
// That suits its use, which is nearly always to enlarge a lower layer.
func Scale(src *Picture, size Size) *Picture {
	dst := New(size)
	from, to := src.Planes(), dst.Planes()
	for i := range to {
		scalePlane(to[i], from[i])
	}
	return dst
}

// tap places an output sample between two input samples.
type tap struct {
	first, second int32
	weight        uint32 // of the second, out of 256
}

// tapFor aligns the centres of the samples, so that the picture does not shift.
func tapFor(i, to, from int) tap {
	at := max(0, int64(2*i+1)*int64(from)*128/int64(to)-128)
	first := int32(at >> 8)
	return tap{first, min(first+1, int32(from-1)), uint32(at & 255)}
}

// scalePlane stretches each input row once, since that is the slow direction,
// and blends the output rows from the two stretched rows around them.
func scalePlane(dst, src Plane) {
	columns := make([]tap, dst.Width)
	for x := range columns {
		columns[x] = tapFor(x, dst.Width, src.Width)
	}
	upper, lower := make([]byte, dst.Width), make([]byte, dst.Width)
	upperRow, lowerRow := int32(-1), int32(-1)
	for y := range dst.Height {
		t := tapFor(y, dst.Height, src.Height)
		if t.first == lowerRow && t.first != upperRow {
			upper, lower, upperRow, lowerRow = lower, upper, lowerRow, upperRow
		}
		if upperRow != t.first {
			upperRow = t.first
			stretch(upper, src.Row(int(upperRow)), columns)
		}
		if lowerRow != t.second {
			lowerRow = t.second
			stretch(lower, src.Row(int(lowerRow)), columns)
		}
		blend(dst.Row(y), upper, lower, uint64(t.weight))
	}
}

func stretch(dst, src []byte, columns []tap) {
	dst = dst[:len(columns)]
	for x, t := range columns {
		dst[x] = byte((uint32(src[t.first])*(256-t.weight) + uint32(src[t.second])*t.weight + 128) >> 8)
	}
}

// blend mixes two rows eight samples at a time, as two sets of 16-bit lanes.
func blend(dst, a, b []byte, weight uint64) {
	const lanes, half = 0x00ff00ff00ff00ff, 0x0080008000800080
	rest := 256 - weight
	for len(dst) >= 8 && len(a) >= 8 && len(b) >= 8 {
		p, q := binary.LittleEndian.Uint64(a), binary.LittleEndian.Uint64(b)
		even := ((p&lanes)*rest + (q&lanes)*weight + half) >> 8 & lanes
		odd := ((p>>8&lanes)*rest + (q>>8&lanes)*weight + half) &^ lanes
		binary.LittleEndian.PutUint64(dst, even|odd)
		dst, a, b = dst[8:], a[8:], b[8:]
	}
	for x := range dst {
		dst[x] = byte((uint64(a[x])*rest + uint64(b[x])*weight + 128) >> 8)
	}
}
