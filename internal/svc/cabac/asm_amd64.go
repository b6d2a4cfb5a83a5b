//go:build !purego

package cabac

import "golang.org/x/sys/cpu"

// Every processor with both of these also has LZCNT, which package cpu does not report.
var useAsm = cpu.X86.HasAVX2 && cpu.X86.HasBMI2
