//go:build unix

// Package guardpage lets tests see assembly read or write out of bounds.
package guardpage

import (
	"os"
	"runtime/debug"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"
)

// Slice returns at least n elements, with inaccessible pages on both sides.
func Slice[T byte | int16](t *testing.T, n int) []T {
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

// Faults reports whether f touches a guard page. A failed bounds check is no fault.
func Faults(f func()) (faulted bool) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if r := recover(); r != nil {
			_, faulted = r.(interface{ Addr() uintptr })
		}
	}()
	f()
	return false
}
