package cabac

// longestSuffix bounds the bits of an Exp-Golomb code, far above any valid value.
const longestSuffix = 24

// expGolomb decodes the suffix of a large value, of order k (9.3.2.3).
func (d *Decoder) expGolomb(k int) int {
	value := 0
	for ; k < longestSuffix && d.bypass() != 0; k++ {
		value += 1 << k
	}
	for k--; k >= 0; k-- {
		value += d.bypass() << k
	}
	return value
}

// Unary counts bins of 1 up to a limit. The first two bins have contexts of
// their own, and all later bins share a third.
func (d *Decoder) Unary(first, second, later, limit int) int {
	n := 0
	for context := first; n < limit && d.Bin(context) != 0; context, second = second, later {
		n++
	}
	return n
}

// Mvd decodes a component of mvd_lX, given the context MvdX or MvdY and the sum
// of the neighbours' magnitudes (9.3.3.1.1.7).
func (d *Decoder) Mvd(context, neighbours int) int { return mvd(d, context, neighbours) }

func mvdGo(d *Decoder, context, neighbours int) int {
	increment := (2-neighbours)>>15&1 + (32-neighbours)>>15&1
	if binGo(d, context+increment) == 0 {
		return 0
	}
	magnitude := 1
	for magnitude < 9 && binGo(d, context+min(magnitude+2, 6)) != 0 {
		magnitude++
	}
	if magnitude == 9 {
		magnitude += d.expGolomb(3)
	}
	sign := d.bypass()
	return magnitude ^ -sign + sign
}

// CodedBlockPattern decodes coded_block_pattern, given those of the macroblocks
// to the left and above (9.3.2.6, 9.3.3.1.1.4).
func (d *Decoder) CodedBlockPattern(left, top uint8) uint8 { return pattern(d, left, top) }

func patternGo(d *Decoder, leftPattern, topPattern uint8) uint8 {
	const luma = cbpLuma + 3
	left, top := int(leftPattern), int(topPattern)
	cbp := binGo(d, luma-left>>1&1-top>>1&2)
	cbp |= binGo(d, luma-cbp-top>>2&2) << 1
	cbp |= binGo(d, luma-left>>3&1-cbp<<1&2) << 2
	cbp |= binGo(d, luma-cbp>>2-cbp&2) << 3
	if binGo(d, cbpChroma+(left+16)>>5&1+(top+16)>>4&2) != 0 {
		cbp |= 16 << binGo(d, cbpChroma+4+left>>5&1+top>>4&2)
	}
	return uint8(cbp)
}
