package text

import (
	"bufio"
	"compress/bzip2"
	"errors"
	"io"
	"strings"
	"sync/atomic"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/mikelolasagasti/xz"
)

// widestWindow bounds the memory that a decompressor may ask for. It is above any preset of zstd and xz.
const widestWindow = 128 << 20

// compression names the format of data that start with the given bytes, or returns "".
func compression(start string) string {
	switch {
	case strings.HasPrefix(start, "\x1f\x8b"):
		return "gzip"
	case strings.HasPrefix(start, "\x28\xb5\x2f\xfd"), strings.HasPrefix(start, "\x50\x2a\x4d\x18"):
		return "zstd"
	case strings.HasPrefix(start, "\xfd7zXZ"):
		return "xz"
	case len(start) > 4 && start[:3] == "BZh" && (strings.HasPrefix(start[4:], "1AY&SY") || start[4] == 0x17):
		return "bzip2"
	}
	return ""
}

// decompress goes on with what the content decompresses to.
func (s *Source) decompress(format string) (err error) {
	var plain io.Reader
	switch format {
	case "gzip":
		plain, err = newGzipMembers(s.reader)
	case "bzip2":
		plain = bzip2.NewReader(s.reader)
	case "xz":
		plain, err = xz.NewReader(s.reader, widestWindow)
	case "zstd":
		var decoder *zstd.Decoder
		if decoder, err = zstd.NewReader(s.reader, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(widestWindow)); err == nil {
			plain, s.release = decoder, append(s.release, decoder.Close)
		}
	}
	if err != nil {
		return failureOf(format, err)
	}
	s.Traits = append(s.Traits, format)
	s.enter(plain, format)
	return nil
}

// enter goes on with an inner layer of the file, within the limit on its size.
func (s *Source) enter(inner io.Reader, format string) {
	s.plain = &meter{reader: inner, format: format, limit: s.Options.Limits.DecompressedBytes}
	s.reader = bufio.NewReader(s.plain)
}

// failureOf tells the settings that a decompressor refuses from damage.
func failureOf(format string, cause error) error {
	for _, refusal := range []error{zstd.ErrWindowSizeExceeded, zstd.ErrDecoderSizeExceeded, zstd.ErrUnknownDictionary, xz.ErrMemlimit, xz.ErrOptions, xz.ErrUnsupportedCheck} {
		if errors.Is(cause, refusal) {
			return Refusal("these %s settings are not supported (%w); unpack the file, or compress it with the usual ones", format, cause)
		}
	}
	return Damaged(format, cause)
}

// gzipMembers reads joined gzip files as one. Like gzip itself, it passes over
// the zeros with which some programs fill the last block.
type gzipMembers struct {
	packed *bufio.Reader
	member *gzip.Reader
}

func newGzipMembers(packed *bufio.Reader) (io.Reader, error) {
	member, err := gzip.NewReader(packed)
	if err != nil {
		return nil, err
	}
	member.Multistream(false)
	return &gzipMembers{packed, member}, nil
}

func (g *gzipMembers) Read(p []byte) (int, error) {
	for {
		n, err := g.member.Read(p)
		if !errors.Is(err, io.EOF) {
			return n, err
		}
		if err := g.nextMember(); err != nil || n > 0 {
			return n, err
		}
	}
}

func (g *gzipMembers) nextMember() error {
	for {
		next, err := g.packed.Peek(1)
		if err != nil {
			return err
		}
		if next[0] != 0 {
			break
		}
		_, _ = g.packed.Discard(1) // it was just seen
	}
	if err := g.member.Reset(g.packed); errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	} else if err != nil {
		return err
	}
	g.member.Multistream(false)
	return nil
}

// meter counts bytes. Around a decompressor it also enforces the limit and words failures.
type meter struct {
	reader       io.Reader
	format       string
	count, limit int64
	failure      error
	tally        *tally
}

// tally adds to a total how far a file has been read, in however many passes.
type tally struct {
	total    *atomic.Int64
	furthest int64
}

func (t *tally) reach(at int64) {
	if t != nil && t.total != nil && at > t.furthest {
		t.total.Add(at - t.furthest)
		t.furthest = at
	}
}

func (m *meter) Read(p []byte) (int, error) {
	if m.failure != nil {
		return 0, m.failure
	}
	n, err := m.reader.Read(p)
	m.count += int64(n)
	m.tally.reach(m.count)
	switch {
	case m.format == "":
	case m.count > m.limit:
		err = PastLimit("bytes once decompressed", m.limit, "decompressed_bytes")
	case err != nil && !errors.Is(err, io.EOF):
		err = failureOf(m.format, err)
	}
	m.failure = err
	return n, err
}
