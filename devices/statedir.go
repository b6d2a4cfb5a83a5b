package devices

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
)

// DefaultStateDir returns the user's folder for ledgers and the gateway's identity.
func DefaultStateDir() (string, error) {
	if dir := os.Getenv("XDG_STATE_HOME"); filepath.IsAbs(dir) {
		return filepath.Join(dir, "groupcast"), nil
	}
	base, below := os.UserHomeDir, ".local/state"
	if runtime.GOOS == "darwin" || runtime.GOOS == "windows" {
		base, below = os.UserConfigDir, ""
	}
	dir, err := base()
	if err != nil {
		return "", errors.New("this user has no home folder: name a folder with --state")
	}
	return filepath.Join(dir, below, "groupcast"), nil
}
