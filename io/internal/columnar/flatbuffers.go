package columnar

import "encoding/binary"

// flatTable is a FlatBuffers table at b[at].
type flatTable struct {
	b  []byte
	at int
}

// slot returns where field n is stored, or 0 if it is absent.
func (t flatTable) slot(n int) int {
	slots := t.b[t.at-int(int32(binary.LittleEndian.Uint32(t.b[t.at:]))):]
	if 4+2*n >= int(binary.LittleEndian.Uint16(slots)) {
		return 0
	}
	if offset := int(binary.LittleEndian.Uint16(slots[4+2*n:])); offset > 0 {
		return t.at + offset
	}
	return 0
}

// follow returns what the offset at b[at] points to.
func (t flatTable) follow(at int) flatTable {
	return flatTable{t.b, at + int(binary.LittleEndian.Uint32(t.b[at:]))}
}

func (t flatTable) int64At(at int) int64 { return int64(binary.LittleEndian.Uint64(t.b[at:])) }

func (t flatTable) integer(n int) int64 {
	if at := t.slot(n); at > 0 {
		return t.int64At(at)
	}
	return 0
}

// vector returns where the elements of field n start and their count, having checked that they fit.
func (t flatTable) vector(n, elementBytes int) (first, count int) {
	at := t.slot(n)
	if at == 0 {
		return 0, 0
	}
	at = t.follow(at).at
	if count = int(binary.LittleEndian.Uint32(t.b[at:])); count > (len(t.b)-at-4)/elementBytes {
		panic(errImpossibleSize)
	}
	return at + 4, count
}
