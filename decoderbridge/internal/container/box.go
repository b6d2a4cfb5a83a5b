package container

import (
	"errors"
	"fmt"

	"github.com/Eyevinn/mp4ff/bits"
	"github.com/Eyevinn/mp4ff/mp4"
)

// box is an MP4 box that is not yet decoded. The tree is walked one level at a
// time, and only leaves go to mp4ff, which would follow nesting to any depth
// and does not know the sample entries of SVC.
type box struct {
	name   string
	offset int // of the header, among its siblings
	whole  []byte
	body   []byte
}

// maxBoxes bounds the children of one box. Low-latency segments have a few for each sample.
const maxBoxes = 1 << 18

func isMP4(data []byte) bool {
	if len(data) < 8 {
		return false
	}
	switch string(data[4:8]) {
	case "ftyp", "styp", "moov", "moof", "sidx", "emsg", "prft", "free", "skip", "uuid":
		return true
	}
	return false
}

// splitBoxes returns the boxes in data, and with an error those before the fault.
func splitBoxes(data []byte) ([]box, error) {
	var boxes []box
	for offset := 0; offset < len(data); {
		rest := data[offset:]
		header, err := mp4.DecodeHeaderSR(bits.NewFixedSliceReader(rest))
		if len(rest) >= 8 && string(rest[:8]) == "\x00\x00\x00\x00mdat" { // it runs to the end
			header, err = mp4.BoxHeader{Name: "mdat", Size: uint64(len(rest)), Hdrlen: 8}, nil
		}
		if err != nil || header.Size > uint64(len(rest)) {
			return boxes, errCutShort
		}
		if len(boxes) == maxBoxes {
			return boxes, errors.New("it has too many boxes")
		}
		boxes = append(boxes, box{header.Name, offset, rest[:header.Size], rest[header.Hdrlen:header.Size]})
		offset += int(header.Size)
	}
	return boxes, nil
}

// children returns the boxes of the given name inside b.
func (b box) children(name string) []box {
	all, _ := splitBoxes(b.body) // what a fault hides is reported as missing
	var named []box
	for _, child := range all {
		if child.name == name {
			named = append(named, child)
		}
	}
	return named
}

// find follows a path down from b. It returns the zero box if there is none.
func (b box) find(path ...string) box {
	for _, name := range path {
		children := b.children(name)
		if len(children) == 0 {
			return box{}
		}
		b = children[0]
	}
	return b
}

// after returns b without the fixed fields that precede its children.
func (b box) after(fields int) box {
	b.body = b.body[min(fields, len(b.body)):]
	return b
}

// decodeLeaf decodes a box that has no children.
func decodeLeaf[T mp4.Box](b box) (leaf T, err error) {
	if b.whole == nil {
		return leaf, errors.New("it lacks a box that every MP4 track has")
	}
	damaged := fmt.Errorf("its %s box is damaged", b.name)
	defer func() {
		if recover() != nil { // mp4ff trusts some of the lengths that it reads
			err = damaged
		}
	}()
	decoded, err := mp4.DecodeBoxSR(0, bits.NewFixedSliceReader(b.whole))
	leaf, ok := decoded.(T)
	if err != nil || !ok {
		return leaf, damaged
	}
	return leaf, nil
}
