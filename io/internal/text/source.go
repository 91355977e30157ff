// Package text holds what every reader shares: compression, encodings, line
// ends, separators, quotes, titles, numbers and the words for missing.
package text

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

// Options mirrors table.Options.
type Options struct {
	Limits         Limits
	Sheet, Decimal string
}

// Kind is the container of a table once it is decompressed.
type Kind int

// The containers. A workbook is presented as Delimited.
const (
	Delimited Kind = iota
	Arrow
	Parquet
)

// Source is one input, recognised by its content.
type Source struct {
	Name    string
	Kind    Kind
	Options Options
	Traits  []string // what was recognised, such as "gzip" and "UTF-16"

	original   io.Reader
	size       int64 // of original; 0 if unknown
	stored     *meter
	storedRest *bufio.Reader
	plain      *meter // nil unless compressed
	reader     *bufio.Reader
	release    []func()
	workbook   bool

	pending   []byte // read but not yet handed out
	line      int    // lines handed out
	handedOut int64  // bytes handed out
	afterCR   bool
	done      bool
}

// WithFile opens path and passes it to read.
func WithFile[T any](path string, read func(io.Reader) (T, error)) (T, error) {
	var none T
	file, err := os.Open(path)
	if err != nil {
		return none, FileError(path, err)
	}
	defer func() { _ = file.Close() }()
	if info, err := file.Stat(); err == nil && info.IsDir() {
		return none, Errorf(path, 0, "this is a folder; give the path of a file in it")
	}
	return read(file)
}

// Open recognises the content of r. The caller closes the Source.
func Open(r io.Reader, name string, opt Options) (*Source, error) {
	if opt.Decimal != "" && opt.Decimal != "point" && opt.Decimal != "comma" {
		return nil, Errorf(name, 0, "decimal: %s is not known; write point or comma", Show(opt.Decimal))
	}
	opt.Limits = opt.Limits.OrDefault()
	s := &Source{Name: name, Options: opt, original: r, size: sizeOf(r), stored: &meter{reader: r}}
	s.storedRest = bufio.NewReaderSize(s.stored, 64<<10)
	s.reader = s.storedRest
	err := s.decompress()
	if err == nil {
		err = s.recognise()
	}
	if err != nil {
		s.Close()
		return nil, Errorf(name, 0, "%w", err)
	}
	return s, nil
}

// Close releases the decoders, but not the reader given to Open.
func (s *Source) Close() {
	for _, release := range s.release {
		release()
	}
}

// Format lists what was recognised, such as "gzip, UTF-16, semicolons".
func (s *Source) Format() string { return strings.Join(s.Traits, ", ") }

// sizeOf returns the length of a file or buffer that is still at its start, else 0.
func sizeOf(r io.Reader) int64 {
	if seeker, ok := r.(io.Seeker); ok {
		if at, err := seeker.Seek(0, io.SeekCurrent); err != nil || at != 0 {
			return 0
		}
	}
	switch r := r.(type) {
	case interface{ Stat() (fs.FileInfo, error) }:
		if info, err := r.Stat(); err == nil && info.Mode().IsRegular() {
			return info.Size()
		}
	case interface{ Size() int64 }:
		return r.Size()
	}
	return 0
}

// decompress unwraps gzip and zstd; twice, as browsers sometimes compress a .gz again.
func (s *Source) decompress() error {
	for range 2 {
		start, _ := s.reader.Peek(4) // a failure comes back at the next read
		layer := &meter{limit: s.Options.Limits.DecompressedBytes}
		switch {
		case bytes.HasPrefix(start, []byte("\x1f\x8b")):
			decoder, err := gzip.NewReader(s.reader)
			if err != nil {
				return Damaged("gzip", err)
			}
			layer.reader, layer.format = decoder, "gzip"
		case string(start) == "\x28\xb5\x2f\xfd", string(start) == "\x50\x2a\x4d\x18":
			decoder, err := zstd.NewReader(s.reader, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(128<<20))
			if err != nil {
				return Damaged("zstd", err)
			}
			s.release = append(s.release, decoder.Close)
			layer.reader, layer.format = decoder, "zstd"
		default:
			return nil
		}
		s.Traits = append(s.Traits, layer.format)
		s.plain, s.reader = layer, bufio.NewReader(layer)
	}
	return nil
}

// Damaged words the failure of a decoder. A LimitError passes through.
func Damaged(format string, cause error) error {
	if _, ok := errors.AsType[*LimitError](cause); ok {
		return cause
	}
	return fmt.Errorf("the %s data are damaged or cut short (%w); download or save the file again", format, cause)
}

// unreadable lists formats that people will try, with the way out of each.
var unreadable = []struct{ magic, remedy string }{
	{"FEA1", "this is Feather V1; convert it in R with arrow::write_feather(arrow::read_feather(old), new)"},
	{"\xd0\xcf\x11\xe0", "this is an old .xls or a password-protected workbook; save it as plain .xlsx or as text"},
	{"\x89HDF", "this is HDF5 (.h5, .gctx, .h5ad); export the table as text or Arrow"},
	{"\xfd7zXZ", "this is compressed with xz; unpack it, or use gzip or zstd"},
	{"BZh91AY", "this is compressed with bzip2; unpack it, or use gzip or zstd"},
	{"X\n\x00\x00", "this is an R .rds file; in R, save the table with write.table or arrow::write_feather"},
	{"RDX", "this is an .RData file; in R, save the table with write.table or arrow::write_feather"},
	{"version https://git-lfs", "this is a Git LFS pointer, not the data; fetch them with git lfs pull"},
	{"<!DOCTYPE", "this is a web page, not a table; download the file again"},
	{"<!doctype", "this is a web page, not a table; download the file again"},
	{"<html", "this is a web page, not a table; download the file again"},
}

func (s *Source) recognise() error {
	peeked, err := s.reader.Peek(512)
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	start := string(peeked)
	binary := strings.Contains(start, "\x00")
	for _, format := range unreadable {
		if strings.HasPrefix(start, format.magic) && (binary || len(format.magic) > 4) {
			return errors.New(format.remedy)
		}
	}
	switch {
	case strings.HasPrefix(start, "ARROW1\x00"), strings.HasPrefix(start, "\xff\xff\xff\xff"):
		s.Kind, s.Traits = Arrow, append(s.Traits, "Arrow")
	case strings.HasPrefix(start, "PAR1") && (binary || strings.HasPrefix(start, "PAR1\x15")):
		s.Kind, s.Traits = Parquet, append(s.Traits, "Parquet")
	case strings.HasPrefix(start, "PK\x03\x04"):
		return s.openZip()
	case binary && len(start) > 262 && start[257:262] == "ustar":
		return errors.New("this is a tar archive; unpack it and give the path of the table, or of the folder for a GDC download")
	default:
		return s.decode(start)
	}
	return nil
}

// Whole gives random access to the decompressed content. Only what is not a
// plain file is held in memory.
func (s *Source) Whole() (*io.SectionReader, error) {
	if file, ok := s.original.(io.ReaderAt); ok && s.plain == nil && s.size > 0 {
		return io.NewSectionReader(file, 0, s.size), nil
	}
	if s.plain != nil {
		s.plain.limit = s.Options.Limits.InMemory().DecompressedBytes
	}
	content, err := io.ReadAll(s.reader)
	return io.NewSectionReader(bytes.NewReader(content), 0, int64(len(content))), err
}

// Progress estimates the share of the input that has been handed out as
// lines. It is 0 where the size is unknown.
func (s *Source) Progress() float64 {
	if s.size == 0 || s.workbook {
		return 0
	}
	if s.done && len(s.pending) == 0 {
		return 1
	}
	used := s.stored.count - int64(s.storedRest.Buffered())
	yielded := s.handedOut + int64(len(s.pending))
	return float64(used) / float64(s.size) * float64(s.handedOut) / float64(max(1, yielded))
}

// meter counts bytes. Around a decompressor it also enforces the limit and words failures.
type meter struct {
	reader       io.Reader
	format       string
	count, limit int64
	failure      error
}

func (m *meter) Read(p []byte) (int, error) {
	if m.failure != nil {
		return 0, m.failure
	}
	n, err := m.reader.Read(p)
	m.count += int64(n)
	switch {
	case m.format == "":
	case m.count > m.limit:
		err = PastLimit("bytes once decompressed", m.limit, "decompressed_bytes")
	case err != nil && !errors.Is(err, io.EOF):
		err = Damaged(m.format, err)
	}
	m.failure = err
	return n, err
}
