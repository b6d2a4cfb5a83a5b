package atomicfile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestOldContentsLastUntilCommit(t *testing.T) {
	for _, tc := range []struct {
		name   string
		commit bool
		want   string
	}{{"committed", true, "new"}, {"discarded", false, "old"}} {
		t.Run(tc.name, func(t *testing.T) {
			dir := t.TempDir()
			name := filepath.Join(dir, "video")
			if err := WriteFile(name, []byte("old"), 0o600); err != nil {
				t.Fatal(err)
			}
			f, err := Create(name, 0o600)
			if err != nil {
				t.Fatal(err)
			}
			if _, err := f.WriteString("new"); err != nil {
				t.Fatal(err)
			}
			if got, _ := os.ReadFile(name); string(got) != "old" {
				t.Errorf("while writing, the file holds %q", got)
			}
			if tc.commit {
				if err := f.Commit(); err != nil {
					t.Fatal(err)
				}
			}
			f.Discard()
			if got, _ := os.ReadFile(name); string(got) != tc.want {
				t.Errorf("the file holds %q, want %q", got, tc.want)
			}
			if left, _ := os.ReadDir(dir); len(left) != 1 {
				t.Errorf("left behind: %v", left)
			}
		})
	}
}

func TestErrorNamesTheUsersFile(t *testing.T) {
	name := filepath.Join(t.TempDir(), "absent", "video")
	if _, err := Create(name, 0o600); err == nil || !strings.HasPrefix(err.Error(), "cannot write "+name+":") {
		t.Errorf("got %v", err)
	}
}
