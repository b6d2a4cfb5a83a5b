// Package units reads and prints sizes and rates as people spell them.
package units

import (
	"fmt"
	"math"
	"strings"

	"github.com/dustin/go-humanize"
)

// Size is a number of bytes, spelt 500MB, 1.5GB or 2GiB.
type Size int64

// UnmarshalText implements encoding.TextUnmarshaler.
func (s *Size) UnmarshalText(text []byte) error {
	// humanize drops commas, which would read "1,5GB" as 15 GB of someone's plan.
	n, err := humanize.ParseBytes(string(text))
	if err != nil || n > math.MaxInt64 || strings.Contains(string(text), ",") {
		return fmt.Errorf("%q is not a size such as 500MB, 1.5GB or 2GiB", text)
	}
	*s = Size(n)
	return nil
}

func (s Size) String() string { return humanize.Bytes(uint64(max(s, 0))) }

// Rate is a number of bits a second, spelt 800kbit or 2Mbit.
type Rate float64

// UnmarshalText implements encoding.TextUnmarshaler.
func (r *Rate) UnmarshalText(text []byte) error {
	spelt := strings.TrimSuffix(strings.ToLower(strings.TrimSpace(string(text))), "/s")
	number, inBits := strings.CutSuffix(spelt, "bit")
	if !inBits {
		number, inBits = strings.CutSuffix(spelt, "bps")
	}
	var bits Size
	if !inBits || bits.UnmarshalText([]byte(number)) != nil || bits == 0 {
		return fmt.Errorf("%q is not a rate such as 800kbit or 2Mbit", text)
	}
	*r = Rate(bits)
	return nil
}

func (r Rate) String() string { return fmt.Sprintf("%.1f Mbit/s", float64(r)/1e6) }
