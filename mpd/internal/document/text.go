package document

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const byteOrderMark = "\ufeff"

// signatures tell an encoding from a file's first bytes (XML 1.0, appendix F).
var signatures = []struct {
	prefix   string
	encoding encoding.Encoding
}{
	{byteOrderMark, unicode.UTF8},
	{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xff\xfe", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
	{"\xfe\xff", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
}

var (
	littleEndian     = regexp.MustCompile(`^(\s\x00)*<\x00`) // UTF-16 without a mark
	bigEndian        = regexp.MustCompile(`^(\x00\s)*\x00<`)
	declaration      = regexp.MustCompile(`^\s*<\?xml\s[^>]*>`)
	declaredEncoding = regexp.MustCompile(`\sencoding\s*=\s*["']([^"']{1,40})`)
)

// decompress undoes gzip, which a saved response or a careless origin leaves on.
func decompress(data []byte) ([]byte, error) {
	if len(data) > MaxSize {
		return nil, errTooLarge
	}
	if !bytes.HasPrefix(data, []byte{0x1f, 0x8b}) {
		return data, nil
	}
	// The first pass only measures, so that a bomb is refused without being held.
	size, err := gunzip(io.Discard, data)
	if err != nil {
		return nil, fmt.Errorf("the manifest is gzipped and damaged (%w); fetch it again", err)
	}
	if size > MaxSize {
		return nil, errTooLarge
	}
	plain := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
	_, err = gunzip(plain, data)
	return plain.Bytes(), err
}

func gunzip(w io.Writer, data []byte) (int64, error) {
	r, err := gzip.NewReader(bytes.NewReader(data))
	if err != nil {
		return 0, err
	}
	return io.Copy(w, io.LimitReader(r, MaxSize+1))
}

// toUTF8 decodes by signature, else by declaration, else by a guess, which it reports.
func toUTF8(data []byte) (text []byte, guessed bool, err error) {
	from, err := encodingOf(data)
	if err != nil {
		return nil, false, err
	}
	if from == nil && !utf8.Valid(data) {
		from, guessed = charmap.Windows1252, true
	}
	if from != nil {
		if data, err = from.NewDecoder().Bytes(data); err != nil {
			return nil, false, fmt.Errorf("the manifest's text cannot be decoded (%w); save it as UTF-8", err)
		}
	}
	return bytes.TrimLeft(data, byteOrderMark), guessed, nil
}

// encodingOf returns nil where the file says nothing but what may be UTF-8.
func encodingOf(data []byte) (encoding.Encoding, error) {
	for _, s := range signatures {
		if bytes.HasPrefix(data, []byte(s.prefix)) {
			return s.encoding, nil
		}
	}
	if littleEndian.Match(data) {
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), nil
	}
	if bigEndian.Match(data) {
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), nil
	}
	match := declaredEncoding.FindSubmatch(declaration.Find(data))
	if match == nil {
		return nil, nil
	}
	name := strings.ToLower(string(match[1]))
	// A declaration that could be read as ASCII is not in UTF-16, whatever it says.
	if strings.HasPrefix(name, "utf") || strings.HasSuffix(name, "ascii") {
		return nil, nil
	}
	declared, err := htmlindex.Get(strings.Replace(name, "latin-", "latin", 1))
	if err != nil {
		return nil, fmt.Errorf("the manifest declares the unknown encoding %q; save it as UTF-8", match[1])
	}
	return declared, nil
}

var (
	errHTML = errors.New("this is an HTML page, not a DASH manifest: a captive portal or a login may be in the way, or the address is that of the player's page")
	htmlTag = regexp.MustCompile(`(?i)^<(!doctype\s+html|(html|head|body|meta|script|title|h1|div|p)[\s>])`)
)

// recognise names the things that people mistake for a manifest.
func recognise(text []byte) error {
	head := bytes.TrimSpace(text)
	head = head[:min(len(head), 64)]
	switch {
	case len(head) == 0:
		return errors.New("the manifest is empty; check the address")
	case bytes.HasPrefix(head, []byte("#EXTM3U")):
		return errors.New("this is an HLS playlist, not a DASH manifest; look for the stream's .mpd address")
	case htmlTag.Match(head):
		return errHTML
	case head[0] != '<':
		return fmt.Errorf("the manifest is not XML (it begins %.16q); give the address of an .mpd file", head)
	}
	return nil
}
