package ledger_test

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"strconv"
	"testing"

	"groupcast/devices/internal/ledger"
)

const (
	spenderDir = "GROUPCAST_TEST_LEDGER"
	crashCap   = 20_000_000
)

func TestMain(m *testing.M) {
	if dir := os.Getenv(spenderDir); dir != "" {
		spendUntilKilled(dir)
	}
	m.Run()
}

// spendUntilKilled prints each grant at the moment when a relay could spend it.
func spendUntilKilled(dir string) {
	book, err := ledger.Open(dir, "")
	if err != nil {
		panic(err)
	}
	book.SetCap(crashCap)
	for granted := int64(1); granted > 0; book.Settle(granted, granted) {
		granted = book.Reserve(20_000)
		fmt.Println(granted)
	}
	os.Exit(0)
}

func TestKillingAProcessNeverGrantsMore(t *testing.T) {
	dir, dice := t.TempDir(), rand.New(rand.NewPCG(1, 2))
	var given int64
	for kills := int64(1); ; kills++ {
		given += runAndKill(t, dir, 1+dice.IntN(100))
		book := open(t, dir, "", crashCap)
		stored := used(book)
		must(t, book.Close())
		if forfeit := stored - given; forfeit < 0 || forfeit > kills*(crashCap/32+20_000) || stored > crashCap {
			t.Fatalf("after %d kills, %d bytes were given and the ledger says %d", kills, given, stored)
		}
		if stored == crashCap {
			return
		}
	}
}

// runAndKill kills a spender after so many grants, and returns the bytes of all that it got.
func runAndKill(t *testing.T, dir string, grants int) (given int64) {
	spender := exec.CommandContext(t.Context(), os.Args[0])
	spender.Env, spender.Stderr = append(os.Environ(), spenderDir+"="+dir), os.Stderr
	out, err := spender.StdoutPipe()
	must(t, err)
	must(t, spender.Start())
	for lines := bufio.NewScanner(out); lines.Scan(); {
		granted, err := strconv.ParseInt(lines.Text(), 10, 64)
		must(t, err)
		given += granted
		if grants--; grants == 0 {
			_ = spender.Process.Kill()
		}
	}
	if _ = spender.Wait(); given == 0 {
		t.Fatal("the spender was granted nothing below its cap")
	}
	return given
}
