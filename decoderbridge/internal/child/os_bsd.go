//go:build unix && !linux

package child

import (
	"os"
	"syscall"
)

// dieWithParent cannot be asked for here. The children of a killed gateway end
// when they find their pipes broken.
func dieWithParent(*syscall.SysProcAttr) {}

// widen cannot be asked for here either.
func widen(*os.File) {}
