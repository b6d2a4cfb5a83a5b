package speed

import "time"

// Work measures the effort of decoding, in luma samples of a base layer.
type Work float64

// In returns the work a second, if it took d.
func (w Work) In(d time.Duration) float64 { return float64(w) / d.Seconds() }

// Layer describes a layer together with all below it.
type Layer struct {
	Area      int // luma samples a picture
	FrameRate float64
	BitRate   float64
	Newer     bool // HEVC, VP9 or AV1
}

// Model gives a decoder's costs, relative to one luma sample of a base layer.
type Model struct {
	UpperSample float64 // a luma sample of any other layer
	Bit         float64
}

// The decoders' costs.
var (
	Builtin = Model{UpperSample: 0.6, Bit: 10}
	FFmpeg  = Model{Bit: 10}
	JSVM    = Model{UpperSample: 1.5, Bit: 5}
)

// newerCodec is what a sample of a codec after H.264 costs.
const newerCodec = 1.5

// Work returns the effort of decoding the last of the layers for d.
func (m Model) Work(layers []Layer, d time.Duration) Work {
	perPicture, frameRate := float64(layers[0].Area), layers[0].FrameRate
	if layers[0].Newer {
		perPicture *= newerCodec
	}
	for i, l := range layers[1:] {
		// A temporal layer adds pictures, not work to each picture.
		if below := layers[i]; l.Area != below.Area || l.FrameRate <= below.FrameRate {
			perPicture += m.UpperSample * float64(l.Area)
		}
		frameRate = max(frameRate, l.FrameRate)
	}
	return Work((perPicture*frameRate + m.Bit*layers[len(layers)-1].BitRate) * d.Seconds())
}
