//go:build !purego

package dsp

import "golang.org/x/sys/cpu"

var useAsm = cpu.X86.HasAVX2
