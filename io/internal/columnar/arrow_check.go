package columnar

import (
	"encoding/binary"
	"errors"
	"io"

	"github.com/integrate/integrate/io/internal/text"
)

const arrowMagic = "ARROW1"

// arrowCheck holds every size that an Arrow file declares against the size of the file.
// Slot numbers are those of the format's File.fbs, Message.fbs and Schema.fbs.
type arrowCheck struct {
	file                   *io.SectionReader
	limits                 text.Limits
	rows, columns          int
	fieldsLeft             int // stops a schema that refers to itself
	views, dictionaryViews int // string views, each of which has a count of buffers in a batch
	decompressed           int64
	unclosed               bool // a stream that ends without its closing mark
}

// wholeFile checks the footer of an IPC file and the messages that it points to.
func (c *arrowCheck) wholeFile() error {
	const blockBytes = 24
	tail := readAt(c.file, c.file.Size()-10, 10)
	if string(tail[4:]) != arrowMagic {
		return io.ErrUnexpectedEOF
	}
	length := int64(binary.LittleEndian.Uint32(tail))
	footer := flatTable{readAt(c.file, c.file.Size()-10-length, length), 0}.follow(0)
	if err := c.schema(footer.follow(footer.slot(1))); err != nil {
		return err
	}
	for _, slot := range []int{2, 3} { // dictionaries, record batches
		first, count := footer.vector(slot, blockBytes)
		for i := range count {
			block := first + blockBytes*i
			at, metadataLength := footer.int64At(block), int64(int32(footer.int64At(block+8)))
			body, end, err := c.message(at)
			if err != nil {
				return err
			}
			if body != at+metadataLength || end != body+footer.int64At(block+16) {
				return errImpossibleSize
			}
		}
	}
	return nil
}

// wholeStream checks every message. A stream may end after any of them, without its closing mark.
func (c *arrowCheck) wholeStream() error {
	for at := int64(0); ; {
		body, end, err := c.message(at)
		if err != nil || body == 0 {
			return err
		}
		if at = end; at == c.file.Size() {
			c.unclosed = true
			return nil
		}
	}
}

// message checks one message and returns where its body starts and ends: at 0 for the closing mark.
func (c *arrowCheck) message(at int64) (body, end int64, err error) {
	const schema, dictionaryBatch, recordBatch = 1, 2, 3
	length := int64(binary.LittleEndian.Uint32(readAt(c.file, at, 4)))
	if at += 4; length == 0xffffffff { // the real length follows
		length = int64(binary.LittleEndian.Uint32(readAt(c.file, at, 4)))
		at += 4
	}
	if length == 0 {
		return 0, 0, nil
	}
	message := flatTable{readAt(c.file, at, length), 0}.follow(0)
	body, bodyLength := at+length, message.integer(3)
	if bodyLength < 0 || bodyLength > c.file.Size()-body {
		return 0, 0, io.ErrUnexpectedEOF
	}
	message.vector(4, 4)
	header := message.follow(message.slot(2))
	switch message.b[message.slot(1)] {
	case schema:
		err = c.schema(header)
	case dictionaryBatch:
		err = c.batch(header.follow(header.slot(1)), c.dictionaryViews, body, bodyLength)
	case recordBatch:
		if err = c.batch(header, c.views, body, bodyLength); err == nil {
			c.rows += int(header.integer(0))
			err = c.limits.Check(c.rows, c.columns-1)
		}
	default:
		err = errors.New("a message of an unknown kind")
	}
	return body, body + bodyLength, err
}

func (c *arrowCheck) schema(schema flatTable) error {
	c.fieldsLeft = len(schema.b) / 4
	c.columns = c.fields(schema, 1, 2, 0)
	return c.limits.Check(0, c.columns-1)
}

// fields checks the children and the metadata of a schema or a field, and counts the children.
func (c *arrowCheck) fields(parent flatTable, childSlot, metadataSlot, depth int) int {
	const decimalType, unionType, binaryView, stringView = 7, 14, 23, 24
	parent.vector(metadataSlot, 4)
	first, count := parent.vector(childSlot, 4)
	if c.fieldsLeft -= count; c.fieldsLeft < 0 || depth > 32 {
		panic(errImpossibleSize)
	}
	for i := range count {
		field := parent.follow(first + 4*i)
		switch kind := field.b[field.slot(2)]; {
		case kind == decimalType: // the library works with as many digits as the precision and scale say
			decimal := field.follow(field.slot(3))
			if at := decimal.slot(2); at > 0 && (decimal.b[at] == 32 || decimal.b[at] == 64) {
				panic(text.Refusal("Arrow's decimals of 32 and 64 bits are not supported; save the columns as floats"))
			}
			for _, at := range []int{decimal.slot(0), decimal.slot(1)} {
				if at > 0 && binary.LittleEndian.Uint32(decimal.b[at:])+128 > 256 {
					panic(errImpossibleSize)
				}
			}
		case kind == unionType:
			field.follow(field.slot(3)).vector(1, 4)
		case kind != binaryView && kind != stringView:
		case field.slot(4) > 0:
			c.dictionaryViews = 1
		default:
			c.views++
		}
		c.fields(field, 5, 6, depth+1)
	}
	return count
}

func (c *arrowCheck) batch(batch flatTable, views int, body, bodyLength int64) error {
	compressed := batch.slot(3) > 0
	size := int64(0) // once decompressed
	first, count := batch.vector(2, 16)
	for i := range count {
		offset, length := batch.int64At(first+16*i), batch.int64At(first+16*i+8)
		if offset < 0 || length < 0 || length > bodyLength-offset {
			return errImpossibleSize
		}
		if compressed && length > 0 {
			declared := int64(binary.LittleEndian.Uint64(readAt(c.file, body+offset, 8)))
			if declared < -1 || declared/mostExpansion > length || declared >= 0 && !frameFits(c.file, body+offset+8, declared) {
				return errImpossibleSize
			}
			length = max(length, declared)
		}
		size += length
	}
	if c.decompressed += size; c.decompressed > c.limits.DecompressedBytes {
		return text.PastLimit("bytes once decompressed", c.limits.DecompressedBytes, "decompressed_bytes")
	}
	// A value takes at least a bit.
	possible := func(values int64) bool { return values >= 0 && values <= 8*size }
	first, count = batch.vector(1, 16)
	for i := range count {
		if !possible(batch.int64At(first + 16*i)) {
			return errImpossibleSize
		}
	}
	if !possible(batch.integer(0)) {
		return errImpossibleSize
	}
	if err := checkViews(batch, views); err != nil {
		return err
	}
	return reserveBatch(batch.integer(0), 0, bodyLength+size)
}

func checkViews(batch flatTable, views int) error {
	first, count := batch.vector(4, 8)
	if first > 0 && count < views {
		return errImpossibleSize
	}
	for i := range count {
		if buffers := batch.int64At(first + 8*i); buffers < 0 || buffers > int64(len(batch.b)) {
			return errImpossibleSize
		}
	}
	return nil
}
