package columnar

import (
	"bufio"
	"io"
)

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

// walk reads the struct held in field parent, and visits its integers and bools at any depth.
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
		if kind := b & 15; kind == isTrue || kind == isFalse {
			visit(parent, field, int64(isFalse-kind))
		} else {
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
