package fetcher

import "context"

// Direct is a [Link] over one of this machine's own connections.
type Direct struct{}

// NewDirect returns a link, which must be closed after use.
func NewDirect(DirectConfig) (*Direct, error) { return &Direct{}, nil }

// Fetch implements [Link].
func (d *Direct) Fetch(context.Context, Request) (*Response, error) {
	return nil, errorf(Unreachable, "the direct link is not built yet")
}

// Close closes the idle connections. Exchanges under way end with their contexts.
func (d *Direct) Close() error { return nil }
