//go:build (amd64 || arm64) && !purego && unix

package dsp

import (
	"os"
	"runtime/debug"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"
)

// guarded returns at least n elements, with inaccessible pages on both sides.
func guarded[T byte | int16](t *testing.T, n int) []T {
	t.Helper()
	const guard = 1 << 20
	element, page := int(unsafe.Sizeof(T(0))), os.Getpagesize()
	size := (n*element + page - 1) / page * page
	all, err := unix.Mmap(-1, 0, guard+size+guard, unix.PROT_NONE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = unix.Munmap(all) })
	if err := unix.Mprotect(all[guard:][:size], unix.PROT_READ|unix.PROT_WRITE); err != nil {
		t.Fatal(err)
	}
	return unsafe.Slice((*T)(unsafe.Pointer(&all[guard])), size/element)
}

// faults reports whether f touches a guard page. A failed bounds check is no fault.
func faults(f func()) (faulted bool) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if r := recover(); r != nil {
			_, faulted = r.(interface{ Addr() uintptr })
		}
	}()
	f()
	return false
}

func TestGuardPagesCatchAnOverrun(t *testing.T) {
	needAsm(t)
	pix := guarded[byte](t, 1)
	for _, stride := range []int{-1, len(pix) / 3} {
		if !faults(func() { add4x4Asm(&pix[0], stride, &new(Coeffs)[0]) }) {
			t.Errorf("no fault with a stride of %d", stride)
		}
	}
}

// Slides each block in turn across both ends of its buffer, a sample at a time.
func TestAssemblyStaysInBounds(t *testing.T) {
	needAsm(t)
	length := max(os.Getpagesize(), 4096)
	m := &memory{
		dst: Surface{Pix: guarded[byte](t, length)}, dstResidual: Residual{Pix: guarded[int16](t, length)},
		src: Surface{Pix: guarded[byte](t, length)}, srcResidual: Residual{Pix: guarded[int16](t, length)},
	}
	coeffs := guarded[int16](t, 64)
	for _, k := range kernels {
		t.Run(k.name, func(t *testing.T) {
			d := newDice()
			for round := range rounds(400) {
				d.wild = round%2 == 1
				run, stride := k.draw(d), d.IntN(12)
				m.setStrides(d.spoil(stride), d.spoil(stride))
				m.coeffs = (*Coeffs)(coeffs[d.IntN(2)*(len(coeffs)-64):])
				try := func(at, from int) {
					if m.at, m.from = at, from; faults(func() { run(m) }) {
						t.Fatalf("round %d: fault at offsets %d and %d, strides %d and %d", round, at, from, m.dst.Stride, m.src.Stride)
					}
				}
				try(d.spoil(length/2), d.spoil(length/2))
				for _, span := range [][2]int{{-1, 5*stride + 8}, {length - 20*stride - 40, length}} {
					for offset := span[0]; offset <= span[1]; offset++ {
						try(offset, length/2)
						try(length/2, offset)
					}
				}
			}
		})
	}
}
