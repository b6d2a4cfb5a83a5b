//go:build unix

package child

import (
	"os"
	"os/exec"
	"syscall"
	"time"
)

// isolate gives the child a process group of its own. Ctrl-C then reaches only
// the gateway, which cannot mistake it for a crash, and a wrapper script is
// killed together with what it started.
func isolate(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	dieWithParent(cmd.SysProcAttr)
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
}

// adopt has nothing to add once the child runs.
func adopt(*os.Process) (release func()) { return func() {} }

// OwnCPU returns the processor time that this process has used.
func OwnCPU() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // fails only for a wrong argument
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
