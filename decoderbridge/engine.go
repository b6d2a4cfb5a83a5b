package decoderbridge

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"groupcast/decoderbridge/internal/decode"
	"groupcast/decoderbridge/internal/speed"
	"groupcast/decoderbridge/internal/yuv"
)

const (
	jsvmProgram = "H264AVCDecoderLibTestStatic"
	// mostCores is as many as a decoder is counted on to use. A JSVM takes 700 MB at 720p.
	mostCores = 4
)

// engine is a decoder, with what is known of its reach and its speed. It is
// safe for concurrent use, by as many chunks at once as parallel says.
type engine struct {
	decode.Decoder
	name     string
	svc      bool    // it decodes the layers above the base
	anyCodec bool    // it decodes more than H.264
	parallel int     // chunks at once
	cores    float64 // how many a chunk keeps busy
	model    speed.Model
	speed    speed.Governor

	tried   atomic.Bool
	refused sync.Map // from the Format of a layer to the error that names what it lacks
}

// findEngines returns the decoders to use, the preferred one first.
func findEngines(choice Decoder, jsvm string) ([]*engine, error) {
	cores := min(runtime.GOMAXPROCS(0), mostCores)
	threaded := 1 + 0.7*float64(cores-1) // pictures wait for those that they refer to

	ffmpegPath, noFFmpeg := exec.LookPath("ffmpeg")
	jsvmPath, noJSVM := exec.LookPath(cmp.Or(jsvm, jsvmProgram))
	builtin := &engine{Decoder: decode.NewBuiltin(), name: "the built-in decoder", svc: true, parallel: 1, cores: threaded, model: speed.Builtin}
	ffmpeg := &engine{Decoder: decode.FFmpeg{Path: ffmpegPath}, name: "ffmpeg", anyCodec: true, parallel: 1, cores: threaded, model: speed.FFmpeg}
	reference := &engine{Decoder: decode.JSVM{Path: jsvmPath}, name: "JSVM", svc: true, parallel: 1, cores: 1, model: speed.JSVM}

	switch {
	case jsvm != "" && noJSVM != nil:
		return nil, fmt.Errorf("%s is not a program that can be run; give --jsvm the path of %s", jsvm, jsvmProgram)
	case choice == DecoderJSVM && noJSVM != nil:
		return nil, fmt.Errorf("%s is not on PATH; give its path with --jsvm, or use --decoder auto", jsvmProgram)
	case choice == DecoderFFmpeg && noFFmpeg != nil:
		return nil, errors.New("ffmpeg is not on PATH; install it, or use --decoder auto")
	}
	switch choice {
	case DecoderNone:
		return nil, nil
	case DecoderBuiltin:
		return []*engine{builtin}, nil
	case DecoderFFmpeg:
		return []*engine{ffmpeg}, nil
	case DecoderJSVM:
		reference.parallel = cores
		return []*engine{reference}, nil
	case DecoderAuto:
		engines := []*engine{builtin}
		if noFFmpeg == nil {
			engines = append(engines, ffmpeg)
		}
		if noJSVM == nil {
			engines = append(engines, reference)
		}
		return engines, nil
	}
	return nil, fmt.Errorf("there is no decoder called %q", choice)
}

// lacks returns why the engine cannot decode the last of the layers, or nil.
func (e *engine) lacks(layers []Format) error {
	if codec := layers[0].codec(); codec != h264 && !e.anyCodec {
		return fmt.Errorf("%s cannot decode %s", e.name, codec)
	}
	if len(layers) > 1 && !e.svc {
		return fmt.Errorf("%s decodes only the base layer of SVC", e.name)
	}
	for _, f := range layers {
		if err, ok := e.refused.Load(f); ok {
			return err.(error)
		}
	}
	return nil
}

// alone turns processor time into the time that it would take on an idle machine.
func (e *engine) alone(cpu time.Duration) time.Duration {
	return time.Duration(float64(cpu) / e.cores)
}

// try decodes a part of a chunk that is known to be good, and takes the decoder's speed from it.
func (e *engine) try(ctx context.Context, sample []Layer) error {
	e.tried.Store(true)
	clip, err := new(decode.Reader).Read(mergeLayers(sample))
	if err != nil {
		return fmt.Errorf("the sample chunk: %w", err)
	}
	clip = e.Trial(clip)
	pictures := 0
	cpu, err := e.Decode(ctx, clip, func(p *yuv.Picture) error {
		pictures++
		p.Release()
		return nil
	})
	switch {
	case err != nil:
		return err
	case pictures == 0:
		return fmt.Errorf("%s gave no picture", e.name)
	default:
		layers := make([]speed.Layer, clip.Layers())
		for i := range layers {
			layers[i] = speed.Layer{Area: clip.Size().Area(), FrameRate: float64(pictures), BitRate: float64(8 * clip.Bytes())}
		}
		e.speed.Assume(e.model.Film * e.model.Work(layers, time.Second).In(e.alone(max(cpu, time.Millisecond))))
	}
	return nil
}
