package container

import (
	"bytes"

	"github.com/Eyevinn/mp4ff/bits"
	"github.com/Eyevinn/mp4ff/mp4"
)

// vp9Config describes a stream by the header of a key frame (VP9, section 6.2),
// since WebM has no such record to copy.
func vp9Config(keyFrame []byte, area int) *mp4.VppCBox {
	const unspecified, rgb = 2, 7
	config := &mp4.VppCBox{
		Version: 1, Level: vp9Level(area), BitDepth: 8,
		ColourPrimaries: unspecified, TransferCharacteristics: unspecified,
	}
	r := bits.NewReader(bytes.NewReader(keyFrame))
	r.Read(2) // the marker
	config.Profile = byte(r.Read(1) | r.Read(1)<<1)
	if config.Profile == 3 {
		r.Read(1)
	}
	r.Read(4 + 24) // four flags and the sync code
	if config.Profile >= 2 {
		config.BitDepth = 10 + 2*byte(r.Read(1))
	}
	space := r.Read(3)
	config.MatrixCoefficients = [8]byte{unspecified, 5, 1, 6, 7, 9, unspecified, 0}[space&7] // as H.273 numbers them
	if space == rgb {
		config.VideoFullRangeFlag, config.ChromaSubsampling = 1, 3
		return config
	}
	config.VideoFullRangeFlag = byte(r.Read(1))
	if config.Profile%2 == 1 {
		config.ChromaSubsampling = 3 - byte(r.Read(1)) // 4:4:4 or 4:2:2
	}
	return config
}

// vp9Level returns a level that allows pictures of the given area at 60 a second.
func vp9Level(area int) byte {
	switch {
	case area <= 2228224:
		return 41
	case area <= 8912896:
		return 51
	}
	return 61
}
