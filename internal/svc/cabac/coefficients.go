package cabac

import "groupcast/internal/svc/dsp"

// Category is ctxBlockCat (Table 9-42).
type Category uint8

// The kinds of residual block.
const (
	LumaDC Category = iota
	LumaAC
	Luma4x4
	ChromaDC
	ChromaAC
	Luma8x8
)

// blockContexts are the contexts of one category. Those of the significance map are by scan position.
type blockContexts struct {
	significant, last [64]uint16
	level             int
	mostLarge         int // where the count of levels above 1 stops choosing a context
}

var categories = func() (table [8]blockContexts) {
	// Table 9-40. The map of an AC block starts at scan position 1.
	for category, offsets := range [...]struct{ significance, level int }{{0, 0}, {15 - 1, 10}, {29, 20}, {44, 30}, {47 - 1, 39}} {
		c := &table[category]
		c.level, c.mostLarge = absLevel+offsets.level, 4
		for i := range 16 {
			c.significant[i] = uint16(significant + offsets.significance + i)
			c.last[i] = uint16(lastSignificant + offsets.significance + i)
		}
	}
	table[ChromaDC].mostLarge = 3

	c := &table[Luma8x8]
	c.level, c.mostLarge = absLevel8x8, 4
	for i := range significant8x8Increments {
		c.significant[i] = significant8x8 + uint16(significant8x8Increments[i])
		c.last[i] = lastSignificant8x8 + uint16(last8x8Increments[i])
	}
	return table
}()

// Table 9-43.
var (
	significant8x8Increments = [63]uint8{
		0, 1, 2, 3, 4, 5, 5, 4, 4, 3, 3, 4, 4, 4, 5, 5, 4, 4, 4, 4, 3, 3, 6, 7, 7, 7, 8, 9, 10, 9, 8, 7,
		7, 6, 11, 12, 13, 11, 6, 7, 8, 9, 14, 10, 9, 8, 6, 11, 12, 13, 11, 6, 9, 14, 10, 9, 11, 12, 13, 11, 14, 10, 12,
	}
	last8x8Increments = [63]uint8{
		0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2,
		3, 3, 3, 3, 3, 3, 3, 3, 4, 4, 4, 4, 4, 4, 4, 4, 5, 5, 5, 5, 6, 6, 6, 6, 7, 7, 7, 7, 8, 8, 8,
	}
)

// Block decodes coded_block_flag, given its ctxIdxInc, and then the block's coefficients if it has any.
func (d *Decoder) Block(category Category, increment int, dst *dsp.Coeffs, scan *dsp.Scan) bool {
	return block(d, category, increment, dst, scan)
}

func blockGo(d *Decoder, category Category, increment int, dst *dsp.Coeffs, scan *dsp.Scan) bool {
	if binGo(d, codedBlock+4*int(category)+increment) == 0 {
		return false
	}
	coefficientsGo(d, category, dst, scan)
	return true
}

// FourBlocks is Block for the 4×4 blocks of 8×8 samples, given the scan of the
// first. Its masks have a bit for each block, in raster order: it takes those with
// a coded neighbour to the left and above, outside the four, and returns those coded.
func (d *Decoder) FourBlocks(category Category, beside, over uint, dst *dsp.Coeffs, scan *dsp.Scan) uint {
	return fourBlocks(d, category, beside, over, dst, scan)
}

func fourBlocksGo(d *Decoder, category Category, beside, over uint, dst *dsp.Coeffs, scan *dsp.Scan) (coded uint) {
	for block := range 4 {
		if binGo(d, codedBlock+4*int(category)+int(beside>>block&1|over>>block&1<<1)) != 0 {
			coded |= 1 << block
			beside, over = beside|coded<<1&10, over|coded<<2
			d.readLevels(category, dst, scan, dsp.Index4x4(block, 0, 0))
		}
	}
	return coded
}

// Coefficients decodes the levels of a coded block (7.3.5.3.3) and adds them to dst.
func (d *Decoder) Coefficients(category Category, dst *dsp.Coeffs, scan *dsp.Scan) {
	coefficients(d, category, dst, scan)
}

func coefficientsGo(d *Decoder, category Category, dst *dsp.Coeffs, scan *dsp.Scan) {
	d.readLevels(category, dst, scan, 0)
}

// readLevels is Coefficients with every place moved on by an offset.
func (d *Decoder) readLevels(category Category, dst *dsp.Coeffs, scan *dsp.Scan, offset int) {
	contexts := &categories[category&7]
	var positions [64]uint8
	count, at := 0, scan.First&63
	for ; at < scan.Last&63; at++ {
		if binGo(d, int(contexts.significant[at&63])) != 0 {
			if binGo(d, int(contexts.last[at&63])) != 0 {
				break
			}
			positions[count&63] = uint8(at)
			count++
		}
	}
	positions[count&63] = uint8(at)

	first, large := 1, 0 // the increment for a level's first bin, and how many levels were above 1
	for ; count >= 0; count-- {
		level := 1
		if binGo(d, contexts.level+first) != 0 {
			context := contexts.level + 5 + min(large, contexts.mostLarge)
			for level = 2; level < 15 && binGo(d, context) != 0; {
				level++
			}
			if level == 15 {
				level += d.expGolomb(0)
			}
			first, large = 0, large+1
		} else if first != 0 {
			first = min(first+1, 4)
		}
		sign := d.bypass()
		at := positions[count&63] & 63
		dst[(int(scan.Place[at])+offset)&63] += scan.Scaled(int(at), level^-sign+sign)
	}
}
