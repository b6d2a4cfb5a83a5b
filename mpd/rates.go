package mpd

import "cmp"

// unknownRate stands in for a bandwidth that the manifest leaves out.
const unknownRate = 1_000_000

// estimateRates takes from each bandwidth the rates of the layers below, which
// it should include (5.3.5.2). Where that leaves a layer nothing, the packager
// has given each layer of that video its own rate instead. So does MP4Box,
// except that its base has the rate of the whole stream.
func estimateRates(sorted []*representation, byMP4Box bool) {
	separate := map[*representation]bool{} // by base layer
	above := map[*representation]int64{}   // the same
	for _, r := range sorted {
		base := r.closure()[0]
		r.rate = r.Bandwidth
		for _, ancestor := range r.ancestors {
			r.rate -= ancestor.rate
		}
		separate[base] = separate[base] || r.rate <= 0 || byMP4Box
		if byMP4Box && r != base {
			above[base] += r.Bandwidth
		}
	}
	for _, r := range sorted {
		if separate[r.closure()[0]] {
			r.rate = cmp.Or(r.Bandwidth, unknownRate)
		}
		if r.rate > above[r] {
			r.rate -= above[r]
		}
		for _, needed := range r.closure() {
			r.totalRate += needed.rate
		}
	}
}
