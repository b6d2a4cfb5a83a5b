package ledger_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"groupcast/devices/internal/ledger"
)

// The samples are as version 1 wrote them. Never edit them: owners have such files.
func TestVersion1IsStillRead(t *testing.T) {
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS("testdata/v1")))
	for name, want := range map[string]int64{"": 123_456_789, "Ana": 5000} {
		book := open(t, dir, name, want+10)
		bytes, since := book.Used()
		if bytes != want || !since.Equal(time.Date(2026, 7, 1, 18, 30, 0, 0, time.UTC)) || book.ID() != "SAMPLESAMPLESAMPLESAMPLE22.1" {
			t.Errorf("%q: %d bytes since %v as %s", name, bytes, since, book.ID())
		}
		if granted := spend(book, 1000); granted != 10 {
			t.Errorf("%q: granted %d of the 10 bytes left", name, granted)
		}
	}
}

func TestAnUnusableLedgerIsKeptAndGrantsNothing(t *testing.T) {
	for text, want := range map[string]string{
		``:                                 "is damaged",
		`{"version":1,"id":"a","us`:        "is damaged",
		`{"version":1,"id":"a"}`:           "is damaged",
		`{"version":1,"id":"a","used":-1}`: "is damaged",
		`{"id":"a","used":1}`:              "is damaged",
		`{"version":2,"used":{"day":1}}`:   "written by a newer groupcast",
	} {
		path := filepath.Join(t.TempDir(), "ledger.json")
		must(t, os.WriteFile(path, []byte(text), 0o600))
		_, err := ledger.Open(filepath.Dir(path), "")
		if after, _ := os.ReadFile(path); err == nil || !strings.Contains(err.Error(), want) || string(after) != text {
			t.Errorf("%s: got %v, and the file holds %s", text, err, after)
		}
	}
}

func TestEachNameHasAFileOfItsOwnInTheFolder(t *testing.T) {
	dir := t.TempDir()
	names := []string{"", "ana", "Ana", "../ana", "a/b", "a_b", "安娜", "小明"}
	for _, name := range names {
		open(t, dir, name, 0)
	}
	if files, _ := filepath.Glob(filepath.Join(dir, "ledger*.json")); len(files) != len(names) {
		t.Errorf("%d names have the files %v", len(names), files)
	}
}
