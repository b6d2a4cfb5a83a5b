package devices

import (
	"errors"
	"math"
)

// The values of [Terms] that set no limit.
const (
	NoCap     int64 = math.MaxInt64
	AllLayers int   = math.MaxInt32
)

// maxPriority is far more priority sets than a group has use for.
const maxPriority = 1000

// Terms are what a link's owner allows. Start from [TermsForPlan]: the zero value is not valid.
type Terms struct {
	Cap      int64 // bytes, or NoCap
	MaxLayer int   // the highest layer, or AllLayers
	Priority int   // 1 is used first
}

// TermsForPlan derives terms from the bytes left of a data plan, or from [NoCap].
//
// Section III of the paper quantises plans into priority sets and caps each at
// a share of its plan. The share and the layers are those of its Figure 1:
// 6 GB gives 1 GB and layer 1 in the second set, 3 GB gives 500 MB and the base
// layer in the third.
func TermsForPlan(left int64) Terms {
	switch {
	case left == NoCap:
		return Terms{Cap: NoCap, MaxLayer: AllLayers, Priority: 1}
	case left >= 20e9:
		return Terms{Cap: left / 6, MaxLayer: AllLayers, Priority: 1}
	case left >= 5e9:
		return Terms{Cap: left / 6, MaxLayer: 1, Priority: 2}
	default:
		return Terms{Cap: left / 6, MaxLayer: 0, Priority: 3}
	}
}

// Validate says what is wrong with the terms, if anything.
func (t Terms) Validate() error {
	switch {
	case t.Cap < 0:
		return errors.New("the cap cannot be negative")
	case t.MaxLayer < 0:
		return errors.New("the highest layer is 0, the base layer, or more")
	case t.Priority < 1 || t.Priority > maxPriority:
		return errors.New("the priority is from 1, which is used first, to 1000")
	}
	return nil
}
