package columnar

import (
	"encoding/base64"
	"encoding/binary"
	"math"
	"time"

	"github.com/apache/arrow/go/v15/arrow"

	"github.com/integrate/integrate/io/internal/text"
)

// Times are presented as text, which no reader takes for a measurement.

const secondsInDay = 24 * 60 * 60

// daysCell presents a duration as "100 days".
func daysCell(count int64, unit time.Duration) string {
	perDay := int64(secondsInDay * time.Second / unit)
	days := float64(count/perDay) + float64(count%perDay)/float64(perDay)
	return string(text.AppendNumber(nil, days)) + " days"
}

// momentCell presents a count of units since 1970, in UTC.
func momentCell(count int64, unit time.Duration) string {
	return text.DateCell(time.Unix(count/int64(time.Second/unit), 0).UTC())
}

// timeFields reads the Arrow schema that a Parquet file keeps in its metadata, and returns by name how to present
// each duration and moment. Parquet has no type for some of them, and stores bare integers.
func timeFields(encoded string) map[string]func(int64) string {
	const dateType, timestampType, durationType = 8, 10, 18
	message, err := base64.StdEncoding.DecodeString(encoded)
	if err != nil || len(message) < 12 {
		return nil
	}
	if binary.LittleEndian.Uint32(message) == 0xffffffff {
		message = message[4:]
	}
	root := flatTable{message[4:], 0}.follow(0)
	schema := root.follow(root.slot(2))
	fields := map[string]func(int64) string{}
	first, count := schema.vector(1, 4)
	for i := range count {
		field := schema.follow(first + 4*i)
		kind := field.b[field.slot(2)]
		if kind != dateType && kind != timestampType && kind != durationType {
			continue
		}
		unit, present := arrow.Millisecond, momentCell // a date that is stored in 64 bits counts these
		switch kind {
		case timestampType:
			unit = arrow.Second
		case durationType:
			present = daysCell
		}
		if at := field.follow(field.slot(3)).slot(0); at > 0 && kind != dateType {
			unit = arrow.TimeUnit(field.b[at])
		}
		at, length := field.vector(0, 1)
		fields[string(field.b[at:][:length])] = func(count int64) string { return present(count, unit.Multiplier()) }
	}
	return fields
}

// halfFloat decodes IEEE 754's 16 bits. Arrow's library misreads the smallest values.
func halfFloat(bits uint16) float64 {
	exponent, fraction := int(bits>>10&31), float64(bits&1023)
	size := math.Ldexp(1024+fraction, exponent-25)
	switch {
	case exponent == 0:
		size = math.Ldexp(fraction, -24)
	case exponent == 31 && fraction == 0:
		size = math.Inf(1)
	case exponent == 31:
		return math.NaN()
	}
	return math.Copysign(size, float64(int16(bits)))
}
