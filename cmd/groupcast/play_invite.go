package main

import (
	"fmt"
	"strings"

	"github.com/skip2/go-qrcode"
)

const (
	whiteOnBlack = "\x1b[97;40m"
	plainColours = "\x1b[0m"
)

// invite shows people how to join. The link holds the secret, so unless a
// person is reading it goes to one place only: the join file, or standard output.
func (s *showing) invite() {
	command := fmt.Sprintf("On each phone, run:  groupcast relay '%s'\n", s.joinLink)
	switch {
	case s.panel.Live():
		fmt.Fprint(s.panel, "\n"+qrCode(s.joinLink, s.panel.Coloured())+command)
	case s.JoinFile == "":
		fmt.Fprint(s.out, command)
	}
}

// qrCode draws text in half-height blocks. It sets both colours if it may,
// since many cameras cannot read the negative that a light theme would show.
func qrCode(text string, coloured bool) string {
	code, err := qrcode.New(text, qrcode.Low)
	if err != nil {
		return "" // too long for a code; the link is printed all the same
	}
	var drawing strings.Builder
	for line := range strings.Lines(code.ToSmallString(false)) {
		if coloured {
			line = whiteOnBlack + strings.TrimSuffix(line, "\n") + plainColours + "\n"
		}
		drawing.WriteString(line)
	}
	return drawing.String()
}
