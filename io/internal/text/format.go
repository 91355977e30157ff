package text

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
	"strconv"
)

// AppendNumber appends the shortest text that reads back as value, or NA if it is not finite.
func AppendNumber(line []byte, value float64) []byte {
	size := math.Abs(value)
	switch {
	case size >= 1e-4 && size < 1e15:
		if digits, places, ok := shortest(size); ok {
			return appendDecimal(line, value < 0, digits, places)
		}
	case !(size <= math.MaxFloat64):
		return append(line, "NA"...)
	case size != 0:
		return strconv.AppendFloat(line, value, 'e', -1, 64)
	}
	return strconv.AppendFloat(line, value, 'f', -1, 64)
}

// shortest returns the decimal digits / 10^places that strconv would write for a value from 1e-4 to 1e15,
// in which range 128 bits are exact. With places such that neighbouring floats lie 1 to 10 units apart,
// that is the one multiple of ten that rounds to the value if there is one, and else the nearest integer.
// It declines ties, and powers of two, whose lower neighbour is nearer than the upper.
func shortest(value float64) (digits uint64, places int, ok bool) {
	const hidden = 1 << 52
	raw := math.Float64bits(value)
	mantissa, halvings := raw&(hidden-1)|hidden, 1075-int(raw>>52) // value = mantissa / 2^halvings
	places = halvings*78913>>18 + 1                                // 78913 / 2^18 is log10(2)
	shift, gap := uint(halvings-places)&63, fives[places]          // gap / 2^shift is the distance to a neighbour
	high, low := bits.Mul64(mantissa, gap)
	unit := uint64(1) << shift
	whole, fraction := high<<(64-shift)|low>>shift, low&(unit-1)
	last := whole % 10
	aboveTen := last<<shift + fraction
	digits = whole + 2*fraction>>shift
	if 2*aboveTen < gap {
		digits = whole - last
	}
	if 2*(10*unit-aboveTen) < gap {
		digits = whole - last + 10
	}
	return digits, places, mantissa != hidden && 2*fraction != unit
}

// appendDecimal writes 16 or 17 digits with 1 to 20 places, without trailing zeros. It copies
// in pieces of fixed size, which costs no call, so it writes beyond the end of what it returns.
func appendDecimal(line []byte, negative bool, digits uint64, places int) []byte {
	const width, zeros = 24, 0x3030303030303030
	top, middle, bottom := digits/1e16, spreadDigits(digits/1e8%1e8), spreadDigits(digits%1e8)
	var padded [2 * width]byte
	binary.LittleEndian.PutUint64(padded[0:], top<<56|zeros)
	binary.LittleEndian.PutUint64(padded[8:], middle|zeros)
	binary.LittleEndian.PutUint64(padded[16:], bottom|zeros)
	trailing := bits.LeadingZeros64(bottom) / 8
	if bottom == 0 {
		trailing += bits.LeadingZeros64(middle) / 8
	}
	whole := max(1, 16+int(min(top, 1))-places)

	at := len(line)
	line = slices.Grow(line, 2*width)[:at+2*width]
	if line[at] = '-'; negative {
		at++
	}
	*(*[16]byte)(line[at:]) = [16]byte(padded[width-places-whole:])
	if at += whole; trailing >= places {
		return line[:at]
	}
	line[at] = '.'
	*(*[width]byte)(line[at+1:]) = [width]byte(padded[width-places:])
	return line[:at+1+places-trailing]
}

// spreadDigits is the inverse of eightDigits: it halves n into lanes of four digits, two and one.
func spreadDigits(n uint64) uint64 {
	lanes := n/10000 | n%10000<<32
	upper := lanes * 10486 >> 20 & 0x0000007f0000007f // each lane / 100
	lanes = upper | (lanes-100*upper)<<16
	upper = lanes * 103 >> 10 & 0x000f000f000f000f // each lane / 10
	return upper | (lanes-10*upper)<<8
}
