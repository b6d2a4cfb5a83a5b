package main

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"
)

// release is set by the linker in a release's archives.
var release string

// version names this build. Outside a release, the Go command stamps it from the repository.
func version() string {
	stamped := ""
	if info, ok := debug.ReadBuildInfo(); ok {
		stamped = info.Main.Version
	}
	return fmt.Sprintf("groupcast %s %s/%s", cmp.Or(release, stamped, "(devel)"), runtime.GOOS, runtime.GOARCH)
}
