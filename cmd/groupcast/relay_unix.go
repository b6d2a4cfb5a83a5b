//go:build unix

package main

import (
	"os"
	"os/signal"
	"syscall"

	"golang.org/x/sys/unix"
)

// runOnInBackground makes a background job's read of the terminal fail with EIO, where it would stop the process.
func runOnInBackground() { signal.Ignore(syscall.SIGTTIN) }

// inForeground reports whether the terminal is this job's to draw on.
func inForeground() bool {
	owner, err := unix.IoctlGetInt(int(os.Stderr.Fd()), unix.TIOCGPGRP)
	own, _ := unix.Getpgid(0)
	return err != nil || owner == own
}
