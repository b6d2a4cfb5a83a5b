package pairing

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

// The sample is as version 1 wrote it. Never edit it: hosts have such files, and phones their links.
func TestVersion1StillGivesTheSameLink(t *testing.T) {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("testdata/v1")); err != nil {
		t.Fatal(err)
	}
	id, err := LoadIdentity(dir, false)
	if err != nil {
		t.Fatal(err)
	}
	if got := id.Link([]string{"10.0.0.1:7420"}).Text(); got != "groupcast://10.0.0.1:7420"+sampleKeys {
		t.Errorf("the link is %s", got)
	}
	if !id.Admits(sampleSecret) || id.Admits("") || id.Admits(sampleSecret[1:]) {
		t.Error("it admits by another secret than its own")
	}
}

func TestOnlyItsOwnerCanReadAnIdentity(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no mode bits")
	}
	dir := t.TempDir()
	if _, err := LoadIdentity(dir, false); err != nil {
		t.Fatal(err)
	}
	if info, err := os.Stat(filepath.Join(dir, "gateway.json")); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("got %v, %v", info, err)
	}
}

func TestAnUnusableIdentityIsKept(t *testing.T) {
	for _, text := range []string{``, `{"version":1}`, `{"version":1,"seed":"AAAA","secret":"` + sampleSecret + `"}`, `{"version":2}`} {
		path := filepath.Join(t.TempDir(), "gateway.json")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		_, err := LoadIdentity(filepath.Dir(path), false)
		if after, _ := os.ReadFile(path); !IsUnreadable(err) || string(after) != text {
			t.Errorf("%s: got %v, and the file holds %s", text, err, after)
		}
	}
}
