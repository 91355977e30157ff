package text

import (
	"bufio"
	"errors"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const byteOrderMark = "\xef\xbb\xbf"

// decode turns wide encodings into UTF-8, judging by the first bytes.
// Windows-1252 is left to toUTF8, since it may first show on the last line.
func (s *Source) decode(start string) error {
	var zeros [2]int
	for i := range len(start) {
		if start[i] == 0 {
			zeros[i%2]++
		}
	}
	var wide encoding.Encoding
	trait := "UTF-16"
	switch {
	case strings.HasPrefix(start, "\xff\xfe\x00\x00"), strings.HasPrefix(start, "\x00\x00\xfe\xff"):
		wide, trait = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), "UTF-32"
	case strings.HasPrefix(start, "\xff\xfe"), strings.HasPrefix(start, "\xfe\xff"), zeros[1] > len(start)/4 && zeros[0] <= zeros[1]/8:
		wide = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case zeros[0] > len(start)/4 && zeros[1] <= zeros[0]/8:
		wide = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case zeros[0]+zeros[1] > 0:
		return errors.New("the file holds NUL characters, so it is not text, Arrow, Parquet or xlsx; export the table in one of those forms")
	}
	if wide != nil {
		s.Traits = append(s.Traits, trait)
		s.reader = bufio.NewReader(wide.NewDecoder().Reader(s.reader))
	}
	return nil
}

// toUTF8 reads each byte that is not part of valid UTF-8 as Windows-1252.
func toUTF8(raw []byte) string {
	if utf8.Valid(raw) {
		return string(raw)
	}
	var decoded strings.Builder
	for len(raw) > 0 {
		r, size := utf8.DecodeRune(raw)
		if size == 1 {
			r = charmap.Windows1252.DecodeByte(raw[0])
		}
		decoded.WriteRune(r)
		raw = raw[size:]
	}
	return decoded.String()
}
