package decoderbridge

import (
	"cmp"
	"errors"
	"fmt"

	"groupcast/decoderbridge/internal/player"
)

// Check finds what Open would refuse whatever the video: a missing program, or
// settings that contradict each other.
func (c Config) Check() error {
	kind, err := outputKindOf(c.Out)
	if err != nil {
		return err
	}
	switch {
	case c.Player != "" && c.Screen != nil:
		return errors.New("there can be only one screen")
	case c.hasScreen() && !c.RealTime:
		return errors.New("a screen needs a playback in real time")
	case c.Decoder == DecoderNone && c.hasScreen():
		return errors.New("--decoder none gives no pictures to show; add --screen none, or choose a decoder")
	case c.Decoder == DecoderNone && kind.holdsPictures():
		return fmt.Errorf("--decoder none gives no pictures for %s; write a .264 file, or choose a decoder", c.Out)
	}
	if _, err := findEngines(cmp.Or(c.Decoder, DecoderAuto), c.JSVM); err != nil {
		return err
	}
	if c.Player != "" {
		_, err = player.Find(string(c.Player), player.FindDisplays(), c.Display, c.Sound)
	}
	return err
}

func (c Config) hasScreen() bool { return c.Player != "" || c.Screen != nil }

// needsPictures reports whether there is reason to decode. Real time decodes
// even for no screen, so that it tells what a screen would have shown.
func (c Config) needsPictures() bool {
	kind, _ := outputKindOf(c.Out)
	return c.Decoder != DecoderNone && (c.RealTime || kind.holdsPictures())
}

// FindPlayer returns the best player that is installed and has a display to show on.
func FindPlayer() (Player, bool) {
	name, ok := player.Best(player.FindDisplays())
	return Player(name), ok
}

// HasDesktop reports whether a window, such as a browser's, can be opened.
func HasDesktop() bool { return player.FindDisplays().Desktop }
