// Package dpb keeps the reference pictures of ITU-T H.264 and SVC: their
// storage, their marking (8.2.5, G.8.2.4) and their lists (8.2.4, G.8.2.3).
package dpb

import (
	"math"
	"sync"
	"sync/atomic"

	"groupcast/internal/svc/bitstream"
)

// Vector is a motion vector, in quarters of a luma sample.
type Vector struct{ X, Y int16 }

// Colocated is what direct prediction needs of a block of an earlier picture (8.4.1.2.1).
type Colocated struct {
	Vector Vector
	RefIdx int8   // negative in an intra macroblock
	RefID  uint16 // the ID of the frame that RefIdx named
}

// Frame is one picture of one dependency layer. One goroutine writes it from
// top to bottom, while others read the lines that it has published.
type Frame struct {
	// Planes is empty in a layer below the target, which predicts no samples from other pictures.
	Planes
	// Colocated has 4 or 16 entries for each macroblock, and none if no B slice will need them.
	Colocated []Colocated
	// Window is where the reference layer lay in this picture.
	Window bitstream.Margins
	// ID differs between all frames that are in use at once.
	ID uint16

	lines    atomic.Int32
	mutex    sync.Mutex
	advanced sync.Cond
}

// Begin withdraws all lines. Nobody may be using the frame.
func (f *Frame) Begin() {
	f.advanced.L = &f.mutex
	f.lines.Store(math.MinInt32)
}

// Publish makes the luma lines above the given one, and their chroma and motion, available to readers.
func (f *Frame) Publish(line int) {
	f.mutex.Lock()
	f.lines.Store(int32(line))
	f.mutex.Unlock()
	f.advanced.Broadcast()
}

// Finish publishes the whole frame with its margins, be it complete or not.
func (f *Frame) Finish() { f.Publish(math.MaxInt32) }

// Await blocks until the lines above the given one are published.
func (f *Frame) Await(line int) {
	if int(f.lines.Load()) < line {
		f.sleepUntil(line)
	}
}

func (f *Frame) sleepUntil(line int) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	for int(f.lines.Load()) < line {
		f.advanced.Wait()
	}
}
