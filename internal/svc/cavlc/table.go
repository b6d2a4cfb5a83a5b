package cavlc

import (
	"math/bits"
	"strconv"
	"strings"

	"groupcast/internal/svc/bitstream"
)

// invalid is the symbol of bits that are no code. It is larger than any other.
const invalid = 0xff

// table decodes a prefix code in one look-up: by the count of leading zeros,
// then by the three bits after the first 1. No code has more bits than that.
type table [17][8]struct{ symbol, length uint8 }

func (t *table) read(r *bitstream.Reader) int {
	next := r.Peek()
	zeros := bits.LeadingZeros32(next | 1<<15)
	entry := t[zeros][next<<zeros>>28&7]
	r.Skip(int(entry.length))
	return int(entry.symbol)
}

func newTable() (t table) {
	for zeros := range t {
		for i := range t[zeros] {
			t[zeros][i].symbol = invalid
		}
	}
	return t
}

// add enters a code, written in binary digits.
func (t *table) add(code string, symbol int) {
	value, _ := strconv.ParseUint(code, 2, 32)
	for zeros := range t {
		for i := range t[zeros] {
			if next := uint32(8+i) << 28 >> zeros; next>>(32-len(code)) == uint32(value) {
				t[zeros][i].symbol, t[zeros][i].length = uint8(symbol), uint8(len(code))
			}
		}
	}
}

// token is TotalCoeff × 4 + TrailingOnes.
type token uint8

func (t token) count() int        { return int(t >> 2) }
func (t token) trailingOnes() int { return int(t & 3) }

func tokenTable(rows ...string) table {
	t := newTable()
	for count, row := range rows {
		for ones, code := range strings.Fields(row) {
			t.add(code, count<<2|ones)
		}
	}
	return t
}

func countTables(rows ...string) []table {
	tables := make([]table, len(rows))
	for i, row := range rows {
		tables[i] = newTable()
		for symbol, code := range strings.Fields(row) {
			tables[i].add(code, symbol)
		}
	}
	return tables
}
