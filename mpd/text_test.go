package mpd_test

import (
	"bytes"
	"compress/gzip"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"groupcast/mpd"
)

const clean = `<?xml version="1.0" encoding="UTF-8"?>
<MPD xmlns="urn:mpeg:dash:schema:mpd:2011" type="static" mediaPresentationDuration="PT1M10.4S">
<BaseURL>vidéo/</BaseURL>
<Period>
<AdaptationSet mimeType="video/264">
<SegmentTemplate duration="960" timescale="24" media="$RepresentationID$-$Number$"/>
<Representation id="0" codecs="AVC" bandwidth="1000"/>
<Representation id="1" codecs="SVC" bandwidth="3000" dependencyId="0"/>
</AdaptationSet>
</Period>
</MPD>
`

func gzipped(text []byte) string {
	var packed bytes.Buffer
	w, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed)
	_, _ = w.Write(text) // a buffer takes everything
	_ = w.Close()
	return packed.String()
}

func TestManifestsAsPeopleSaveThemReadLikeTheCleanOne(t *testing.T) {
	edit := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	encode := func(e encoding.Encoding, declared string) string {
		text, err := e.NewEncoder().String(edit("UTF-8", declared))
		if err != nil {
			t.Fatal(err)
		}
		return text
	}
	for name, text := range map[string]string{
		"clean":                      clean,
		"BOM":                        "\ufeff" + clean,
		"UTF-16LE":                   encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16"),
		"UTF-16BE declared as UTF-8": encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), "UTF-8"),
		"UTF-16 without a BOM":       encode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "UTF-16"),
		"a blank line, then UTF-16":  "\x00\n" + encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), "UTF-16"),
		"UTF-8 declared as UTF-16":   edit("UTF-8", "utf-16"),
		"Latin-1":                    encode(charmap.ISO8859_1, "ISO-8859-1"),
		"Latin-1 declared as UTF-8":  encode(charmap.ISO8859_1, "UTF-8"),
		"CRLF":                       edit("\n", "\r\n"),
		"blank lines first":          "\n\n  " + clean,
		"a comment and a doctype":    edit("<MPD", "<!-- <html> --><!DOCTYPE MPD><MPD"),
		"XML 1.1":                    edit(`"1.0"`, `"1.1"`),
		"junk after the end":         clean + "\x00\x00<b>served in 3 ms",
		"gzip":                       gzipped([]byte(clean)),
		"no namespace":               edit(` xmlns="urn:mpeg:dash:schema:mpd:2011"`, ""),
		"a prefix":                   regexp.MustCompile(`<(/?)([A-Z])`).ReplaceAllString(edit("xmlns", "xmlns:d"), "<${1}d:$2"),
		"unknown elements":           edit("<Period>", `<div xmlns=""><Period/></div><x:BaseURL xmlns:x="urn:x">no/</x:BaseURL><Period x:start="soon">`),
		"faults in unused parts":     edit("<AdaptationSet", `<EventStream timescale="x"/><AdaptationSet id="video" segmentAlignment="yes" startWithSAP="true"`),
		"CDATA":                      edit("vidéo/", " <![CDATA[vidéo/]]> "),
		"every unit of duration":     edit("PT1M10.4S", "P0Y0M0DT0H1M10.400S"),
		"a decimal comma":            edit("PT1M10.4S", " PT70,4S "),
		"numbers from a script":      edit(`"960"`, `"960.0"`, `"24"`, `" 24 "`, `"3000"`, `"3e3"`),
		"an empty dependencyId":      edit(`id="0"`, `id="0" dependencyId=""`),
	} {
		t.Run(name, func(t *testing.T) {
			list := mustLoad(t, text, mpd.Choice{})
			wantList(t, "chunks", outline(list.Video), []string{"0+40 vid%C3%A9o/0-1 vid%C3%A9o/1-1", "40+30.4 vid%C3%A9o/0-2 vid%C3%A9o/1-2 ?"})
			wantList(t, "sizes", sizes(first(t, list)), []int64{5000, 10000})
		})
	}
}

func TestBadManifestsAreRefusedWithTheCause(t *testing.T) {
	addressed := func(addressing string) string { return lasting("PT4S", period(oneVideo(addressing))) }
	tests := []struct{ name, manifest, want string }{
		{"empty", " \n", "is empty"},
		{"JSON", `{"error": 403}`, "not XML"},
		{"a video", "\x00\x00\x00\x18ftypmp42\n\x00", "not XML"},
		{"captive portal", "<!DOCTYPE html>\n<html><body>Log in<br>", "HTML page"},
		{"XHTML", `<?xml version="1.0"?><html xmlns="http://www.w3.org/1999/xhtml"/>`, "HTML page"},
		{"HLS", "\ufeff#EXTM3U\n#EXT-X-VERSION:3", "HLS playlist"},
		{"other XML", "<Error><Code>AccessDenied</Code></Error>", "its root is <Error>"},
		{"cut short", clean[:300], "cut short"},
		{"unclosed element", strings.Replace(clean, `"1000"/>`, `"1000">`, 1), "line 9 of the manifest: not well-formed XML: <Representation> is closed by </AdaptationSet>"},
		{"damaged gzip", gzipped([]byte(clean))[:60], "gzipped and damaged"},
		{"unknown encoding", strings.Replace(clean, "UTF-8", "EBCDIC", 1), `unknown encoding "EBCDIC"`},
		{"DRM", ofSets(with(layers("v 1"), "", `<ContentProtection schemeIdUri="urn:uuid:EDEF8BA9-79D6-4ACE-A3C8-27DCD51D21ED"/>`)), "DRM (Widevine)"},
		{"no period", manifest("", ""), "no video"},
		{"only sound", ofSets(`<AdaptationSet mimeType="audio/mp4">` + layer("a 1") + `</AdaptationSet>`), "no video"},
		{"only thumbnails", ofSets(`<AdaptationSet mimeType="image/jpeg" width="320">` + layer("a 1") + `</AdaptationSet>`), "no video"},
		{"an empty list", addressed(`<SegmentList duration="2"/>`), "lists no segments"},
		{"no addressing", addressed(""), "it has no segments"},
		{"a cycle", ofSets(layers("a 1 c", "b 2 a", "c 3 b")), `cycle in dependencyId ("a" needs "c" needs "b" needs "a")`},
		{"its own parent", ofSets(layers("a 1", "b 2 a b")), "cycle in dependencyId"},
		{"a missing parent", ofSets(layers("a 1", "c 3 b")), `representation "c" has "b" in its dependencyId`},
		{"a bad duration", lasting("10 minutes", ""), `MPD@mediaPresentationDuration is "10 minutes", which is not a duration`},
		{"a bad number", ofSets(layers("a fast")), `Representation@bandwidth is "fast"`},
		{"no duration", manifest("", period(oneVideo(everyTwoSeconds))), "states no duration"},
		{"timescale 0", addressed(`<SegmentTemplate timescale="0" duration="2" media="$Number$"/>`), "timescale is 0"},
		{"segments of no length", addressed(`<SegmentTemplate duration="0" media="$Number$"/>`), "have no duration"},
		{"an entry of no length", addressed(timeline(`media="$Time$"`, `<S d="0" r="-1"/>`)), "has no duration"},
		{"time that runs backwards", addressed(timeline(`media="$Time$"`, `<S t="9" d="2"/><S t="3" d="2"/>`)), "goes back"},
		{"an odd dollar", addressed(`<SegmentTemplate duration="2" media="$Number"/>`), "without its pair"},
		{"an unknown identifier", addressed(`<SegmentTemplate duration="2" media="$Index$"/>`), `identifier "$Index$"`},
		{"a backward range", addressed(`<SegmentList><SegmentURL media="a" mediaRange="9-1"/></SegmentList>`), "not a byte range"},
		{"periods out of order", lasting("PT9S", period(oneVideo(everyTwoSeconds))+`<Period start="PT6S"/><Period start="PT2S"/>`), "period 3"},
		{"live without a start", manifest(`type="dynamic"`, period(oneVideo(everyTwoSeconds))), "no availabilityStartTime"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			_, err := load(test.manifest, mpd.Options{}, mpd.Choice{})
			wantError(t, err, test.want)
		})
	}
}
