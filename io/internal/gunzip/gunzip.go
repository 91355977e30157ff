// Package gunzip decompresses gzip (RFC 1951 and 1952). Tables of numbers
// compress into very short matches, on which the general-purpose decoders spend
// most of a run; this one takes each in a few word-sized steps.
package gunzip

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
)

const (
	history    = 32 << 10 // the furthest that a match reaches back
	outputEnd  = history + 256<<10
	inputBytes = 64 << 10
	// lookahead is more input than any one step reads: a block's header takes under 600 bytes.
	lookahead = 1 << 10
	overshoot = 258 + 16 // the longest match, copied in whole words
)

var (
	errCorrupt  = errors.New("invalid compressed data")
	errChecksum = errors.New("wrong checksum")
)

// Reader decompresses a gzip file of one or more members.
type Reader struct {
	source   io.Reader
	step     func(*Reader) error // what comes next in the file
	failure  error
	consumed int64 // bytes before in[0]
	produced int64

	in        [inputBytes + 2*lookahead]byte // zeros follow the end of the file
	at, end   int
	exhausted bool
	bits      uint64 // the next bits of input, lowest first
	count     uint   // how many of them have been taken from in

	out                  [outputEnd + 256 + 16]byte // then every byte value, for symbols
	oldest, served, made int                        // the start of the member, and of what Read has not returned; the end
	checksum, size       uint32

	lastBlock          bool
	storedLeft         int
	lengths, distances table
}

// NewReader returns a Reader of source. Any fault is reported by Read.
func NewReader(source io.Reader) *Reader {
	r := &Reader{source: source, step: (*Reader).member}
	for i := range 256 {
		r.out[outputEnd+i] = byte(i)
	}
	return r
}

// Counts returns how many bytes have been decoded, and how many they gave.
func (r *Reader) Counts() (in, out int64) { return r.consumed + int64(r.at), r.produced }

func (r *Reader) Read(p []byte) (int, error) {
	for r.served == r.made {
		if r.failure != nil {
			return 0, r.failure
		}
		r.failure = r.advance()
	}
	n := copy(p, r.out[r.served:r.made])
	r.served += n
	return n, nil
}

// advance takes one step. A step that fails yields no output.
func (r *Reader) advance() error {
	if r.made >= outputEnd-overshoot {
		gone := r.made - history
		copy(r.out[:], r.out[gone:r.made])
		r.oldest, r.served, r.made = max(0, r.oldest-gone), history, history
	}
	err := r.fill()
	if err == nil {
		err = r.step(r)
	}
	if r.overran() {
		err = io.ErrUnexpectedEOF
	}
	if err != nil {
		r.made = r.served
		return err
	}
	fresh := r.out[r.served:r.made]
	r.checksum, r.size = crc32.Update(r.checksum, crc32.IEEETable, fresh), r.size+uint32(len(fresh))
	r.produced += int64(len(fresh))
	return nil
}

func (r *Reader) overran() bool { return r.at-int(r.count/8) > r.end }

// fill makes lookahead bytes available, be they the zeros after the end.
func (r *Reader) fill() error {
	if r.exhausted || r.end-r.at >= lookahead {
		return nil
	}
	gone := max(0, r.at-8) // align may step back over the bytes held in bits
	r.end = copy(r.in[:], r.in[gone:r.end])
	r.at -= gone
	r.consumed += int64(gone)
	for r.end-r.at < lookahead {
		n, err := r.source.Read(r.in[r.end:inputBytes])
		if r.end += n; errors.Is(err, io.EOF) {
			r.exhausted = true
			clear(r.in[r.end:])
			break
		} else if err != nil {
			return err
		}
	}
	return nil
}

// align drops the rest of the current byte and hands whole bytes back to in.
func (r *Reader) align() {
	r.at -= int(r.count / 8)
	r.bits, r.count = 0, 0
}

// member reads the header of a member, whose optional fields may be of any length.
func (r *Reader) member() error {
	const hasChecksum, hasExtra, hasName, hasComment = 2, 4, 8, 16
	header := r.in[r.at:]
	flags := header[3]
	if r.at += 10; string(header[:3]) != "\x1f\x8b\x08" || flags >= 32 {
		return errCorrupt
	}
	var err error
	if flags&hasExtra != 0 {
		left := int(binary.LittleEndian.Uint16(header[10:])) + 2
		err = r.skipUntil(func(byte) bool { left--; return left == 0 })
	}
	for _, field := range []byte{hasName, hasComment} {
		if flags&field != 0 && err == nil {
			err = r.skipUntil(func(b byte) bool { return b == 0 })
		}
	}
	if flags&hasChecksum != 0 {
		r.at += 2
	}
	r.oldest, r.checksum, r.size, r.step = r.made, 0, 0, (*Reader).block
	return err
}

// skipUntil consumes bytes up to and including the one that last accepts.
func (r *Reader) skipUntil(last func(byte) bool) error {
	for {
		if err := r.fill(); err != nil {
			return err
		}
		if r.at >= r.end {
			return io.ErrUnexpectedEOF
		}
		if r.at++; last(r.in[r.at-1]) {
			return r.fill()
		}
	}
}

func (r *Reader) trailer() error {
	r.align()
	trailer := r.in[r.at:]
	if r.at += 8; binary.LittleEndian.Uint32(trailer) != r.checksum || binary.LittleEndian.Uint32(trailer[4:]) != r.size {
		return errChecksum
	}
	r.step = (*Reader).nextMember
	return nil
}

// nextMember skips the zeros with which archives pad a file.
func (r *Reader) nextMember() error {
	for r.at < r.end && r.in[r.at] == 0 {
		r.at++
	}
	switch {
	case r.at < r.end:
		r.step = (*Reader).member
	case r.exhausted:
		return io.EOF
	}
	return nil
}
