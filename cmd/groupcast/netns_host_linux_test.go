package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"
)

// A netHost is a new network namespace, held by one thread of the test. It has
// no name and no way out, and goes with that thread however the test ends.
type netHost struct {
	t      *testing.T
	thread int // by which ip(8) names the namespace
	jobs   chan func()
}

func newNetHost(t *testing.T) *netHost {
	t.Helper()
	h := &netHost{t: t, jobs: make(chan func())}
	t.Cleanup(func() { close(h.jobs) })
	made := make(chan error)
	go func() {
		runtime.LockOSThread() // and never unlocked, so that the thread ends with the goroutine
		h.thread = unix.Gettid()
		err := unix.Unshare(unix.CLONE_NEWNET | unix.CLONE_NEWNS)
		if err == nil {
			err = unix.Mount("", "/", "", unix.MS_REC|unix.MS_PRIVATE, "")
		}
		made <- err
		for job := range h.jobs {
			job()
		}
	}()
	if err := <-made; err != nil {
		t.Skipf("cannot make a network namespace, which takes root: %v", err)
	}
	// A namespace inherits strict reverse-path filtering, which drops what arrives beside the default route.
	_ = h.within(func() error {
		return errors.Join(
			os.WriteFile("/proc/sys/net/ipv4/conf/all/rp_filter", []byte("0"), 0),
			os.WriteFile("/proc/sys/net/ipv4/conf/default/rp_filter", []byte("0"), 0),
		)
	})
	h.ip("link set lo up")
	return h
}

// within runs job on the host's thread. Its sockets and processes are the host's.
func (h *netHost) within(job func() error) error {
	result := make(chan error)
	h.jobs <- func() { result <- job() }
	return <-result
}

func (h *netHost) must(job func() error) {
	h.t.Helper()
	if err := h.within(job); err != nil {
		h.t.Fatal(err)
	}
}

func (h *netHost) script(script, program string, args ...string) (output string) {
	h.t.Helper()
	command := exec.Command(program, args...)
	command.Stdin = strings.NewReader(script + "\n")
	h.must(func() error {
		text, err := command.CombinedOutput()
		if output = string(text); err != nil {
			return fmt.Errorf("%s: %w: %s", script, err, text)
		}
		return nil
	})
	return output
}

// ip runs commands of ip(8), one to a line.
func (h *netHost) ip(format string, args ...any) {
	h.t.Helper()
	h.script(fmt.Sprintf(format, args...), "ip", "-batch", "-")
}

func (h *netHost) nft(script string) string {
	h.t.Helper()
	return h.script(script, "nft", "-f", "-")
}

// dropIncoming adds a table that drops the packets which match, until the table is deleted.
func (h *netHost) dropIncoming(table, match string) {
	h.t.Helper()
	h.nft("table inet " + table + " { chain in { type filter hook input priority 0; " + match + " counter drop; }; }")
}

// plug gives the host an interface on the other's bridge.
func (h *netHost) plug(name string, other *netHost) {
	h.t.Helper()
	port := fmt.Sprintf("%s-%d", name, h.thread)
	h.ip("link add %[1]s type veth peer name %s netns %d\nlink set %[1]s up", name, port, other.thread)
	other.ip("link set %s master br0 up", port)
}

func (h *netHost) useNameServer(address string) {
	h.t.Helper()
	path := filepath.Join(h.t.TempDir(), "resolv.conf")
	h.must(func() error {
		return errors.Join(
			os.WriteFile(path, []byte("nameserver "+address+"\n"), 0o644),
			unix.Mount(path, "/etc/resolv.conf", "", unix.MS_BIND, ""), // in this host's mount namespace alone
		)
	})
}

func (h *netHost) start(program string, args ...string) *child {
	h.t.Helper()
	command := exec.Command(program, args...)
	command.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	return startChild(h.t, command, func() error { return h.within(command.Start) })
}
