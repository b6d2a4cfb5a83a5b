package merge

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"groupcast/internal/coded"
)

// errLowerRate marks a layer that is sound, but of no use until its higher
// temporal levels come too: the layers below already have them.
var errLowerRate = errors.New("its frame rate is lower than that of the layers below")

var errMismatch = errors.New("its pictures are not those of the layers below")

// accessUnit is the pictures of one instant, lowest layer first.
type accessUnit struct {
	pictures []picture
	place    coded.Place // in the highest dependency layer
	partial  bool        // a layer ends just before it
}

func (u accessUnit) top() picture { return u.pictures[len(u.pictures)-1] }

// strand is the pictures of one dependency and quality. Temporal layers spread
// a strand over several representations; one representation may hold several.
type strand struct {
	runs [][]picture // one for each representation, in decoding order
	// optional marks a quality that shares a representation with a lower one.
	// An extractor may have thinned it, so its gaps are not damage.
	optional bool
}

// align returns the access units of the layers, in decoding order.
func align(layers []*layer) ([]accessUnit, error) {
	strands := splitStrands(layers)
	if strands[0] == nil {
		return nil, errors.New("it holds only upper layers")
	}
	var units []accessUnit
	for _, dqid := range slices.Sorted(maps.Keys(strands)) {
		s := strands[dqid]
		upper, err := interleave(s.runs)
		if err != nil {
			return nil, err
		}
		if dqid == 0 {
			units = upper
			continue
		}
		stacked, err := stack(units, upper, s.optional, byPlace)
		if err != nil {
			// Counting cannot tell which picture is lost, so here none may be.
			counted, failed := stack(units, upper, false, byLevel)
			if failed != nil || counted[len(counted)-1].partial {
				return nil, err
			}
			stacked = counted
		}
		units = stacked
	}
	// What follows a picture in decoding order may depend on it.
	if cut := slices.IndexFunc(units, func(u accessUnit) bool { return u.partial }); cut >= 0 {
		units = units[:cut]
	}
	if len(units) == 0 {
		return nil, errMismatch
	}
	return units, nil
}

func splitStrands(layers []*layer) map[int]*strand {
	strands := map[int]*strand{}
	for _, l := range layers {
		runs := map[int][]picture{}
		for _, p := range l.pictures {
			runs[p.DQID()] = append(runs[p.DQID()], p)
		}
		for dqid, run := range runs {
			if strands[dqid] == nil {
				strands[dqid] = &strand{optional: run[0].Quality > 0 && runs[dqid-1] != nil}
			}
			strands[dqid].runs = append(strands[dqid].runs, run)
		}
	}
	return strands
}

// A naming gives each access unit a name that is the same in every layer.
type naming func([]accessUnit) [][2]int

// byPlace relies on the layers sharing their picture order counts, as JSVM's do.
func byPlace(units []accessUnit) [][2]int {
	names := make([][2]int, len(units))
	for i, u := range units {
		names[i] = [2]int{u.place.Period, u.place.POC}
	}
	return names
}

// byLevel serves where each layer counts for itself, or has IDR pictures of its
// own: the nth picture of a temporal level is the same instant in them all.
func byLevel(units []accessUnit) [][2]int {
	names := make([][2]int, len(units))
	var counts [8]int
	for i, u := range units {
		level := u.top().Temporal
		names[i] = [2]int{int(level), counts[level]}
		counts[level]++
	}
	return names
}

// stack lays a strand, given as access units of one picture, on those below it.
func stack(lower, upper []accessUnit, optional bool, name naming) ([]accessUnit, error) {
	index := make(map[[2]int]int, len(lower))
	for i, n := range name(lower) {
		index[n] = i
	}
	var stacked, missed []accessUnit
	next := 0 // in lower
	pass := func(to int) {
		if optional {
			stacked = append(stacked, lower[next:to]...)
		} else {
			missed = append(missed, lower[next:to]...)
		}
	}
	lacksOnlyLast := true
	for i, n := range name(upper) {
		u := upper[i]
		p := u.top()
		if at, ok := index[n]; ok {
			below := lower[at]
			if at < next || below.top().Prefixed && below.top().Temporal != p.Temporal {
				return nil, errMismatch
			}
			lacksOnlyLast = lacksOnlyLast && at == next
			pass(at)
			next = at + 1
			u.pictures, u.partial = append(slices.Clip(below.pictures), p), below.partial
			if p.Quality > 0 {
				u.place = below.place
			}
		}
		if !hasReference(u) {
			return nil, fmt.Errorf("its picture %d is predicted from one that the layers below lack", i+1)
		}
		stacked = append(stacked, u)
	}
	pass(len(lower))
	switch {
	case len(missed) == 0:
		return stacked, nil
	case len(missed) == 1 && lacksOnlyLast:
		missed[0].partial = true
		return append(stacked, missed[0]), nil
	case lowestLevel(missed) > highestLevel(upper):
		return nil, errLowerRate
	}
	return nil, fmt.Errorf("it lacks %d of the chunk's %d pictures", len(missed), len(stacked)+len(missed))
}

// hasReference reports whether the top picture has the one that it is predicted from.
func hasReference(u accessUnit) bool {
	top := u.top()
	return top.NoInterLayerPred && top.Quality == 0 ||
		slices.ContainsFunc(u.pictures[:len(u.pictures)-1], func(p picture) bool { return p.Dependency == top.RefDependency })
}

func byTemporal(a, b accessUnit) int { return int(a.top().Temporal) - int(b.top().Temporal) }

func lowestLevel(units []accessUnit) uint8 { return slices.MinFunc(units, byTemporal).top().Temporal }

func highestLevel(units []accessUnit) uint8 { return slices.MaxFunc(units, byTemporal).top().Temporal }
