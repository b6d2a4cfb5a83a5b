package container

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"time"

	"github.com/Eyevinn/mp4ff/aac"
	"github.com/Eyevinn/mp4ff/mp4"
)

// mp4Track is a trak box, with the defaults that its fragments rely on and what has been read of them.
type mp4Track struct {
	entries   []box // sample descriptions
	video     bool
	timescale int64
	shift     time.Duration // from composition time to presentation time
	defaults  *mp4.TrexBox

	description uint32 // the entry in use, from 1; 0 before the first fragment
	decodeTime  int64
	samples     []Sample
}

// readTracks returns the picture and sound tracks of a moov box by their IDs.
func readTracks(moov box) (map[uint32]*mp4Track, error) {
	tracks := map[uint32]*mp4Track{}
	for _, trak := range moov.children("trak") {
		tkhd, err1 := decodeLeaf[*mp4.TkhdBox](trak.find("tkhd"))
		mdhd, err2 := decodeLeaf[*mp4.MdhdBox](trak.find("mdia", "mdhd"))
		hdlr, err3 := decodeLeaf[*mp4.HdlrBox](trak.find("mdia", "hdlr"))
		if err := cmp.Or(err1, err2, err3); err != nil {
			return nil, err
		}
		if hdlr.HandlerType != "vide" && hdlr.HandlerType != "soun" {
			continue
		}
		if mdhd.Timescale == 0 {
			return nil, errors.New("its timescale is zero")
		}
		track := &mp4Track{video: hdlr.HandlerType == "vide", timescale: int64(mdhd.Timescale), defaults: &mp4.TrexBox{}}
		track.entries, _ = splitBoxes(trak.find("mdia", "minf", "stbl", "stsd").after(8).body) // a lost entry is reported when used
		if elst, err := decodeLeaf[*mp4.ElstBox](trak.find("edts", "elst")); err == nil {
			track.shift = editShift(elst, moov, track.timescale)
		}
		tracks[tkhd.TrackID] = track
	}
	for _, b := range moov.find("mvex").children("trex") {
		if trex, err := decodeLeaf[*mp4.TrexBox](b); err == nil && tracks[trex.TrackID] != nil {
			tracks[trex.TrackID].defaults = trex
		}
	}
	return tracks, nil
}

// editShift reads the edit lists that DASH allows: empty edits, then one that runs to the end.
func editShift(elst *mp4.ElstBox, moov box, timescale int64) time.Duration {
	var shift time.Duration
	mvhd, err := decodeLeaf[*mp4.MvhdBox](moov.find("mvhd"))
	for _, edit := range elst.Entries {
		if edit.MediaTime >= 0 {
			return shift - fromTicks(edit.MediaTime, timescale)
		}
		if err == nil && mvhd.Timescale > 0 {
			shift += fromTicks(int64(edit.SegmentDuration), int64(mvhd.Timescale))
		}
	}
	return shift
}

// The lengths of the fields before a sample entry's child boxes.
const (
	visualFields = 78
	audioFields  = 28
)

// describe reads the sample description that is in use.
func (t *mp4Track) describe() (Track, error) {
	if uint64(t.description) > uint64(len(t.entries)) {
		return Track{}, errors.New("it lacks a sample description")
	}
	entry := t.entries[t.description-1]
	switch {
	case entry.name == "encv" || entry.name == "enca":
		return Track{}, errEncrypted
	case t.video && len(entry.body) >= visualFields:
		return describeVideo(entry)
	case !t.video && len(entry.body) >= audioFields:
		return describeSound(entry)
	}
	return Track{}, errors.New("its sample description is damaged")
}

func describeVideo(entry box) (Track, error) {
	track := Track{Width: int(binary.BigEndian.Uint16(entry.body[24:])), Height: int(binary.BigEndian.Uint16(entry.body[26:]))}
	inner := entry.after(visualFields)
	switch entry.name {
	case "avc1", "avc2", "avc3", "avc4", "svc1", "svc2":
		track.Codec, track.Config, track.ScalableConfig = H264, inner.find("avcC").body, inner.find("svcC").body
	case "hvc1", "hev1":
		track.Codec, track.Config = HEVC, inner.find("hvcC").body
	case "av01":
		track.Codec, track.Config = AV1, inner.find("av1C").body
	case "vp08":
		track.Codec = VP8
	case "vp09":
		track.Codec = VP9
	default:
		return Track{}, unsupported(entry.name)
	}
	return track, nil
}

func describeSound(entry box) (Track, error) {
	track := Track{Channels: int(binary.BigEndian.Uint16(entry.body[16:])), SampleRate: int(binary.BigEndian.Uint16(entry.body[24:]))}
	inner := entry.after(audioFields)
	switch entry.name {
	case "mp4a":
		esds, err := decodeLeaf[*mp4.EsdsBox](inner.find("esds"))
		if err != nil {
			return Track{}, err
		}
		if esds.DecConfigDescriptor == nil || esds.DecConfigDescriptor.DecSpecificInfo == nil {
			return Track{}, unsupported("MPEG audio other than AAC")
		}
		track.Codec, track.Config = AAC, esds.DecConfigDescriptor.DecSpecificInfo.DecConfig
		// The entry's own fields are often placeholders: two channels, and no rate above 65535.
		if config, err := aac.DecodeAudioSpecificConfig(bytes.NewReader(track.Config)); err == nil {
			track.SampleRate = max(config.SamplingFrequency, config.ExtensionFrequency)
			if n := int(config.ChannelConfiguration); n >= 1 && n <= 6 && !config.PSPresentFlag {
				track.Channels = n
			}
		}
	case "Opus":
		dops, err := decodeLeaf[*mp4.DopsBox](inner.find("dOps"))
		if err != nil {
			return Track{}, err
		}
		track.Codec, track.Config, track.Channels = Opus, opusHead(dops), int(dops.OutputChannelCount)
		track.SampleRate, track.Delay = opusRate, fromTicks(int64(dops.PreSkip), opusRate)
	default:
		return Track{}, unsupported(entry.name)
	}
	return track, nil
}

const opusRate = 48000

// opusHead respells a dOps box as the identification header of RFC 7845, section 5.1.
func opusHead(dops *mp4.DopsBox) []byte {
	head := append([]byte("OpusHead"), 1, dops.OutputChannelCount)
	head = binary.LittleEndian.AppendUint16(head, dops.PreSkip)
	head = binary.LittleEndian.AppendUint32(head, dops.InputSampleRate)
	head = binary.LittleEndian.AppendUint16(head, uint16(dops.OutputGain))
	head = append(head, dops.ChannelMappingFamily)
	if dops.ChannelMappingFamily != 0 {
		head = append(append(head, dops.StreamCount, dops.CoupledCount), dops.ChannelMapping...)
	}
	return head
}

func unsupported(codec string) error {
	return fmt.Errorf("its codec, %q, is not supported", codec)
}
