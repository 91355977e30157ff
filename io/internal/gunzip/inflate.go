package gunzip

import (
	"encoding/binary"
	"io"
	"math/bits"
	"slices"
)

const (
	tableBits   = 11
	tableSize   = 1 << 13 // the first level, and 16 entries for each of up to 288 longer codes
	longestCode = 15

	// An entry holds the bits that a symbol takes with its extra bits (0 to 7), the
	// length of its code (8 to 11), its kind (12 to 15) and its base value (16 to 31).
	literal    = 1 << 12
	endOfBlock = 1 << 13
	subtable   = 1 << 14
	invalid    = 1 << 15
)

// table decodes a Huffman code from the next bits of input.
type table [tableSize]uint32

// The entries of each alphabet, still without their code lengths.
var lengthSymbols, distanceSymbols = alphabets()

func alphabets() (lengths [288]uint32, distances [32]uint32) {
	for i := range uint32(256) {
		lengths[i] = i<<16 | literal
	}
	for i, base := 0, uint32(3); i < 28; i++ {
		extra := uint32(max(0, i/4-1))
		lengths[257+i] = base<<16 | extra
		base += 1 << extra
	}
	for i, base := 0, uint32(1); i < 30; i++ {
		extra := uint32(max(0, i/2-1))
		distances[i] = base<<16 | extra
		base += 1 << extra
	}
	lengths[256], lengths[285] = endOfBlock, 258<<16
	lengths[286], lengths[287], distances[30], distances[31] = invalid, invalid, invalid, invalid
	return lengths, distances
}

// build fills the table with the canonical code of the given lengths. Only an
// empty code, or one of a single bit, may leave bit patterns unused.
func (t *table) build(codeLengths []uint8, symbols []uint32) error {
	var counts, next [longestCode + 1]int
	for _, length := range codeLengths {
		counts[length]++
	}
	used := 0 // codes of the current length
	for length := 1; length <= longestCode; length++ {
		next[length] = 2 * used
		used = 2*used + counts[length]
	}
	if used != 1<<longestCode && used != counts[1]<<(longestCode-1) || used > 1<<longestCode {
		return errCorrupt
	}
	for i := range 1 << tableBits {
		t[i] = invalid
	}
	free := 1 << tableBits
	for symbol, length := range codeLengths {
		if length == 0 {
			continue
		}
		code := int(bits.Reverse16(uint16(next[length])) >> (16 - length))
		next[length]++
		entries, stride := t[:1<<tableBits], 1<<length
		if length > tableBits {
			first := &t[code%(1<<tableBits)]
			if *first&subtable == 0 {
				*first = uint32(free)<<16 | subtable
				free += 1 << (longestCode - tableBits)
			}
			entries, code, stride = t[*first>>16:][:1<<(longestCode-tableBits)], code>>tableBits, stride>>tableBits
		}
		for ; code < len(entries); code += stride {
			entries[code] = symbols[symbol] + uint32(length)<<8 + uint32(length)
		}
	}
	return nil
}

func (t *table) lookUp(input uint64) uint32 {
	entry := t[input%(1<<tableBits)]
	if entry&subtable != 0 {
		entry = t[(uint64(entry>>16)+input>>tableBits%(1<<(longestCode-tableBits)))%tableSize]
	}
	return entry
}

// value adds a symbol's extra bits to its base.
func value(entry uint32, input uint64) int {
	return int(entry>>16) + int(input&(1<<(entry&63)-1)>>(entry>>8&15))
}

// take returns the next n bits, and leaves at least 16 more to look at.
func (r *Reader) take(n uint) int {
	for ; r.count < n+16; r.count += 8 {
		r.bits |= uint64(r.in[r.at]) << r.count
		r.at++
	}
	taken := r.bits & (1<<n - 1)
	r.bits >>= n
	r.count -= n
	return int(taken)
}

// block reads the header of a block.
func (r *Reader) block() error {
	r.lastBlock, r.step = r.take(1) == 1, (*Reader).symbols
	switch r.take(2) {
	case 0:
		r.align()
		length, inverse := binary.LittleEndian.Uint16(r.in[r.at:]), binary.LittleEndian.Uint16(r.in[r.at+2:])
		r.at, r.storedLeft, r.step = r.at+4, int(length), (*Reader).stored
		if length == ^inverse {
			return nil
		}
	case 1:
		run := func(length uint8, n int) []uint8 { return slices.Repeat([]uint8{length}, n) }
		return r.buildTables(slices.Concat(run(8, 144), run(9, 112), run(7, 24), run(8, 8)), run(5, 32))
	case 2:
		return r.readTables()
	}
	return errCorrupt
}

func (r *Reader) buildTables(lengths, distances []uint8) error {
	if err := r.lengths.build(lengths, lengthSymbols[:]); err != nil {
		return err
	}
	return r.distances.build(distances, distanceSymbols[:])
}

// readTables reads a block's own codes, whose lengths are themselves coded.
func (r *Reader) readTables() error {
	lengthCodes, distanceCodes, headerCodes := r.take(5)+257, r.take(5)+1, r.take(4)+4
	var header [19]uint8
	for _, symbol := range []int{16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15}[:headerCodes] {
		header[symbol] = uint8(r.take(3))
	}
	if lengthCodes > 286 || distanceCodes > 30 || r.lengths.build(header[:], lengthSymbols[:]) != nil {
		return errCorrupt
	}
	lengths := make([]uint8, 0, 512)
	for len(lengths) < lengthCodes+distanceCodes {
		entry := r.lengths.lookUp(r.bits)
		r.take(uint(entry & 63))
		length, repeats := uint8(entry>>16), 1
		switch {
		case entry&invalid != 0, length == 16 && len(lengths) == 0:
			return errCorrupt
		case length == 16:
			length, repeats = lengths[len(lengths)-1], 3+r.take(2)
		case length == 17:
			length, repeats = 0, 3+r.take(3)
		case length == 18:
			length, repeats = 0, 11+r.take(7)
		}
		for range repeats {
			lengths = append(lengths, length)
		}
	}
	if len(lengths) > lengthCodes+distanceCodes {
		return errCorrupt
	}
	return r.buildTables(lengths[:lengthCodes], lengths[lengthCodes:])
}

func (r *Reader) endBlock() {
	if r.step = (*Reader).block; r.lastBlock {
		r.step = (*Reader).trailer
	}
}

func (r *Reader) stored() error {
	n := copy(r.out[r.made:outputEnd], r.in[r.at:min(r.end, r.at+r.storedLeft)])
	r.at, r.made, r.storedLeft = r.at+n, r.made+n, r.storedLeft-n
	if r.storedLeft == 0 {
		r.endBlock()
	} else if n == 0 {
		return io.ErrUnexpectedEOF
	}
	return nil
}

// symbols decodes until the block ends, the output is full or the input runs low.
//
// Whether a literal or a match comes next cannot be predicted, so both take one
// path: a literal is a match of length 1 into the bytes that follow the output.
func (r *Reader) symbols() error {
	input, count, at, made := r.bits, r.count, r.at, r.made
	last := r.end - 8
	if r.exhausted {
		last = r.end + 8
	}
	var entry uint32
	for at <= last && uint(made) < outputEnd-overshoot {
		input |= binary.LittleEndian.Uint64(r.in[at:at+8]) << (count & 63)
		at += int(63-count) >> 3
		count |= 56 // enough for a length and a distance
		entry = r.lengths.lookUp(input)
		first := value(entry, input)
		input, count = input>>(entry&63), count-uint(entry&63)
		if entry&(endOfBlock|invalid) != 0 {
			break
		}
		isMatch := int(entry/literal&1) - 1 // all ones, or zero
		entry = r.distances.lookUp(input) & uint32(isMatch)
		distance := value(entry, input)
		input, count = input>>(entry&63), count-uint(entry&63)
		if entry&invalid != 0 || made-distance < r.oldest {
			entry = invalid
			break
		}
		from, length := (made-distance)&isMatch|(outputEnd+first)&^isMatch, (first-1)&isMatch+1
		*(*[16]byte)(r.out[made : made+16]) = *(*[16]byte)(r.out[from : from+16])
		if length > 16 || length&isMatch > distance {
			for i := range length {
				r.out[made+i] = r.out[from+i]
			}
		}
		made += length
	}
	r.bits, r.count, r.at, r.made = input&(1<<(count&63)-1), count, at, made
	if entry&invalid != 0 {
		return errCorrupt
	}
	if entry&endOfBlock != 0 {
		r.endBlock()
	}
	return nil
}
