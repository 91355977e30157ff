package columnar

import (
	"bufio"
	"encoding/binary"
	"io"

	"github.com/parquet-go/parquet-go/format"

	"github.com/integrate/integrate/io/internal/text"
)

// As with Arrow, the sizes that a Parquet file declares are checked before the
// library allocates them. Field numbers are those of the format's parquet.thrift.

// checkParquetFooter walks the footer, which proves that its lists and strings fit in the file.
func checkParquetFooter(file *io.SectionReader) error {
	tail := readAt(file, file.Size()-8, 8)
	length := int64(binary.LittleEndian.Uint32(tail))
	if string(tail[4:]) != "PAR1" || length > file.Size()-12 {
		return io.ErrUnexpectedEOF
	}
	const schema, children = 2, 5
	possible := true
	newThrift(file, file.Size()-8-length, length).walk(0, 0, func(parent, field, value int64) {
		possible = possible && (parent != schema || field != children || value >= 0 && value < length)
	})
	if !possible {
		return errImpossibleSize
	}
	return nil
}

// checkParquetPages walks the header of every page.
func checkParquetPages(file *io.SectionReader, metadata *format.FileMetaData, limits text.Limits) error {
	const plainSize, storedSize, dictionaryHeader = 2, 3, 7
	var decompressed int64
	for _, group := range metadata.RowGroups {
		for _, column := range group.Columns {
			at := column.MetaData.DataPageOffset
			if dictionary := column.MetaData.DictionaryPageOffset; dictionary != 0 {
				at = dictionary
			}
			for end := at + column.MetaData.TotalCompressedSize; at < end; {
				var plain, stored, values, entries int64
				header := newThrift(file, at, end-at)
				header.walk(0, 0, func(parent, field, value int64) {
					switch {
					case parent == 0 && field == plainSize:
						plain = value
					case parent == 0 && field == storedSize:
						stored = value
					case parent == dictionaryHeader && field == 1:
						entries = value
					case parent != 0 && field == 1:
						values = value
					}
				})
				at += header.read + stored
				if min(plain, stored, values, entries) < 0 || at > file.Size() || plain/mostExpansion > stored ||
					values > min(group.NumRows, metadata.NumRows) || entries > 8*plain {
					return errImpossibleSize
				}
				if decompressed += plain; decompressed > limits.DecompressedBytes {
					return text.PastLimit("bytes once decompressed", limits.DecompressedBytes, "decompressed_bytes")
				}
			}
		}
	}
	return nil
}

// thrift reads Thrift's compact protocol without allocating. Like readAt, it panics at the end of its input.
type thrift struct {
	in   *bufio.Reader
	read int64
}

func newThrift(file *io.SectionReader, at, length int64) *thrift {
	return &thrift{in: bufio.NewReaderSize(io.NewSectionReader(file, at, length), 512)}
}

func (t *thrift) nextByte() byte {
	b, err := t.in.ReadByte()
	if err != nil {
		panic(io.ErrUnexpectedEOF)
	}
	t.read++
	return b
}

func (t *thrift) unsigned() (n uint64) {
	for shift := 0; ; shift += 7 {
		b := t.nextByte()
		if n |= uint64(b&0x7f) << shift; b < 0x80 {
			return n
		}
	}
}

func (t *thrift) signed() int64 {
	n := t.unsigned()
	return int64(n>>1) ^ -int64(n&1)
}

// walk reads the struct held in field parent, and visits the integers in it at any depth.
func (t *thrift) walk(parent int64, depth int, visit func(parent, field, value int64)) {
	const isTrue, isFalse = 1, 2
	for field := int64(0); ; {
		b := t.nextByte()
		if b == 0 {
			return
		}
		if field += int64(b >> 4); b>>4 == 0 {
			field = t.signed()
		}
		if kind := b & 15; kind != isTrue && kind != isFalse {
			t.value(kind, parent, field, depth, visit)
		}
	}
}

func (t *thrift) value(kind byte, parent, field int64, depth int, visit func(parent, field, value int64)) {
	if depth > 32 {
		panic(errImpossibleSize)
	}
	var skip uint64
	switch kind {
	case 1, 2, 3: // a bool in a list, a byte
		skip = 1
	case 4, 5, 6: // integers
		visit(parent, field, t.signed())
	case 7: // a double
		skip = 8
	case 8: // a string
		skip = t.unsigned()
	case 9, 10: // a list, a set
		b := t.nextByte()
		count := uint64(b >> 4)
		if count == 15 {
			count = t.unsigned()
		}
		for range count {
			t.value(b&15, parent, field, depth+1, visit)
		}
	case 12:
		t.walk(field, depth+1, visit)
	default:
		panic(errImpossibleSize)
	}
	for range skip {
		t.nextByte()
	}
}
