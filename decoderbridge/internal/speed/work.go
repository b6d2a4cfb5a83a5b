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
	Refined  float64 // a luma sample of a quality layer
	Enlarged float64 // a luma sample of a spatial layer
	Bit      float64
	// Film is the decoder's speed on real film, relative to that on a trial of the
	// synthetic demo clip, which is easier but so short that starting up counts.
	Film float64
}

// The decoders' costs, fitted to their processor time on the SVC dataset.
var (
	Builtin = Model{Refined: 0.35, Enlarged: 1, Bit: 3, Film: 0.65}
	FFmpeg  = Model{Bit: 3, Film: 0.8}
	JSVM    = Model{Refined: 0.6, Enlarged: 2.5, Bit: 1, Film: 1.4}
)

// newerCodec is what a sample of a codec after H.264 is taken to cost.
const newerCodec = 1.5

// Work returns the effort of decoding the last of the layers for d.
func (m Model) Work(layers []Layer, d time.Duration) Work {
	perPicture, frameRate := float64(layers[0].Area), layers[0].FrameRate
	if layers[0].Newer {
		perPicture *= newerCodec
	}
	for i, l := range layers[1:] {
		switch below := layers[i]; {
		case l.Area > below.Area:
			perPicture += m.Enlarged * float64(l.Area)
		case l.FrameRate <= below.FrameRate: // a temporal layer adds pictures, not work to each
			perPicture += m.Refined * float64(l.Area)
		}
		frameRate = max(frameRate, l.FrameRate)
	}
	return Work((perPicture*frameRate + m.Bit*layers[len(layers)-1].BitRate) * d.Seconds())
}
