package mpd_test

import (
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"
	"testing"
	"time"

	"groupcast/mpd"
)

// The tests' manifests claim to come from home. Nothing is ever fetched from it.
const (
	folder = "https://origin.test/films/"
	home   = folder + "film.mpd"
)

var errNoMedia = errors.New("the test has no media files")

func noMedia(mpd.Resource) ([]byte, error) { return nil, errNoMedia }

func load(manifest string, options mpd.Options, choice mpd.Choice) (*mpd.Playlist, error) {
	if options.URL == "" {
		options.URL = home
	}
	p, err := mpd.Parse([]byte(manifest), options)
	if err != nil {
		return nil, err
	}
	return p.Select(choice, noMedia)
}

func mustLoad(tb testing.TB, manifest string, choice mpd.Choice) *mpd.Playlist {
	tb.Helper()
	list, err := load(manifest, mpd.Options{}, choice)
	if err != nil {
		tb.Fatal(err)
	}
	return list
}

func manifest(attributes, body string) string {
	return `<MPD xmlns="urn:mpeg:dash:schema:mpd:2011" ` + attributes + `>` + body + `</MPD>`
}

func lasting(duration, body string) string {
	return manifest(`mediaPresentationDuration="`+duration+`"`, body)
}

func period(body string) string { return `<Period>` + body + `</Period>` }

func videoSet(body string) string {
	return `<AdaptationSet mimeType="video/mp4" codecs="avc1.64001f">` + body + `</AdaptationSet>`
}

// oneVideo is a set with the representation "v", whose segments are addressed as given.
func oneVideo(addressing string) string {
	return videoSet(`<Representation id="v" bandwidth="8000">` + addressing + `</Representation>`)
}

const everyTwoSeconds = `<SegmentTemplate duration="2" media="$RepresentationID$-$Number$"/>`

// layer is a representation in the short form "id bandwidth dependency...".
func layer(spec string) string {
	fields := strings.Fields(spec)
	return fmt.Sprintf(`<Representation id=%q bandwidth=%q dependencyId=%q/>`, fields[0], fields[1], strings.Join(fields[2:], " "))
}

func layers(specs ...string) string {
	var body strings.Builder
	for _, spec := range specs {
		body.WriteString(layer(spec))
	}
	return videoSet(body.String())
}

// ofSets is a manifest of four seconds, whose sets inherit their addressing.
func ofSets(sets ...string) string {
	return lasting("PT4S", period(everyTwoSeconds+strings.Join(sets, "")))
}

func chunks(next func(time.Duration) (mpd.Chunk, bool)) iter.Seq[mpd.Chunk] {
	return func(yield func(mpd.Chunk) bool) {
		c, ok := next(-mpd.Forever)
		for ok && yield(c) {
			c, ok = next(c.End())
		}
	}
}

// outline spells each chunk as "start+duration url...", with ? after an optional one.
func outline(next func(time.Duration) (mpd.Chunk, bool)) []string {
	var lines []string
	for c := range chunks(next) {
		line := fmt.Sprintf("%v+%v", c.Start.Seconds(), c.Duration.Seconds())
		for _, s := range c.Layers {
			line += " " + strings.TrimPrefix(s.String(), folder)
		}
		if c.Optional {
			line += " ?"
		}
		lines = append(lines, line)
	}
	return lines
}

func first(tb testing.TB, list *mpd.Playlist) mpd.Chunk {
	tb.Helper()
	c, ok := list.Video(0)
	if !ok {
		tb.Fatal("the playlist has no chunk")
	}
	return c
}

func ids(c mpd.Chunk) string {
	var ids []string
	for _, s := range c.Layers {
		ids = append(ids, s.Layer.ID)
	}
	return strings.Join(ids, " ")
}

func wantList[T comparable](tb testing.TB, what string, got, want []T) {
	tb.Helper()
	if !slices.Equal(got, want) {
		tb.Errorf("%s:\n got %#v\nwant %#v", what, got, want)
	}
}

func wantError(tb testing.TB, err error, phrase string) {
	tb.Helper()
	if err == nil || !strings.Contains(err.Error(), phrase) || strings.Contains(err.Error(), "\n") {
		tb.Errorf("got error %v, want one line with %q", err, phrase)
	}
}

func wantWarning(tb testing.TB, list *mpd.Playlist, phrase string) {
	tb.Helper()
	if all := strings.Join(list.Warnings(), "; "); !strings.Contains(all, phrase) || phrase == "" && all != "" {
		tb.Errorf("got warnings %q, want %q", all, phrase)
	}
}
