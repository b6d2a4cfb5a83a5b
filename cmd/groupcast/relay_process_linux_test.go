package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"syscall"
	"testing"
	"time"

	"groupcast/internal/fixture"
)

// buildRelease builds the command as it ships. A copy of the test binary would
// carry the tests' memory, and the race detector's slowness.
func buildRelease(tb testing.TB) string {
	path := filepath.Join(tb.TempDir(), "groupcast")
	if out, err := exec.Command(fixture.Program(tb, "go"), "build", "-buildvcs=false", "-o", path, ".").CombinedOutput(); err != nil {
		tb.Fatalf("%v: %s", err, out)
	}
	return path
}

// A child is a process that ends with its test, and whose output is shown if that fails.
type child struct {
	*exec.Cmd
	outputPath string
	exited     chan struct{}
}

func startChild(tb testing.TB, command *exec.Cmd) *child {
	tb.Helper()
	c := &child{Cmd: command, outputPath: filepath.Join(tb.TempDir(), "output"), exited: make(chan struct{})}
	output, err := os.Create(c.outputPath)
	if err != nil {
		tb.Fatal(err)
	}
	defer output.Close()
	c.Stdout, c.Stderr = output, output
	c.Env = append(os.Environ(), "XDG_STATE_HOME="+tb.TempDir())
	if err := c.Start(); err != nil {
		tb.Fatal(err)
	}
	go func() {
		defer close(c.exited)
		_ = c.Wait()
	}()
	tb.Cleanup(func() {
		if c.stop(); tb.Failed() {
			tb.Logf("%v\n%s", c.Args, c.output())
		}
	})
	return c
}

func (c *child) stop() {
	_ = c.Process.Signal(syscall.SIGTERM)
	select {
	case <-c.exited:
	case <-time.After(10 * time.Second):
		_ = c.Process.Kill()
		<-c.exited
	}
}

func (c *child) output() string {
	text, _ := os.ReadFile(c.outputPath)
	return string(text)
}

// peakMemory returns bytes. The figure that wait gives would include the parent's from before the exec.
func (c *child) peakMemory(tb testing.TB) float64 {
	status := fixture.Read(tb, "/proc", strconv.Itoa(c.Process.Pid), "status")
	kibibytes, _ := strconv.Atoi(string(regexp.MustCompile(`VmHWM:\s*(\d+)`).FindSubmatch(status)[1]))
	return float64(kibibytes << 10)
}
