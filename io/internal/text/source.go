// Package text holds what every reader shares: compression, archives, encodings,
// line ends, separators, quotes, titles, numbers and the words for missing.
package text

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"io/fs"
	"regexp"
	"strings"
	"sync/atomic"
)

// Options mirrors table.Options.
type Options struct {
	Limits         Limits
	Sheet, Decimal string
	Counted        *atomic.Int64  // if set, grows by the stored bytes that are read
	Usual          *regexp.Regexp // the member to take from an archive of several, if none is named
}

// Kind is the container of a table once it is unpacked.
type Kind int

// The containers. A workbook is presented as Delimited.
const (
	Delimited Kind = iota
	Arrow
	Parquet
)

// Source is one input, recognised by its content.
type Source struct {
	Name     string // continued into the archive, if the table came in one
	Kind     Kind
	Options  Options
	Traits   []string // what was recognised, such as "gzip" and "UTF-16"
	Warnings []string // about the container

	input      *io.SectionReader // nil if it can be read only once
	inside     string            // the path followed into archives
	size       int64             // of what stored counts; 0 if unknown
	stored     *meter            // the file, or the member of an archive
	storedRest *bufio.Reader
	plain      *meter            // the innermost layer; nil unless compressed or in an archive
	held       *io.SectionReader // what Whole made of plain
	reader     *bufio.Reader
	release    []func()
	workbook   bool

	joiner    joiner // set once the separator is known
	pending   []byte // read but not yet handed out
	line      int    // lines handed out
	handedOut int64  // bytes handed out
	afterCR   bool
	done      bool
}

// Open recognises the content of r. The caller closes the Source.
func Open(r io.Reader, name string, opt Options) (*Source, error) {
	if opt.Decimal != "" && opt.Decimal != "point" && opt.Decimal != "comma" {
		return nil, Errorf(name, 0, "decimal: %s is not known; write point or comma", Show(opt.Decimal))
	}
	s, _, err := openPacked(r, name, opt, false)
	if err != nil {
		return nil, err
	}
	if err := s.recognise(); err != nil {
		s.Close()
		return nil, Errorf(s.Name, 0, "%w", err)
	}
	return s, nil
}

func openPacked(r io.Reader, name string, opt Options, stopAtArchive bool) (*Source, *archive, error) {
	opt.Limits = opt.Limits.OrDefault()
	wanted := ""
	if in, ok := r.(inArchive); ok {
		r, name, wanted = in.File, in.Name(), in.wanted
	}
	share := &tally{total: opt.Counted}
	for {
		s := &Source{Name: name, Options: opt, size: sizeOf(r), stored: &meter{reader: r, tally: share}}
		if file, ok := r.(io.ReaderAt); ok && s.size > 0 {
			s.input = io.NewSectionReader(file, 0, s.size)
		}
		s.storedRest = bufio.NewReaderSize(s.stored, 64<<10)
		s.reader = s.storedRest
		a, err := s.unpack(wanted, stopAtArchive)
		if err == nil {
			return s, a, nil
		}
		s.Close()
		again, ok := errors.AsType[restart](err)
		if !ok {
			return nil, nil, Errorf(s.Name, 0, "%w", err)
		}
		r, wanted = again.input, again.wanted
	}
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

// peek returns the first bytes of the present layer, enough to tell its format by.
func (s *Source) peek() (string, error) {
	start, err := s.reader.Peek(512)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return string(start), err
}

// Whole gives random access to the unpacked content. Only what is not a
// plain file is held in memory.
func (s *Source) Whole() (*io.SectionReader, error) {
	switch {
	case s.plain == nil && s.input != nil:
		return io.NewSectionReader(s.input, 0, s.input.Size()), nil
	case s.held != nil:
		return s.held, nil
	case s.plain != nil:
		s.plain.limit = s.Options.Limits.InMemory().DecompressedBytes
	}
	var content bytes.Buffer
	for room := int64(64 << 10); ; room = int64(content.Len()) {
		if err := Reserve(int64(content.Len())+room, "the unpacked file"); err != nil {
			return nil, err
		}
		content.Grow(int(room) + bytes.MinRead)
		if _, err := io.CopyN(&content, s.reader, room); errors.Is(err, io.EOF) {
			s.held = io.NewSectionReader(bytes.NewReader(content.Bytes()), 0, int64(content.Len()))
			return s.held, nil
		} else if err != nil {
			return nil, err
		}
	}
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
