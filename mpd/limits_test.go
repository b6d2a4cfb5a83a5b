package mpd_test

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"groupcast/mpd"
)

// allocated returns all the bytes that f allocates, which is more than it ever holds.
func allocated(f func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func chain(length int) string {
	specs := []string{"0 1"}
	for i := 1; i < length; i++ {
		specs = append(specs, fmt.Sprint(i, i+1, i-1))
	}
	return layers(specs...)
}

func TestLimitsAreRefusedBeforeMemoryGrows(t *testing.T) {
	addressed := func(addressing string) string { return lasting("P1000D", period(oneVideo(addressing))) }
	tests := []struct{ name, manifest, want string }{
		{"gzip bomb", strings.Repeat(gzipped(make([]byte, 1<<20)), 1000), "limit of 64 MiB"},
		{"nesting", manifest("", strings.Repeat("<a>", 100_000)), "limit of 64"},
		{"one huge tag", manifest(strings.Repeat(`a="" `, 1<<18), ""), "limit of 1 MiB"},
		{"a long URL", addressed(bases(strings.Repeat("a", 20_000))), "limit of 16384 bytes"},
		{"entities", `<!DOCTYPE MPD [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]>` + ofSets(layers("v &b;")), `"&b;"`},
		{"segments by duration", addressed(`<SegmentTemplate timescale="1000000" duration="1" media="$Number$"/>`), "limit of 2000000"},
		{"segments by repeats", addressed(timeline(`media="$Time$"`, `<S d="1" r="2000000000"/>`)), "limit of 2000000"},
		{"segments by layers", lasting("P1D", period(everyTwoSeconds+chain(60))), "limit of 2000000"},
		{"layers", ofSets(chain(65)), "limit of 64"},
		{"representations", ofSets(chain(257)), "limit of 256"},
		{"segment size", addressed(`<SegmentList><SegmentURL media="a" mediaRange="0-99999999999"/></SegmentList>`), "limit of 256 MiB"},
		{"padding", addressed(`<SegmentTemplate duration="2000" media="$Number%0999999999d$"/>`), "unsupported identifier"},
		{"duration", lasting("P999999999999999999999Y", ""), "limit of 100 years"},
		{"time", addressed(timeline(`media="$Time$"`, `<S d="2000000000000000000" r="9"/>`)), "out of range"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			var err error
			if bytes := allocated(func() { _, err = load(test.manifest, mpd.Options{}, mpd.Choice{}) }); bytes > mpd.MaxManifestSize {
				t.Errorf("allocated %d MiB on the way", bytes>>20)
			}
			wantError(t, err, test.want)
		})
	}
}

// listed is a manifest like the dataset's: four layers, and an element for each segment.
func listed(hours float64) string {
	var set strings.Builder
	for id, dependency := range []string{"", "0", "0 1", "0 1 2"} {
		fmt.Fprintf(&set, `<Representation id="%d" dependencyId="%s" bandwidth="%d"><SegmentList duration="48" timescale="24">`, id, dependency, (id+1)*1e6)
		for i := range int(hours * 1800) {
			fmt.Fprintf(&set, "\n<SegmentURL media=\"film.seg%d-L%d.svc\"/>", i, id)
		}
		set.WriteString(`</SegmentList></Representation>`)
	}
	return lasting(fmt.Sprintf("PT%vH", hours), period(videoSet(set.String())))
}

func TestATenHourManifestCostsMemoryInProportionToItsText(t *testing.T) {
	for name, text := range map[string]string{
		"list":     listed(10),
		"template": lasting("PT10H", period(everyTwoSeconds+chain(4))),
		"timeline": lasting("PT10H", period(timeline(`media="$Time$"`, strings.Repeat(`<S d="1"/><S d="3"/>`, 9000))+chain(4))),
	} {
		var list *mpd.Playlist
		bytes := allocated(func() { list = mustLoad(t, text, mpd.Choice{}) })
		if last, _ := list.Video(list.End() - 1); last.Index != 17_999 || len(last.Layers) != 4 {
			t.Errorf("%s: the last chunk is number %d, with %d layers", name, last.Index, len(last.Layers))
		}
		if most := uint64(1<<20 + 100*len(text)); bytes > most {
			t.Errorf("%s: allocated %d bytes for %d of text", name, bytes, len(text))
		}
	}
}

// BenchmarkLoad should give the same MB/s at each length.
func BenchmarkLoad(b *testing.B) {
	for _, hours := range []float64{1, 10} {
		text := listed(hours)
		b.Run(fmt.Sprintf("%vh", hours), func(b *testing.B) {
			b.SetBytes(int64(len(text)))
			b.ReportAllocs()
			for b.Loop() {
				mustLoad(b, text, mpd.Choice{})
			}
		})
	}
}
