package units

import "testing"

func TestSizesReadAsSpelt(t *testing.T) {
	for text, want := range map[string]Size{"500MB": 500e6, "1.5GB": 1.5e9, "2GiB": 2 << 30, "3 kb": 3000, "0": 0} {
		var got Size
		if err := got.UnmarshalText([]byte(text)); err != nil || got != want {
			t.Errorf("%q: got %d, %v; want %d", text, got, err, want)
		}
	}
}

func TestDoubtfulSizesAreRefused(t *testing.T) {
	for _, text := range []string{"", "lots", "-1GB", "1,5GB", "5Mbit", "10EB"} {
		var got Size
		if got.UnmarshalText([]byte(text)) == nil {
			t.Errorf("%q was read as %d", text, got)
		}
	}
}

func TestRatesReadAsSpelt(t *testing.T) {
	for text, want := range map[string]Rate{"2Mbit": 2e6, "800kbit": 8e5, "1.5 Mbit/s": 1.5e6, "1Gbps": 1e9} {
		var got Rate
		if err := got.UnmarshalText([]byte(text)); err != nil || got != want {
			t.Errorf("%q: got %v, %v; want %v", text, got, err, want)
		}
	}
}

func TestRatesMustBeInBits(t *testing.T) {
	for _, text := range []string{"", "2", "2MB", "0Mbit", "-2Mbit", "fast"} {
		var got Rate
		if got.UnmarshalText([]byte(text)) == nil {
			t.Errorf("%q was read as %v", text, got)
		}
	}
}
