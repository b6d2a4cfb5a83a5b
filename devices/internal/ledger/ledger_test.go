package ledger_test

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"

	"groupcast/devices/internal/ledger"
)

func open(t *testing.T, dir, name string, limit int64) *ledger.Ledger {
	t.Helper()
	book, err := ledger.Open(dir, name)
	if err != nil {
		t.Fatal(err)
	}
	book.SetCap(limit)
	t.Cleanup(func() { _ = book.Close() })
	return book
}

func spend(book *ledger.Ledger, n int64) int64 {
	granted := book.Reserve(n)
	book.Settle(granted, granted)
	return granted
}

func used(book *ledger.Ledger) int64 {
	bytes, _ := book.Used()
	return bytes
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestACleanEndCountsOnlyWhatWasSpent(t *testing.T) {
	dir := t.TempDir()
	book := open(t, dir, "", 1e9)
	book.Settle(book.Reserve(5000), 1234)
	must(t, book.Close())
	again := open(t, dir, "", 1e9)
	if used(again) != 1234 || again.ID() != book.ID() {
		t.Errorf("%d bytes as %s, want 1234 as %s", used(again), again.ID(), book.ID())
	}
}

func TestReservationsCountAgainstTheCap(t *testing.T) {
	book := open(t, "", "", 1000)
	if first, second, third := book.Reserve(700), book.Reserve(700), book.Reserve(1); first != 700 || second != 300 || third != 0 {
		t.Errorf("granted %d, %d and %d", first, second, third)
	}
	book.Settle(700, 100)
	if book.SetCap(400); book.Overdrawn() {
		t.Error("100 spent and 300 reserved overdraw a cap of 400")
	}
	if book.SetCap(399); !book.Overdrawn() || book.Reserve(1) != 0 {
		t.Error("a cap lowered below the reservations grants more")
	}
}

func TestBytesThatCameUnaskedAreCountedPastTheCap(t *testing.T) {
	dir := t.TempDir()
	book := open(t, dir, "", 1000)
	book.Settle(book.Reserve(1000), 1500)
	if stored := used(open(t, dir, "", 1000)); used(book) != 1500 || stored != 1500 {
		t.Errorf("%d bytes counted and %d stored", used(book), stored)
	}
}

func TestALargeCancelledResponseIsNotLeftToBeForfeited(t *testing.T) {
	dir := t.TempDir()
	book := open(t, dir, "", 1e9)
	book.Settle(book.Reserve(500e6), 1234)
	if stored := used(open(t, dir, "", 1e9)); stored != 1234 {
		t.Errorf("a crash now would leave %d bytes used", stored)
	}
}

func TestRelaysThatShareALedgerShareItsCap(t *testing.T) {
	const limit = 3_000_000
	dir, ids := t.TempDir(), map[string]bool{}
	var total atomic.Int64
	var relays sync.WaitGroup
	for range 4 {
		book := open(t, dir, "", limit)
		ids[book.ID()] = true
		relays.Go(func() {
			for n := int64(1); n > 0; total.Add(n) {
				n = spend(book, 1+rand.Int64N(50_000))
			}
		})
	}
	relays.Wait()
	if total.Load() != limit || len(ids) != 4 {
		t.Errorf("%d relays spent %d bytes", len(ids), total.Load())
	}
}

func TestANewAllowanceCoversTheBlocksThatRelaysHold(t *testing.T) {
	const limit = 1_000_000
	dir := t.TempDir()
	first, second := open(t, dir, "", limit), open(t, dir, "", limit)
	spend(first, 400_000)
	spend(second, 400_000)
	must(t, first.Renew())
	if used(first) != 0 {
		t.Errorf("the new allowance starts at %d", used(first))
	}
	if total := spend(second, 500_000) + spend(first, limit) + spend(second, limit); total != limit {
		t.Errorf("%d bytes were given of a new %d", total, limit)
	}
}

func TestALedgerThatCannotBeWrittenGrantsNothing(t *testing.T) {
	dir := t.TempDir()
	book := open(t, dir, "", 1e9)
	path := filepath.Join(dir, "ledger.json")
	must(t, os.Remove(path))
	must(t, os.Mkdir(path, 0o700))
	if granted := book.Reserve(1000); granted != 0 || book.Err() == nil {
		t.Errorf("granted %d, with error %v", granted, book.Err())
	}
	must(t, os.Remove(path))
	if granted := book.Reserve(1000); granted != 1000 || book.Err() != nil {
		t.Errorf("once mended: granted %d, with error %v", granted, book.Err())
	}
}
