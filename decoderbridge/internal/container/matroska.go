package container

import (
	"encoding/binary"
	"io"
	"math"
	"time"
)

// tick is the unit of the timestamps that are written.
const tick = time.Millisecond

// MatroskaWriter writes a live Matroska stream, for a pipe. It never seeks,
// holds nothing back and copies no sample. It is not safe for concurrent use.
type MatroskaWriter struct {
	blocks blockWriter
	tracks []Track
}

// NewMatroskaWriter writes the header of a stream of the given tracks. The
// stream has no trailer: it ends when w is closed.
func NewMatroskaWriter(w io.Writer, tracks ...Track) (*MatroskaWriter, error) {
	header := appendTracks(appendInfo(segmentStart(), 0), tracks)
	if _, err := w.Write(header); err != nil {
		return nil, err
	}
	return &MatroskaWriter{blocks: blockWriter{w: w}, tracks: tracks}, nil
}

// Write writes a sample of the track with the given index. A time before zero,
// after the track's Delay has been added, is written as zero.
func (m *MatroskaWriter) Write(track int, s Sample) error {
	at := blockTime(m.tracks[track], s)
	if !m.blocks.reaches(at) {
		m.blocks.startCluster(at)
	}
	return m.blocks.write(track, at, s)
}

func blockTime(track Track, s Sample) int64 {
	return max(0, int64((s.PTS+track.Delay).Round(tick)/tick))
}

// blockWriter writes samples as simple blocks, in clusters of unknown size.
type blockWriter struct {
	w       io.Writer
	written int64
	open    bool   // there is a cluster
	cluster int64  // its timestamp
	headers []byte // what goes before the next sample
}

// reaches reports whether a block's 16-bit offset from the cluster can give the time.
func (b *blockWriter) reaches(at int64) bool {
	return b.open && at-b.cluster >= math.MinInt16 && at-b.cluster <= math.MaxInt16
}

func (b *blockWriter) startCluster(at int64) {
	b.open, b.cluster = true, at
	b.headers = appendHeader(b.headers, idCluster, unknownSize)
	b.headers = binary.BigEndian.AppendUint64(appendHeader(b.headers, idTimestamp, 8), uint64(at))
}

func (b *blockWriter) write(track int, at int64, s Sample) error {
	var flags byte
	if s.Key {
		flags = keyFlag
	}
	offset := at - b.cluster
	headers := appendHeader(b.headers, idSimpleBlock, uint64(4+len(s.Data)))
	headers = append(headers, 0x80|byte(track+1), byte(offset>>8), byte(offset), flags)
	b.headers = headers[:0]
	b.written += int64(len(headers) + len(s.Data))
	if _, err := b.w.Write(headers); err != nil {
		return err
	}
	_, err := b.w.Write(s.Data)
	return err
}

// segmentStart returns the EBML header and that of a segment of unknown size.
func segmentStart() []byte {
	header := appendElement(nil, idEBML, struct {
		EBMLDocType            string
		EBMLDocTypeVersion     uint64
		EBMLDocTypeReadVersion uint64
	}{"matroska", 4, 2})
	return appendHeader(header, idSegment, unknownSize)
}

func appendInfo(b []byte, duration time.Duration) []byte {
	return appendElement(b, idInfo, info{uint64(tick), "groupcast", "groupcast", float64(duration) / float64(tick)})
}

func appendTracks(b []byte, tracks []Track) []byte {
	const videoType, audioType = 1, 2
	var list trackList
	for i, track := range tracks {
		entry := trackEntry{
			TrackNumber: uint64(i + 1), TrackUID: uint64(i + 1), Language: "und",
			CodecID: string(track.Codec), CodecPrivate: track.Config,
			CodecDelay: uint64(track.Delay), DefaultDuration: uint64(track.FrameDuration),
		}
		if track.Codec.IsVideo() {
			entry.TrackType, entry.Video = videoType, &videoEntry{PixelWidth: uint64(track.Width), PixelHeight: uint64(track.Height)}
		} else {
			entry.TrackType, entry.Audio = audioType, &audioEntry{SamplingFrequency: float64(track.SampleRate), Channels: uint64(track.Channels)}
		}
		switch track.Codec {
		case I420:
			entry.Video.ColourSpace = []byte("I420")
		case PCM:
			entry.Audio.BitDepth = 16
		case Opus:
			entry.SeekPreRoll = uint64(80 * time.Millisecond) // RFC 7845, section 4.6
		}
		list.TrackEntry = append(list.TrackEntry, entry)
	}
	return appendElement(b, idTracks, list)
}
