package main

import (
	"fmt"
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

// An independent assembler must turn each comment into the word beside it.
func TestWordsMatchTheirMnemonics(t *testing.T) {
	if _, err := exec.LookPath("llvm-mc"); err != nil {
		t.Skip("llvm-mc is not installed")
	}
	words := regexp.MustCompile(`WORD \$0x(\w+) // (.*)`).FindAllStringSubmatch(generate("../..", "../.."), -1)
	var source strings.Builder
	for _, w := range words {
		fmt.Fprintln(&source, w[2])
	}
	assembler := exec.Command("llvm-mc", "-triple=aarch64", "-show-encoding")
	assembler.Stdin = strings.NewReader(source.String())
	listing, err := assembler.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %.2000s", err, listing)
	}
	encodings := regexp.MustCompile(`\[0x(..),0x(..),0x(..),0x(..)\]`).FindAllStringSubmatch(string(listing), -1)
	if len(words) == 0 || len(encodings) != len(words) {
		t.Fatalf("%d encodings for %d words", len(encodings), len(words))
	}
	for i, e := range encodings {
		if want := e[4] + e[3] + e[2] + e[1]; words[i][1] != want {
			t.Errorf("%s is encoded as %s, want %s", words[i][2], words[i][1], want)
		}
	}
}
