package dsp

// UnitScale is the scale that leaves a level as it is.
const UnitScale = 64

// Scan tells an entropy decoder which levels a block has, where they belong and
// how to scale them (8.5.6, 8.5.7, 8.5.12.1). Its tables are by scan position.
type Scan struct {
	First, Last int // inclusive
	Place       *[64]uint8
	Scale       *[64]int32
}

// Scaled returns the coefficient for a level at a scan position.
func (s *Scan) Scaled(position, level int) int16 {
	return int16((int32(level)*s.Scale[position&63] + UnitScale/2) >> 6)
}

// Add adds a level to its coefficient, which may hold those of lower layers already.
func (s *Scan) Add(c *Coeffs, position, level int) {
	c[s.Place[position&63]&63] += s.Scaled(position, level)
}
