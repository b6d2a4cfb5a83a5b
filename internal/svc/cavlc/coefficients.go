// Package cavlc reads blocks of coefficients in the variable-length codes of
// ITU-T H.264 (9.2 and G.9.2).
package cavlc

import (
	"math/bits"
	"slices"

	"groupcast/internal/svc/bitstream"
	"groupcast/internal/svc/dsp"
)

// ChromaDC is the nC of a block of chroma DC coefficients.
const ChromaDC = -1

// Coefficients reads a block (7.3.5.3.2), adds it to dst and returns how many
// levels it had. nC is the count that its neighbours predict. band is how many
// scan positions the slice carries, which must be 16 for a DC block.
func Coefficients(r *bitstream.Reader, nC, band int, dst *dsp.Coeffs, scan *dsp.Scan) (count int, ok bool) {
	t := readToken(r, nC)
	if band < 16 {
		t = narrow(t, nC, band)
	}
	count, room := t.count(), scan.Last-scan.First+1
	if count == 0 || count > room {
		return 0, count == 0
	}
	var levels [16]int
	readLevels(r, levels[:count], t.trailingOnes())

	zeros := 0
	if count < room {
		zeros = totalZerosTable(count, room).read(r)
	}
	if count+zeros > room {
		return 0, false
	}
	position := scan.First + count + zeros - 1
	for _, level := range levels[:count-1] {
		scan.Add(dst, position, level)
		position--
		if zeros > 0 {
			run := runsBefore[min(zeros, len(runsBefore))-1].read(r)
			if run > zeros {
				return 0, false
			}
			position, zeros = position-run, zeros-run
		}
	}
	scan.Add(dst, position, levels[count-1])
	return count, true
}

func readToken(r *bitstream.Reader, nC int) token {
	switch {
	case nC == ChromaDC:
		return token(coeffTokens[3].read(r))
	case nC < 8:
		return token(coeffTokens[min(nC>>1, 2)].read(r))
	}
	code := r.Bits(6)
	if code == 3 {
		return 0
	}
	if t := token(code + 4); t.trailingOnes() <= t.count() {
		return t
	}
	return invalid
}

// narrow reinterprets a token in a slice that carries part of the scan. The
// short codes go to the tokens that are possible there (G.9.2.1).
func narrow(t token, nC, band int) token {
	ranking := tokensByLength[min(nC>>1, 2)][:]
	rank := slices.Index(ranking, t)
	for _, candidate := range ranking {
		if candidate.count() <= band {
			if rank == 0 {
				return candidate
			}
			rank--
		}
	}
	return invalid
}

// readLevels follows 9.2.2. Levels come from the highest frequency down.
func readLevels(r *bitstream.Reader, levels []int, trailingOnes int) {
	for i := range trailingOnes {
		levels[i] = 1 - 2*int(r.Bits(1))
	}
	suffixLength := 0
	if len(levels) > 10 && trailingOnes < 3 {
		suffixLength = 1
	}
	for i := trailingOnes; i < len(levels); i++ {
		prefix := bits.LeadingZeros32(r.Peek() | 1)
		r.Skip(prefix + 1)
		code := min(prefix, 15) << suffixLength
		switch {
		case prefix >= 15:
			code += int(r.Bits(prefix-3)) + 1<<(prefix-3) - 4096
			if suffixLength == 0 {
				code += 15
			}
		case prefix == 14 && suffixLength == 0:
			code += int(r.Bits(4))
		default:
			code += int(r.Bits(suffixLength))
		}
		if i == trailingOnes && trailingOnes < 3 {
			code += 2
		}
		magnitude, sign := code>>1+1, code&1
		levels[i] = magnitude ^ -sign + sign
		if suffixLength = max(suffixLength, 1); magnitude > 3<<(suffixLength-1) && suffixLength < 6 {
			suffixLength++
		}
	}
}

// totalZerosTable follows 9.2.3 and, for part of a scan, G.9.2.3.
func totalZerosTable(count, room int) *table {
	switch {
	case room <= 4:
		return &totalZerosOf4[count+3-room]
	case room <= 8:
		return &totalZerosOf8[count+7-room]
	case room < 15:
		return &totalZerosOf16[count+15-room]
	}
	return &totalZerosOf16[count-1]
}
