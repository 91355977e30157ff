package text

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"
)

const (
	mostDigits = 19 // 10^19 < 2^64
	mostFives  = 27 // 5^27 < 2^63
	mostExact  = 22 // 10^22 is the largest power of ten that a float64 holds
)

var tens, fives, floatTens = powers()

func powers() (tens [mostDigits + 1]uint64, fives [mostFives + 1]uint64, floatTens [mostExact + 1]float64) {
	tens[0], fives[0] = 1, 1
	for i := range mostDigits {
		tens[i+1] = tens[i] * 10
	}
	for i := range mostFives {
		fives[i+1] = fives[i] * 5
	}
	for i := range floatTens {
		floatTens[i] = math.Pow10(i)
	}
	return tens, fives, floatTens
}

// ScanRow fills values from consecutive cells of b, starting at index at, and
// returns how many it filled and where the next cell starts. Each is correctly
// rounded. It stops at the first cell that is not NA or a plain decimal of at most
// 19 digits followed by sep or \n, and after a \n; Style.Parse reads the rest.
// It looks up to 8 bytes ahead, so it also stops near the end of b.
func ScanRow(values []float64, b []byte, at int, sep Separator, mark byte) (filled, next int) {
	if mark == byte(sep) {
		mark = '0' // which never follows a run of digits
	}
	for k := 0; k < len(values); k++ {
		value, end := scanNumber(b, at, mark)
		if end == at {
			return k, at
		}
		values[k] = value
		if b[end] != byte(sep) {
			if b[end] == '\n' {
				return k + 1, end + 1
			}
			return k, at
		}
		wasShort := end-at < 8
		at = end + 1
		if wasShort {
			filled, at = scanShort(values[k+1:], b, at, byte(sep), mark)
			k += filled
		}
	}
	return len(values), at
}

// scanShort is ScanRow for the cells of most matrices: digits round a mark, and then sep, all within eight bytes.
func scanShort(values []float64, b []byte, at int, sep, mark byte) (filled, next int) {
	for ; filled < len(values) && at+8 <= len(b); filled++ {
		cell := binary.LittleEndian.Uint64(b[at:])
		word, others := digitsOf(cell)
		// These are the places, in bits, of the first two bytes that are no digits.
		point, end := uint(bits.TrailingZeros64(others))&^7, uint(bits.TrailingZeros64(others&(others-1)))&^7
		if end < 16 || end == 64 || byte(cell>>(point&63)) != mark || byte(cell>>(end&63)) != sep {
			break
		}
		// The digits after the mark move down over it. The masks spare the checks of shifts and bounds.
		whole := uint64(1)<<(point&63) - 1
		mantissa := eightDigits((word&whole | word>>8&^whole) << ((72 - end) & 63))
		values[filled] = float64(int64(mantissa)) / floatTens[(end-point-8)/8&7]
		at += int(end/8) + 1
	}
	return filled, at
}

// digitsOf turns the digits among eight bytes into 0 to 9. The top bit of each other byte is set in others,
// as may be that of any byte after one beyond ASCII.
func digitsOf(text uint64) (word, others uint64) {
	word = text ^ 0x3030303030303030
	return word, (word + 0x7676767676767676 | word) & 0x8080808080808080
}

// scanNumber returns the number at b[at] and the index of the byte after it, or at if it cannot.
func scanNumber(b []byte, at int, mark byte) (value float64, end int) {
	if at+8 >= len(b) {
		return 0, at
	}
	var sign, mantissa uint64
	if b[at] == '-' {
		sign = 1
	}
	start := at + int(sign)
	i := start
	for ; i < len(b)-1 && b[i]-'0' < 10; i++ {
		mantissa = mantissa*10 + uint64(b[i]-'0')
	}
	digits, places := i-start, 0
	if b[i] == mark {
		i++
		for run := 8; run == 8; i, places = i+run, places+run {
			if i+8 >= len(b) {
				return 0, at
			}
			word, others := digitsOf(binary.LittleEndian.Uint64(b[i:]))
			run = bits.TrailingZeros64(others) / 8
			mantissa = mantissa*tens[run] + eightDigits(word<<(64-8*uint(run)))
		}
	}
	switch digits += places; {
	case digits == 0 && b[at] == 'N' && b[at+1] == 'A':
		return math.NaN(), at + 2
	case digits == 0, digits > mostDigits && !fitsWithoutZeros(b[start:i]):
		return 0, at
	case b[i]|0x20 == 'e':
		i, places = scanExponent(b, i, places)
	}
	switch {
	case mantissa < 1<<53 && uint(places) <= mostExact:
		value = float64(int64(mantissa)) / floatTens[places]
	case mantissa != 0 && uint(places) <= mostFives:
		value = divide(mantissa, places)
	case mantissa < 1<<53 && uint(-places) <= mostExact:
		value = float64(int64(mantissa)) * floatTens[-places]
	default:
		return 0, at
	}
	return math.Float64frombits(math.Float64bits(value) | sign<<63), i
}

// eightDigits returns the number whose digits are the bytes of word, lowest byte first.
func eightDigits(word uint64) uint64 {
	word = (word * (10<<8 + 1) >> 8) & 0x00ff00ff00ff00ff
	word = (word * (100<<16 + 1) >> 16) & 0x0000ffff0000ffff
	return word * (10000<<32 + 1) >> 32
}

// fitsWithoutZeros reports whether a decimal is short enough once its leading zeros are gone.
func fitsWithoutZeros(decimal []byte) bool {
	for len(decimal) > 0 && decimal[0] <= '0' { // a zero or the mark
		decimal = decimal[1:]
	}
	return len(decimal) <= mostDigits
}

// scanExponent reads the e±dd at b[i], or stays at i if there is none.
func scanExponent(b []byte, i, places int) (next, newPlaces int) {
	if i+4 >= len(b) || b[i+2]-'0' > 9 || b[i+3]-'0' > 9 {
		return i, places
	}
	exponent := int(b[i+2]-'0')*10 + int(b[i+3]-'0')
	switch b[i+1] {
	case '-':
		return i + 4, places + exponent
	case '+':
		return i + 4, places - exponent
	}
	return i, places
}

// divide returns mantissa / 10^places, correctly rounded: the integer quotient by
// 5^places has at least 62 bits, and its last bit records any remainder.
func divide(mantissa uint64, places int) float64 {
	up, down := bits.LeadingZeros64(mantissa), bits.LeadingZeros64(fives[places])
	mantissa <<= up
	quotient, remainder := bits.Div64(mantissa>>2, mantissa<<62, fives[places]<<down)
	if remainder != 0 {
		quotient |= 1
	}
	return float64(int64(quotient)) * math.Float64frombits(uint64(1023-62-up+down-places)<<52)
}

// ParseRaw is Parse for a cell as Separator.Cut returns it. It allocates nothing
// for the usual padded, quoted, empty or very long numbers.
func (s Style) ParseRaw(raw []byte) (float64, error) {
	cell := bytes.TrimRight(raw, " ")
	if last := len(cell) - 1; last > 0 && cell[0] == '"' && cell[last] == '"' {
		cell = cell[1:last]
	}
	switch string(cell) {
	case "", "NA", "NaN", "nan", "null":
		return math.NaN(), nil
	}
	var padded [48]byte
	if len(cell) < 32 && !s.Unsure {
		var value [1]float64
		padded[copy(padded[:], cell)] = '\n'
		if filled, _ := ScanRow(value[:], padded[:], 0, NoSeparator, s.Mark); filled == 1 {
			return value[0], nil
		}
		if s.Mark == '.' && len(bytes.Trim(cell, "0123456789+-.eE")) == 0 {
			if value, err := strconv.ParseFloat(string(cell), 64); err == nil {
				return value, nil
			}
		}
	}
	return s.Parse(Clean(raw))
}
