package svc_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"groupcast/internal/svc"
	"groupcast/internal/svc/bitstream"
)

func ignore(*svc.Picture) error { return nil }

func TestStoppingLeavesTheDecoderUsable(t *testing.T) {
	stream, failure := vector(t, "cgs"), errors.New("no more")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	for name, c := range map[string]struct {
		ctx  context.Context
		in   io.Reader
		show func(*svc.Picture) error
		want error
	}{
		"cancelled":    {ctx, bytes.NewReader(stream), func(*svc.Picture) error { cancel(); return nil }, context.Canceled},
		"show fails":   {t.Context(), bytes.NewReader(stream), func(*svc.Picture) error { return failure }, failure},
		"stream fails": {t.Context(), io.MultiReader(bytes.NewReader(stream[:3000]), iotest.ErrReader(failure)), ignore, failure},
	} {
		t.Run(name, func(t *testing.T) {
			d := svc.NewDecoder(svc.Options{Threads: 3})
			if err := d.Decode(c.ctx, c.in, c.show); !errors.Is(err, c.want) {
				t.Errorf("got error %v, want %v", err, c.want)
			}
			if got, err := decodeAll(t, d, stream); err != nil || !slices.Equal(got, decodeLayer(t, stream, svc.Top)) {
				t.Errorf("decoding again gives other pictures, and error %v", err)
			}
		})
	}
}

func TestStreamMayArriveAByteAtATime(t *testing.T) {
	stream, count := vector(t, "spatial-2x"), 0
	err := svc.NewDecoder(svc.Options{}).Decode(t.Context(), iotest.OneByteReader(bytes.NewReader(stream)), func(*svc.Picture) error {
		count++
		return nil
	})
	if want := len(decodeLayer(t, stream, svc.Top)); err != nil || count != want {
		t.Errorf("got %d pictures and error %v, want %d", count, err, want)
	}
}

func TestReferencePicturesCarryOverBetweenCalls(t *testing.T) {
	stream := vector(t, "cgs-p-only")
	d, units := svc.NewDecoder(svc.Options{}), slices.Collect(bitstream.Units(stream))
	var got []shown
	for start, end := 0, 1; start < len(units); end++ {
		if h, _ := units[end-1].Header(); h.Dependency == 2 {
			pictures, err := decodeAll(t, d, join(units[start:end]))
			if err != nil {
				t.Fatal(err)
			}
			got, start = append(got, pictures...), end
		}
	}
	if !slices.Equal(got, decodeLayer(t, stream, svc.Top)) {
		t.Error("an access unit at a time gives other pictures")
	}
}

func TestSlicesMayComeInAnyOrder(t *testing.T) {
	stream := vector(t, "cgs-slices")
	units := slices.Collect(bitstream.Units(stream))
	for i := 1; i < len(units); i += 3 {
		if units[i].Type() == bitstream.TypeSliceExtension && bytes.Equal(units[i][:4], units[i-1][:4]) {
			units[i], units[i-1] = units[i-1], units[i]
		}
	}
	if !slices.Equal(decodeLayer(t, join(units), svc.Top), decodeLayer(t, stream, svc.Top)) {
		t.Error("the pictures differ")
	}
}

func TestQualityLimitAppliesToTheTopDependencyLayer(t *testing.T) {
	stream := vector(t, "spatial-then-mgs")
	if !slices.Equal(decodeLayer(t, stream, svc.Layer{Dependency: 7}), decodeLayer(t, stream, svc.Layer{Dependency: 1})) {
		t.Error("the pictures differ")
	}
}

func TestHugePictureIsRefusedBeforeAllocating(t *testing.T) {
	stream := join([]bitstream.Unit{
		{0x67, 66, 0, 40, 0xda, 0x00, 0x1f, 0x40, 0x03, 0xe9, 0x90}, // 32000×8000
		{0x68, 0xce, 0x38, 0x80},
		{0x65, 0x88, 0x84, 0xff, 0x80},
	})
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	err := svc.NewDecoder(svc.Options{Threads: 1}).Decode(t.Context(), bytes.NewReader(stream), ignore)
	runtime.ReadMemStats(&after)
	if unsupported, ok := errors.AsType[*svc.UnsupportedError](err); !ok || !strings.Contains(unsupported.Feature, "32000×8000") {
		t.Errorf("got error %v", err)
	}
	if allocated := after.TotalAlloc - before.TotalAlloc; allocated > 2<<20 {
		t.Errorf("allocated %d bytes", allocated)
	}
}

func TestSteadyStateAllocatesNothingPerPicture(t *testing.T) {
	for _, name := range []string{"cgs-weighted", "cgs-cavlc", "cgs-rewrite", "spatial-then-cgs", "spatial-then-mgs"} {
		d := svc.NewDecoder(svc.Options{Threads: 1})
		allocations := func(repeats int) float64 {
			stream := bytes.Repeat(vector(t, name), repeats)
			return testing.AllocsPerRun(2, func() {
				if err := d.Decode(t.Context(), bytes.NewReader(stream), ignore); err != nil {
					t.Fatal(err)
				}
			})
		}
		if long, short := allocations(5), allocations(1); long > short {
			t.Errorf("%s: five times the pictures take %v allocations, up from %v", name, long, short)
		}
	}
}
