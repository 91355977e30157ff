package columnar

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
)

// parquetType is the way to read a column's values: as numbers, or else as text.
type parquetType struct {
	number  func(parquet.Value) float64
	text    func(parquet.Value) string // also for an integer that a float64 would round
	numeric bool
}

// typeOf reads a column's element of the schema. asTime is what timeFields knows of it, or nil.
func typeOf(kind parquet.Type, element format.SchemaElement, asTime func(int64) string) parquetType {
	var precision, scale int
	if _, err := fmt.Sscanf(kind.String(), "DECIMAL(%d,%d)", &precision, &scale); err == nil {
		return parquetType{numeric: true, text: func(v parquet.Value) string { return unscaled(v) + "e" + strconv.Itoa(-scale) }}
	}
	if _, isHalf := element.LogicalType.Value.(*format.Float16Type); isHalf {
		return parquetType{numeric: true, number: func(v parquet.Value) float64 { return halfFloat(binary.LittleEndian.Uint16(v.ByteArray())) }}
	}
	if present := timeText(kind, asTime); present != nil {
		return parquetType{text: present}
	}
	t := parquetType{numeric: true}
	unsigned := strings.HasPrefix(kind.String(), "INT(") && strings.HasSuffix(kind.String(), "false)")
	switch physical := kind.Kind(); {
	case physical == parquet.Double:
		t.number = parquet.Value.Double
	case physical == parquet.Float:
		t.number = func(v parquet.Value) float64 { return float64(v.Float()) }
	case physical == parquet.Int32 && unsigned:
		t.number = func(v parquet.Value) float64 { return float64(v.Uint32()) }
	case physical == parquet.Int32:
		t.number = func(v parquet.Value) float64 { return float64(v.Int32()) }
	case physical == parquet.Int64 && unsigned:
		t.number = func(v parquet.Value) float64 { return float64(v.Uint64()) }
		t.text = func(v parquet.Value) string { return strconv.FormatUint(v.Uint64(), 10) }
	case physical == parquet.Int64:
		t.number, t.text = func(v parquet.Value) float64 { return float64(v.Int64()) }, parquet.Value.String
	default:
		return parquetType{text: func(v parquet.Value) string { return strings.Clone(v.String()) }}
	}
	return t
}

// timeText returns the way to present a date, a moment or a duration, or nil for another type.
func timeText(kind parquet.Type, asTime func(int64) string) func(parquet.Value) string {
	const julianDayOf1970 = 2440588
	switch name := kind.String(); {
	case name == "DATE":
		return func(v parquet.Value) string { return momentCell(int64(v.Int32())*secondsInDay, time.Second) }
	case strings.HasPrefix(name, "TIMESTAMP"):
		unit := time.Nanosecond
		if strings.Contains(name, "MILLIS") {
			unit = time.Millisecond
		} else if strings.Contains(name, "MICROS") {
			unit = time.Microsecond
		}
		return func(v parquet.Value) string { return momentCell(v.Int64(), unit) }
	case strings.HasPrefix(name, "TIME"): // of day
		return func(v parquet.Value) string { return "time " + v.String() }
	case kind.Kind() == parquet.Int96: // nanoseconds and a Julian day
		return func(v parquet.Value) string {
			parts := v.Int96()
			nanoseconds := int64(parts[0]) | int64(parts[1])<<32
			return momentCell((int64(parts[2])-julianDayOf1970)*secondsInDay+nanoseconds/1e9, time.Second)
		}
	case asTime != nil && kind.Kind() == parquet.Int64:
		return func(v parquet.Value) string { return asTime(v.Int64()) }
	}
	return nil
}

// add appends a value. A column of integers turns into text at the first that a float64 would round, as it may be an id.
func (t parquetType) add(column *Column, value parquet.Value) {
	if column.Text == nil {
		number := math.NaN()
		if !value.IsNull() {
			number = t.number(value)
		}
		if t.text == nil || !(math.Abs(number) >= 1<<53) {
			column.Numbers = append(column.Numbers, number)
			return
		}
		cells := make([]string, len(column.Numbers))
		for i := range cells {
			cells[i] = column.Cell(i)
		}
		column.Numbers, column.Text = nil, cells
	}
	cell := ""
	if !value.IsNull() {
		cell = t.text(value)
	}
	column.Text = append(column.Text, cell)
}

// unscaled returns the digits of a decimal, which may be stored in big-endian two's complement.
func unscaled(value parquet.Value) string {
	if kind := value.Kind(); kind == parquet.Int32 || kind == parquet.Int64 {
		return value.String()
	}
	stored := value.ByteArray()
	n := new(big.Int).SetBytes(stored)
	if len(stored) > 0 && stored[0] >= 0x80 {
		n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(stored))))
	}
	return n.String()
}
