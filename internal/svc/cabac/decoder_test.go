package cabac

import (
	"math/rand/v2"
	"testing"
)

// standard decodes a bit at a time, just as the flow charts of 9.3.3.2 do.
type standard struct {
	data         []byte
	read         int
	span, offset int
	index, mps   [512]int
}

func (s *standard) readBit() {
	s.offset <<= 1
	if s.read < 8*len(s.data) {
		s.offset |= int(s.data[s.read/8] >> (7 - s.read%8) & 1)
	}
	s.read++
}

func (s *standard) renormalise() {
	for ; s.span < 256; s.span <<= 1 {
		s.readBit()
	}
}

func (s *standard) bin(context int) int {
	index, value := s.index[context], s.mps[context]
	lps := int(rangeOfLPS[index][s.span>>6&3])
	if s.span -= lps; s.offset < s.span {
		s.index[context] = min(index+1, 62)
	} else {
		value, s.offset, s.span, s.index[context] = 1-value, s.offset-s.span, lps, int(indexAfterLPS[index])
		if index == 0 {
			s.mps[context] = value
		}
	}
	s.renormalise()
	return value
}

func (s *standard) bypass() int {
	if s.readBit(); s.offset < s.span {
		return 0
	}
	s.offset -= s.span
	return 1
}

func (s *standard) terminate() bool {
	if s.span -= 2; s.offset >= s.span {
		return true
	}
	s.renormalise()
	return false
}

// randomData has noise, or runs of one byte, which make for long codes.
func randomData(r *rand.Rand, data []byte) []byte {
	noise, run := 1+r.IntN(2)*20, byte(255*r.IntN(2))
	for i := range data {
		if data[i] = run; r.IntN(noise) == 0 {
			data[i] = byte(r.Uint32())
		}
	}
	return data
}

func TestEngineFollowsTheStandardToTheEndOfTheDataAndBeyond(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for round := range 2000 {
		want := standard{data: randomData(r, make([]byte, round%50)), span: 510}
		for range 9 {
			want.readBit()
		}
		if want.offset >= want.span {
			continue // which the standard forbids
		}
		var d Decoder
		d.Start(want.data, 0)
		for context := range 8 {
			want.index[context], want.mps[context] = r.IntN(63), r.IntN(2)
			d.states[context] = transitions[2*want.index[context]+want.mps[context]]
		}
		for step, ended := 0, false; step < 500 && !ended; step++ {
			var same bool
			switch context := r.IntN(11); context {
			case 8, 9:
				same = d.bypass() == want.bypass()
			case 10:
				ended = want.terminate()
				same = d.Terminate() == ended
			default:
				same = d.Bin(context) == want.bin(context)
			}
			if !same || d.BytesRead() != (want.read+7)/8 || d.Overrun() != (want.read > 8*len(want.data)) {
				t.Fatalf("round %d, step %d: same bin %t, %d bytes read for %d bits", round, step, same, d.BytesRead(), want.read)
			}
		}
	}
}
