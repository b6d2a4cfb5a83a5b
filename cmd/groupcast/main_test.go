package main

import (
	"strings"
	"testing"
)

func TestWithoutACommandTheCommandsAreListed(t *testing.T) {
	var stdout, stderr strings.Builder
	status := run(t.Context(), nil, nil, &stdout, &stderr)
	if status != exitUsage || stdout.Len() > 0 || !strings.Contains(stderr.String(), "simulate") {
		t.Errorf("exit status %d, with %q and %q", status, stdout.String(), stderr.String())
	}
}
