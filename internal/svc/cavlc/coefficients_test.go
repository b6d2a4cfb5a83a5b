package cavlc_test

import (
	"testing"

	"groupcast/internal/svc/bitstream"
	"groupcast/internal/svc/cavlc"
	"groupcast/internal/svc/dsp"
)

func plainScan(first, last int) *dsp.Scan {
	scan := &dsp.Scan{First: first, Last: last, Place: new([64]uint8), Scale: new([64]int32)}
	for i := range scan.Place {
		scan.Place[i], scan.Scale[i] = uint8(i), dsp.UnitScale
	}
	return scan
}

// The bits are coeff_token, three signs, two levels, total_zeros and four runs (Tables 9-5, 9-7 and 9-10).
func TestBlockIsRead(t *testing.T) {
	r := bitstream.NewReader([]byte{0b0000100_0, 0b11_1_0010_1, 0b11_10_1_1_01, 0x80}, 0)
	var got dsp.Coeffs
	count, ok := cavlc.Coefficients(&r, 0, 16, &got, plainScan(0, 15))
	if want := (dsp.Coeffs{0, 3, 0, 1, -1, -1, 0, 1}); got != want || count != 5 || !ok || r.Pos() != 24 {
		t.Errorf("got %d levels %v in %d bits, valid %v", count, got[:16], r.Pos(), ok)
	}
}

func FuzzLevelsStayWithinTheScan(f *testing.F) {
	f.Add([]byte{0x08, 0xe5, 0xed, 0x80}, uint8(0), uint8(0), uint8(15))
	f.Add([]byte{0x11, 0x05, 0x13, 0x99}, uint8(9), uint8(3), uint8(6))
	f.Fuzz(func(t *testing.T, data []byte, nC, a, b uint8) {
		first, last := int(min(a%16, b%16)), int(max(a%16, b%16))
		r := bitstream.NewReader(data, 0)
		var levels dsp.Coeffs
		cavlc.Coefficients(&r, int(nC%17), last-first+1, &levels, plainScan(first, last))
		if clear(levels[first : last+1]); levels != (dsp.Coeffs{}) {
			t.Errorf("levels outside %d to %d: %v", first, last, levels)
		}
	})
}
