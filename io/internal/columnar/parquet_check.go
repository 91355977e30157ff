package columnar

import (
	"cmp"
	"encoding/binary"
	"io"
	"math/bits"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"

	"github.com/integrate/integrate/io/internal/text"
)

// Field numbers in this file are those of the format's parquet.thrift.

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

// listCell stands for the values of a column of lists.
const listCell = "(a list, which is not supported)"

// checkParquetPages walks the header of every page. It returns the chunks that are not to be decoded, with the cell for their rows.
func checkParquetPages(file *io.SectionReader, opened *parquet.File, limits text.Limits) (map[[2]int]string, error) {
	metadata, schema := opened.Metadata(), opened.Schema()
	paths := schema.Columns()
	unread := map[[2]int]string{}
	var decompressed int64
	spend := func(page pageHeader) error {
		if decompressed += page.plain; decompressed > limits.DecompressedBytes {
			return text.PastLimit("bytes once decompressed", limits.DecompressedBytes, "decompressed_bytes")
		}
		return text.Reserve(page.stored+2*page.plain, "a page of the file")
	}
	for i, group := range metadata.RowGroups {
		for j, column := range group.Columns {
			leaf, _ := schema.Lookup(paths[j]...)
			codec := column.MetaData.Codec
			switch {
			case leaf.MaxRepetitionLevel > 0 || group.NumRows == 0:
				unread[[2]int{i, j}] = listCell
				continue
			case codec == format.LZO || codec == format.Lz4: //nolint:staticcheck // older files use it
				return nil, text.Refusal("Parquet's old %s compression is not supported; save the table with Snappy or zstd", codec)
			}
			emptyRows, err := checkChunk(file, column.MetaData, leaf.MaxDefinitionLevel, min(group.NumRows, metadata.NumRows), spend)
			if err != nil {
				return nil, err
			}
			if emptyRows == group.NumRows { // which the library fails to decode
				unread[[2]int{i, j}] = ""
			}
		}
	}
	return unread, nil
}

// checkChunk returns how many rows lie in pages that hold only nulls, and not even a compressed nothing.
func checkChunk(file *io.SectionReader, chunk format.ColumnMetaData, deepestLevel int, rows int64, spend func(pageHeader) error) (emptyRows int64, err error) {
	at := cmp.Or(chunk.DictionaryPageOffset, chunk.DataPageOffset)
	for end := at + chunk.TotalCompressedSize; at < end; {
		page := readPageHeader(file, at, end)
		if !page.possible(file, chunk.Codec, rows) {
			return 0, errImpossibleSize
		}
		if err := spend(page); err != nil {
			return 0, err
		}
		if !page.runsFit(file, chunk.Codec, deepestLevel) {
			return 0, errImpossibleSize
		}
		if at = page.body + page.stored; page.version2 && page.levels == page.stored && page.nulls == page.values {
			emptyRows += page.values
		}
	}
	return emptyRows, nil
}

// pageHeader is what a page declares.
type pageHeader struct {
	body            int64 // where it starts
	plain, stored   int64 // its bytes
	levels          int64 // those that precede the compressed part
	values, entries int64 // of a data page, of a dictionary
	nulls           int64 // among the values, in version 2
	encoding        format.Encoding
	version2        bool
	uncompressed    bool // whatever the column's codec
}

func readPageHeader(file *io.SectionReader, at, end int64) (p pageHeader) {
	const page, dataV1, dictionary, dataV2 = 0, 5, 7, 8
	header := newThrift(file, at, end-at)
	header.walk(page, 0, func(parent, field, value int64) {
		switch [2]int64{parent, field} {
		case [2]int64{page, 2}:
			p.plain = value
		case [2]int64{page, 3}:
			p.stored = value
		case [2]int64{dictionary, 1}:
			p.entries = value
		case [2]int64{dataV1, 1}, [2]int64{dataV2, 1}:
			p.values = value
		case [2]int64{dataV1, 2}, [2]int64{dataV2, 4}:
			p.encoding, p.version2 = format.Encoding(value), parent == dataV2
		case [2]int64{dataV2, 2}:
			p.nulls = value
		case [2]int64{dataV2, 5}, [2]int64{dataV2, 6}:
			p.levels += value
		case [2]int64{dataV2, 7}:
			p.uncompressed = value == 0
		}
	})
	p.body = at + header.read
	return p
}

func (p pageHeader) possible(file *io.SectionReader, codec format.CompressionCodec, rows int64) bool {
	switch {
	case min(p.plain, p.stored, p.levels, p.values, p.entries) < 0, p.stored > file.Size()-p.body, p.levels > p.stored,
		p.plain/mostExpansion > p.stored, p.values > rows, p.entries > 8*p.plain:
		return false
	case p.uncompressed || p.levels == p.stored:
		return true
	case codec == format.Snappy: // which starts with its size
		return newThrift(file, p.body+p.levels, p.stored-p.levels).unsigned() <= uint64(p.plain)
	}
	return codec != format.Zstd || frameFits(file, p.body+p.levels, p.plain)
}

// runsFit reports whether the run-length codes in a data page, which mark its
// nulls and index its dictionary, hold no more values than the page does.
func (p pageHeader) runsFit(file *io.SectionReader, codec format.CompressionCodec, deepestLevel int) bool {
	content := readAt(file, p.body, p.stored)
	levels, content := content[:p.levels], content[p.levels:]
	if !p.uncompressed && len(content) > 0 {
		content = decompress(codec, content, p.plain)
	}
	if p.values == 0 {
		return true
	}
	if !p.version2 && deepestLevel > 0 {
		end := 4 + int(binary.LittleEndian.Uint32(content))
		levels, content = content[4:end], content[end:]
	}
	fits := runsHold(levels, bits.Len(uint(deepestLevel)), p.values)
	switch {
	case len(content) == 0:
	case p.encoding == format.RLEDictionary, p.encoding == format.PlainDictionary: //nolint:staticcheck // older files use it
		return fits && runsHold(content[1:], int(content[0]), p.values)
	case p.encoding == format.RLE:
		return fits && runsHold(content[4:], 1, p.values)
	}
	return fits
}

// decompress panics, like readAt, on damage.
func decompress(codec format.CompressionCodec, stored []byte, size int64) []byte {
	plain := make([]byte, size)
	var err error
	if codec == format.Lz4Raw { // parquet-go answers damaged LZ4 by doubling its buffer without end
		var n int
		n, err = lz4.UncompressBlock(stored, plain)
		plain = plain[:n]
	} else {
		plain, err = parquet.LookupCompressionCodec(codec).Decode(plain[:0], stored)
	}
	if err != nil {
		panic(err)
	}
	return plain
}

func runsHold(runs []byte, width int, values int64) bool {
	const padding = 1 << 16 // writers round the last run up
	for left := uint64(values + padding); len(runs) > 0; {
		header, n := binary.Uvarint(runs)
		count, size := header>>1, uint64(width+7)/8
		if n <= 0 || count > left {
			return false
		}
		if header&1 == 1 { // packed in groups of eight
			count, size = 8*count, count*uint64(width)
		} else if count == 0 {
			size = 0
		}
		left -= min(left, count)
		runs = runs[min(uint64(len(runs)), uint64(n)+size):]
	}
	return true
}
