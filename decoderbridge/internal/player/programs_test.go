package player

import (
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

func TestOnlyPluggedConnectorsWithADeviceCount(t *testing.T) {
	status := func(text string) *fstest.MapFile { return &fstest.MapFile{Data: []byte(text + "\n")} }
	got := connectors(fstest.MapFS{
		"dev/dri/card1":                       {},
		"sys/class/drm/card0-DP-1/status":     status("connected"),
		"sys/class/drm/card1-HDMI-A-1/status": status("disconnected"),
		"sys/class/drm/card1-HDMI-A-2/status": status("connected"),
	})
	if want := []string{"HDMI-A-2"}; !slices.Equal(got, want) {
		t.Errorf("connectors = %v, want %v", got, want)
	}
}

func TestMPVIsSentToTheChosenDisplay(t *testing.T) {
	desktop, board := Displays{Desktop: true, Connectors: []string{"eDP-1"}}, Displays{Connectors: []string{"HDMI-A-1", "HDMI-A-2"}}
	for _, c := range []struct {
		Displays
		display, want string
	}{
		{desktop, "", "--fullscreen"},
		{desktop, "1", "--fs-screen=1"},
		{desktop, "HDMI-1", "--fs-screen-name=HDMI-1"},
		{board, "", "--gpu-context=drm"},
		{board, "1", "--drm-connector=HDMI-A-2"},
		{board, "HDMI-A-1", "--drm-connector=HDMI-A-1"},
	} {
		args, err := mpvArgs(c.Displays, c.display)
		if err != nil || !slices.Contains(args, c.want) || slices.Contains(args, "--vo=gpu,drm") == c.Desktop {
			t.Errorf("%+v: %v, %v", c, args, err)
		}
	}
	if _, err := mpvArgs(board, "2"); err == nil || !strings.Contains(err.Error(), "HDMI-A-1, HDMI-A-2") {
		t.Errorf("a third monitor of two: %v", err)
	}
}
