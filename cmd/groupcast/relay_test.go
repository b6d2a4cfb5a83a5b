package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"groupcast/devices"
	"groupcast/fetcher"
)

func loopbackHub(t *testing.T) *devices.Hub {
	hub, err := devices.Listen(devices.HubConfig{Addr: "127.0.0.1:0"})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = hub.Close() })
	return hub
}

func TestRelayNamesBadInputInOneLine(t *testing.T) {
	link := loopbackHub(t).JoinLink()
	deaf, err := net.ListenPacket("udp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer deaf.Close()
	parts := strings.Split(link, "/")
	address, pin, secret := parts[2], parts[3], parts[4]
	for _, test := range []struct {
		args   string
		status int
		want   string
	}{
		{link[:len(link)-1], exitFailed, "cut short"},
		{strings.Replace(link, secret, strings.Repeat("a", len(secret)), 1), exitFailed, "refused the join link's secret"},
		{strings.Replace(link, pin, strings.Repeat("a", len(pin)), 1), exitFailed, "certificate is not the one"},
		{strings.Replace(link, address, deaf.LocalAddr().String(), 1) + " --patience 100ms", exitFailed, "no gateway answers"},
		{link + " --uplink nosuch0", exitFailed, `cannot use "nosuch0" as the uplink`},
		{link + " --cap lots", exitUsage, "is not a size"},
		{link + " --priority 0", exitUsage, "the priority is from 1"},
		{link + " --min-battery 120", exitUsage, "is not a percentage"},
		{link + " --rate 2MB", exitUsage, "neither a rate"},
	} {
		var stdout, stderr bytes.Buffer
		status := run(t.Context(), append([]string{"relay", "--state", t.TempDir()}, strings.Fields(test.args)...), nil, &stdout, &stderr)
		said := stderr.String()
		if status != test.status || stdout.Len() > 0 || strings.Count(said, "\n") != 1 || !strings.Contains(said, test.want) || strings.Contains(said, secret) {
			t.Errorf("want status %d and %q; got %d and %q", test.status, test.want, status, said)
		}
	}
}

// An ownedRelay is the relay command, with its keyboard and the gateway's view of it.
type ownedRelay struct {
	*devices.Phone
	keyboard io.Writer
	leave    func() (output string)
}

func startOwnedRelay(t *testing.T, hub *devices.Hub, args ...string) ownedRelay {
	ctx, stop := context.WithCancel(t.Context())
	stdin, keyboard := io.Pipe()
	var output bytes.Buffer
	var running sync.WaitGroup
	running.Go(func() {
		defer stop()
		if status := run(ctx, append([]string{"relay", hub.JoinLink(), "--allow-private"}, args...), stdin, &output, &output); status != exitDone {
			t.Errorf("status %d: %s", status, &output)
		}
	})
	leave := func() string {
		stop()
		running.Wait()
		_ = keyboard.Close()
		return output.String()
	}
	t.Cleanup(func() { leave() })
	phone, err := hub.Accept(ctx)
	if err != nil {
		t.Fatal(err)
	}
	return ownedRelay{phone, keyboard, leave}
}

func (r ownedRelay) types(t *testing.T, line string, done func(devices.State) bool) {
	t.Helper()
	fmt.Fprintln(r.keyboard, line)
	for patience := time.After(30 * time.Second); !done(r.State()); {
		select {
		case <-r.Changed():
		case <-patience:
			t.Fatalf("after %q the gateway hears %+v", line, r.State())
		}
	}
}

func TestRelayObeysItsOwnerAndRemembersWhatItGave(t *testing.T) {
	origin := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(make([]byte, 2e6)) }))
	defer origin.Close()
	hub, state := loopbackHub(t), t.TempDir()

	relay := startOwnedRelay(t, hub, "--state", state, "--plan", "6GB", "--priority", "1")
	if got := relay.State().Terms; got != (devices.Terms{Cap: 1e9, MaxLayer: 1, Priority: 1}) {
		t.Errorf("the terms are %+v", got)
	}
	response, err := relay.Fetch(t.Context(), fetcher.Request{URL: origin.URL})
	if err != nil {
		t.Fatal(err)
	}
	_, _ = io.Copy(io.Discard, response.Body)
	_ = response.Body.Close()
	relay.types(t, "Pause\r", func(s devices.State) bool { return s.Halt == devices.Paused })
	relay.types(t, "cap lots\nwhat\nresume", func(s devices.State) bool { return s.Halt == "" })
	relay.types(t, "--max-layer all", func(s devices.State) bool { return s.Terms.MaxLayer == devices.AllLayers })
	relay.types(t, "cap 1.5 MB", func(s devices.State) bool { return s.Halt == devices.CapReached })
	output := relay.leave()
	for _, want := range []string{"fetching from 127.0.0.1", `nothing changed: "lots"`, controlsHelp, "\nGiven 2.0 MB of 1.5 MB since "} {
		if !strings.Contains(output, want) {
			t.Errorf("%q is not in:\n%s", want, output)
		}
	}

	relay = startOwnedRelay(t, hub, "--state", state)
	if used := relay.State().Used; used < 2e6 {
		t.Errorf("after a restart, %d bytes are used", used)
	}
	relay.leave()
	if used := startOwnedRelay(t, hub, "--state", state, "--new-allowance").State().Used; used != 0 {
		t.Errorf("%d bytes of a new allowance are used", used)
	}
}
