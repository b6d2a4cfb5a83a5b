package battery

import (
	"testing"
	"testing/fstest"
)

type reading struct {
	percent      int
	charging, ok bool
}

func of(percent int, charging, ok bool) reading { return reading{percent, charging, ok} }

func TestTheMachinesOwnBatteryIsFoundInSysfs(t *testing.T) {
	supplies := fstest.MapFS{}
	add := func(attributes map[string]string) {
		for name, value := range attributes {
			supplies[name] = &fstest.MapFile{Data: []byte(value + "\n")}
		}
	}
	add(map[string]string{"AC/type": "Mains", "A-mouse/type": "Battery", "A-mouse/scope": "Device", "A-mouse/capacity": "5"})
	if got := of(fromSysfs(supplies)); got.ok {
		t.Errorf("a desktop has %+v", got)
	}
	add(map[string]string{"BAT0/type": "Battery", "BAT0/capacity": "64", "BAT0/status": "Discharging"})
	if got := of(fromSysfs(supplies)); got != (reading{64, false, true}) {
		t.Errorf("a laptop has %+v", got)
	}
}

func TestTermuxsAnswers(t *testing.T) {
	for answer, want := range map[string]reading{
		`{"health":"GOOD","percentage":81,"plugged":"UNPLUGGED","status":"DISCHARGING"}`: {81, false, true},
		`{"percentage":0,"status":"CHARGING"}`:                                           {0, true, true},
		`{"percentage":100,"status":"FULL"}`:                                             {100, true, true},
		`{"error":"no permission"}`:                                                      {},
		`Termux:API is not installed`:                                                    {},
	} {
		if got := of(fromTermux([]byte(answer))); got != want {
			t.Errorf("%s: got %+v", answer, got)
		}
	}
}
