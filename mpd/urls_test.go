package mpd_test

import (
	"strings"
	"testing"

	"groupcast/mpd"
)

func bases(refs string) string {
	var elements strings.Builder
	for ref := range strings.SplitSeq(refs, "|") {
		if ref != "" {
			elements.WriteString(`<BaseURL>` + ref + `</BaseURL>`)
		}
	}
	return elements.String()
}

// nested has BaseURL elements, separated by |, at each level.
type nested struct{ top, period, set, representation, media string }

func (n nested) String() string {
	return lasting("PT2S", bases(n.top)+period(bases(n.period)+videoSet(bases(n.set)+
		`<Representation id="v" bandwidth="1">`+bases(n.representation)+
		`<SegmentList duration="2"><SegmentURL media="`+n.media+`"/></SegmentList></Representation>`)))
}

func TestURLsResolveThroughEveryLevel(t *testing.T) {
	tests := []struct {
		name     string
		manifest nested
		baseURL  string
		want     []string
	}{
		{"beside the manifest", nested{media: "s"}, "", []string{folder + "s"}},
		{"all four levels", nested{"../a/", "b/", "./c/", "../d/", "s"}, "", []string{"https://origin.test/a/b/d/s"}},
		{"absolute lower down", nested{top: "a/", set: "http://cdn.test/x/", media: "s"}, "", []string{"http://cdn.test/x/s"}},
		{"same scheme", nested{top: "//cdn.test", media: "s"}, "", []string{"https://cdn.test/s"}},
		{"white space", nested{top: "\n\t a/ \r\n", media: " s "}, "", []string{folder + "a/s"}},
		{"mirrors multiply", nested{top: "http://a.test/|http://b.test/", set: "1/|2/", media: "s"}, "",
			[]string{"http://a.test/1/s", "http://a.test/2/s", "http://b.test/1/s", "http://b.test/2/s"}},
		{"mirrors that meet", nested{top: "http://a.test/|http://b.test/", media: "http://c.test/s"}, "", []string{"http://c.test/s"}},
		{"a broadcast is no mirror", nested{top: "dvb://1.2.3/|http://b.test/", media: "s"}, "", []string{"http://b.test/s"}},
		{"signed", nested{top: "/exp=1~acl=%2f*~h=aB//", media: "a%2Fb,c;d+e?sig=x%2By/../z==&amp;p=a|b%"}, "",
			[]string{"https://origin.test/exp=1~acl=%2f*~h=aB//a%2Fb,c;d+e?sig=x%2By/../z==&p=a|b%"}},
		{"bare ampersands", nested{media: "s?a=1&copy=2&b"}, "", []string{folder + "s?a=1&copy=2&b"}},
		{"spaces and accents", nested{top: "mes films/", media: "été 100%.svc"}, "", []string{folder + "mes%20films/%C3%A9t%C3%A9%20100%25.svc"}},
		{"backslashes", nested{top: `..\a\`, media: `b\s`}, "", []string{"https://origin.test/a/b/s"}},
		{"replaced", nested{top: "quic://server:4433/1080/|http://b.test/", set: "v/", media: "s"}, "http://mirror.test/m", []string{"http://mirror.test/m/v/s"}},
		{"replaced under the manifest's own base", nested{top: "http://a.test/x/", set: "http://a.test/x/v/", media: "s"}, "http://mirror.test/", []string{"http://mirror.test/v/s"}},
		{"replaced lower down", nested{period: "http://a.test/x/", media: "s"}, "http://mirror.test/m/", []string{"http://mirror.test/m/s"}},
		{"replaced in the list", nested{media: "http://a.test/x/s?k=1"}, "http://mirror.test/m/", []string{"http://mirror.test/m/s?k=1"}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			list, err := load(test.manifest.String(), mpd.Options{URL: home + "?token=1", BaseURL: test.baseURL}, mpd.Choice{})
			if err != nil {
				t.Fatal(err)
			}
			wantList(t, "URLs", first(t, list).Layers[0].URLs, test.want)
		})
	}
}

func TestOnlyALocalManifestMayNameLocalFiles(t *testing.T) {
	const secret = "file:///home/me/secret"
	for name, text := range map[string]string{
		"top":         nested{top: secret, media: "s"}.String(),
		"mirror":      nested{set: "http://a.test/|" + secret, media: "s"}.String(),
		"segment":     nested{media: secret}.String(),
		"disguised":   nested{representation: "\n FiLe:/home/", media: "s"}.String(),
		"init":        lasting("PT2S", period(oneVideo(everyTwoSeconds+`<SegmentBase><Initialization sourceURL="`+secret+`"/></SegmentBase>`))),
		"template":    lasting("PT2S", period(oneVideo(`<SegmentTemplate duration="2" media="`+secret+`$Number$"/>`))),
		"from the id": lasting("PT2S", period(`<SegmentTemplate duration="2" media="$RepresentationID$:///home/$Number$"/>`+layers("file 1"))),
	} {
		t.Run(name, func(t *testing.T) {
			_, err := load(text, mpd.Options{}, mpd.Choice{})
			wantError(t, err, "names the local file")
			if _, err := load(text, mpd.Options{URL: "file:///films/film.mpd"}, mpd.Choice{}); err != nil {
				t.Errorf("as a local file: %v", err)
			}
		})
	}
	t.Run("from a hexadecimal number", func(t *testing.T) {
		list := mustLoad(t, lasting("PT4S", period(oneVideo(`<SegmentTemplate duration="2" startNumber="14" media="$Number%x$ile:///x"/>`))), mpd.Choice{})
		wantList(t, "chunks", outline(list.Video), []string{"0+2 eile:///x", "2+2 file:///x ?"})
		if c, _ := list.Video(list.End() - 1); !strings.HasPrefix(c.Layers[0].URLs[0], folder) {
			t.Errorf("got %s", c.Layers[0].URLs[0])
		}
	})
	t.Run("through the base URL", func(t *testing.T) {
		_, err := load(nested{media: "../../secret"}.String(), mpd.Options{BaseURL: "file:///films/"}, mpd.Choice{})
		wantError(t, err, "cannot be given a local folder")
	})
}

func TestAnotherProtocolCanBeInspectedButNotFetched(t *testing.T) {
	list := mustLoad(t, nested{top: "quic://server:4433/1080/", media: "s"}.String(), mpd.Choice{})
	wantError(t, list.Fetchable(), "--base-url")
	if err := mustLoad(t, nested{media: "s"}.String(), mpd.Choice{}).Fetchable(); err != nil {
		t.Error(err)
	}
}
