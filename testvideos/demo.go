// Package testvideos holds the demo clip, and an origin that serves it.
package testvideos

import (
	"embed"
	"io/fs"
)

// DemoManifest is the name of the manifest in [Demo].
const DemoManifest = "demo.mpd"

//go:embed demo/*.mpd demo/*.svc
var embedded embed.FS

// Demo returns the demo clip: 10 s of synthetic pictures at 640×360, in five
// chunks of four quality layers, laid out like the SVC dataset.
func Demo() fs.FS {
	demo, _ := fs.Sub(embedded, "demo") // It fails only for an invalid name.
	return demo
}
