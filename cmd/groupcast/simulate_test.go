package main

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// runSimulate has two runs of four phones at 3 Mbit/s, and ten chunks of 1 + 1 Mbit/s.
func runSimulate(t *testing.T, args ...string) (stdout, stderr string, status int) {
	t.Helper()
	dir := t.TempDir()
	var data []string
	for flag, text := range map[string]string{"traces": strings.Repeat("3000,3000,3000\n", 8), "sizes": strings.Repeat("250000,250000\n", 10)} {
		if err := os.WriteFile(filepath.Join(dir, flag), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		data = append(data, "--"+flag, filepath.Join(dir, flag))
	}
	var out, errs strings.Builder
	status = run(t.Context(), append(append([]string{"simulate"}, data...), args...), strings.NewReader(""), &out, &errs)
	return out.String(), errs.String(), status
}

func TestSimulatePrintsARecordForEachCombination(t *testing.T) {
	stdout, stderr, status := runSimulate(t, "--json", "--policy", "striped,ceiling", "--scenario", "caps,pref", "--phones", "2,4", "--chunk", "1s,2s")
	var records []struct {
		Policy, Scenario string
		Runs, Phones     int
		Rate             float64   `json:"rate_mbps"`
		Skips            *float64  `json:"skip_percent"`
		Shares           []float64 `json:"share_percent"`
	}
	if err := json.Unmarshal([]byte(stdout), &records); err != nil || status != exitDone || len(records) != 16 {
		t.Fatalf("status %d, %d records, %v: %s", status, len(records), err, stderr)
	}
	for _, r := range records {
		if r.Runs != 2 || math.Abs(r.Rate-2) > 1e-6 || r.Skips == nil || *r.Skips != 0 || len(r.Shares) != r.Phones {
			t.Errorf("%+v: want two runs, each with all of the video's 2 Mbit/s", r)
		}
	}
	if last := records[15]; last.Policy != "ceiling" || last.Scenario != "pref" || last.Phones != 4 {
		t.Errorf("the last record is %+v", last)
	}
}

func TestSimulateWritesATableAndAPageThatStandsAlone(t *testing.T) {
	file := filepath.Join(t.TempDir(), "page.html")
	stdout, stderr, status := runSimulate(t, "--html", file)
	page, err := os.ReadFile(file)
	if status != exitDone || err != nil {
		t.Fatalf("status %d, %v: %s", status, err, stderr)
	}
	for _, want := range []string{"striped", "offline", "6.18 Mbit/s lies above"} {
		if !strings.Contains(stdout, want) || !strings.Contains(string(page), want) {
			t.Errorf("%q is not in both the page and\n%s", want, stdout)
		}
	}
	if got := strings.Count(string(page), "<figure>"); got != 5+6 {
		t.Errorf("%d charts, want five and a timeline for each policy", got)
	}
	for _, unwanted := range []string{"http", "<script", "NaN", "Inf", "ZgotmplZ"} {
		if strings.Contains(string(page), unwanted) {
			t.Errorf("the page has %q", unwanted)
		}
	}
}

func TestSimulateNamesAMistakeInOneLine(t *testing.T) {
	for _, c := range []struct {
		args, want string
		status     int
	}{
		{"--policy fastest", "striped", exitUsage},
		{"--scenario free", "unlimited", exitUsage},
		{"--phones 0", "--phones", exitUsage},
		{"--buffer 0s", "--buffer", exitUsage},
		{"--ladder --policy bb", "needs layers", exitUsage},
		{"--startup 0s --policy ceiling", "start-up", exitUsage},
		{"--timeline 2", "the last run is 1", exitUsage},
		{"--traces absent.csv", "absent.csv", exitFailed},
		{"--html absent/page.html", "absent", exitFailed},
	} {
		stdout, stderr, status := runSimulate(t, strings.Fields(c.args)...)
		if status != c.status || stdout != "" || !strings.Contains(stderr, c.want) || strings.Count(stderr, "\n") != 1 {
			t.Errorf("%s: status %d, %q", c.args, status, stderr)
		}
	}
}
