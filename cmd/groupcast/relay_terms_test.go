package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"groupcast/devices"
)

func TestALinkSpecGivesAnUplinkAndTerms(t *testing.T) {
	type link struct {
		name, uplink string
		terms        devices.Terms
	}
	for text, want := range map[string]link{
		"usb0":                           {"usb0", "usb0", devices.TermsForPlan(devices.NoCap)},
		"fd00::2,cap=1GB,max-layer=2":    {"fd00::2", "fd00::2", devices.Terms{Cap: 1e9, MaxLayer: 2, Priority: 1}},
		"en7,priority=1,plan=3GB,name=A": {"A", "en7", devices.Terms{Cap: 500e6, Priority: 1}},
	} {
		var spec linkSpec
		err := spec.UnmarshalText([]byte(text))
		if config := spec.config(); err != nil || (link{config.Name, config.Uplink, config.Terms}) != want {
			t.Errorf("%s: got %+v, %v", text, config, err)
		}
	}
	for text, want := range map[string]string{
		"cap=1GB":         "name the interface",
		"usb0,colour=red": "is none of",
		"usb0,cap":        "is not a size",
		"usb0,priority=0": "the priority is from 1",
	} {
		if err := new(linkSpec).UnmarshalText([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func TestARateIsConstantOrARowOfATrace(t *testing.T) {
	traces := filepath.Join(t.TempDir(), "traces.csv")
	if err := os.WriteFile(traces, []byte("8000,8000,8000\n4000,0,8000\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	// When a megabyte that starts half a second in has passed.
	for text, want := range map[string]time.Duration{
		"2Mbit":       4500 * time.Millisecond,
		traces:        1500 * time.Millisecond,
		traces + "#1": 2750 * time.Millisecond,
	} {
		rate, err := rateOrTrace(text)
		if err != nil {
			t.Fatal(err)
		}
		if got := rate(500*time.Millisecond, 1e6); (got - want).Abs() > time.Microsecond {
			t.Errorf("%s: got %v, want %v", text, got, want)
		}
	}
	if _, err := rateOrTrace(traces + "#2"); err == nil || !strings.Contains(err.Error(), "#0 to #1") {
		t.Errorf("a row past the last: %v", err)
	}
}
