package player

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"runtime"
	"slices"
	"strconv"
	"strings"
)

// Displays describes what this machine can show pictures on.
type Displays struct {
	Desktop bool
	// Connectors lists the DRM connectors with a monitor plugged in, such as
	// HDMI-A-1. They matter only where there is no desktop.
	Connectors []string
}

// FindDisplays looks at this machine.
func FindDisplays() Displays {
	return Displays{Desktop: hasDesktop(), Connectors: connectors(os.DirFS("/"))}
}

func hasDesktop() bool {
	switch runtime.GOOS {
	case "windows", "darwin":
		return true
	}
	return os.Getenv("DISPLAY") != "" || os.Getenv("WAYLAND_DISPLAY") != ""
}

// connectors reads sysfs. A container sees its host's cards there, so only those with a device count.
func connectors(root fs.FS) []string {
	var names []string
	statuses, _ := fs.Glob(root, "sys/class/drm/card*-*/status")
	for _, file := range statuses {
		card, name, _ := strings.Cut(path.Base(path.Dir(file)), "-")
		status, _ := fs.ReadFile(root, file)
		if _, err := fs.Stat(root, "dev/dri/"+card); err == nil && strings.TrimSpace(string(status)) == "connected" {
			names = append(names, name)
		}
	}
	return names
}

// direct reports whether a player must drive the monitor itself.
func (d Displays) direct() bool { return !d.Desktop && len(d.Connectors) > 0 }

// connector returns the connector of that number or name.
func (d Displays) connector(display string) (string, error) {
	if n, err := strconv.Atoi(display); err == nil && n >= 0 && n < len(d.Connectors) {
		return d.Connectors[n], nil
	}
	if slices.Contains(d.Connectors, display) {
		return display, nil
	}
	return "", fmt.Errorf("no monitor is plugged into %q; give --display one of %s", display, strings.Join(d.Connectors, ", "))
}
