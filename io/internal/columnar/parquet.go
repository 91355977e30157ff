package columnar

import (
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go"

	"github.com/integrate/integrate/io/internal/text"
)

// parquetDecoder reads a row group at a time.
type parquetDecoder struct {
	whole  *io.SectionReader
	limits text.Limits
	file   *parquet.File
	names  []string
	groups []parquet.RowGroup // those still to read
	buffer [1024]parquet.Value
}

func (d *parquetDecoder) open() (err error) {
	if err := checkParquetFooter(d.whole); err != nil {
		return err
	}
	if d.file, err = parquet.OpenFile(d.whole, d.whole.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true)); err != nil {
		return err
	}
	for _, path := range d.file.Schema().Columns() {
		d.names = append(d.names, strings.Join(path, "."))
	}
	d.groups = d.file.RowGroups()
	if err := d.limits.Check(int(d.file.NumRows()), len(d.names)-1); err != nil {
		return err
	}
	return checkParquetPages(d.whole, d.file, d.limits)
}

func (d *parquetDecoder) next(rowsBefore int) (*Batch, error) {
	if d.file == nil {
		if err := d.open(); err != nil {
			return nil, err
		}
	}
	if len(d.groups) == 0 {
		if int64(rowsBefore) != d.file.NumRows() {
			return nil, io.ErrUnexpectedEOF
		}
		return nil, nil
	}
	group := d.groups[0]
	d.groups = d.groups[1:]
	if group.NumRows() < 0 || group.NumRows() > d.file.NumRows()-int64(rowsBefore) {
		return nil, errImpossibleSize
	}
	metadata, _ := d.file.Lookup("pandas")
	batch := &Batch{Rows: int(group.NumRows()), Index: pandasIndex(metadata, d.names)}
	batch.Share = float64(rowsBefore+batch.Rows) / float64(max(1, d.file.NumRows()))
	for j, chunk := range group.ColumnChunks() {
		column, err := d.readChunk(chunk, batch.Rows)
		if err != nil {
			return nil, fmt.Errorf("column %s: %w", text.Show(d.names[j]), err)
		}
		column.Name = d.names[j]
		batch.Columns = append(batch.Columns, column)
	}
	return batch, nil
}

func (d *parquetDecoder) readChunk(chunk parquet.ColumnChunk, rows int) (Column, error) {
	column, add := newParquetColumn(chunk.Type(), min(rows, 1<<16))
	pages := chunk.Pages()
	defer func() { _ = pages.Close() }()
	for count := 0; ; {
		page, err := pages.ReadPage()
		if errors.Is(err, io.EOF) && count == rows {
			return *column, nil
		} else if err != nil {
			return Column{}, err
		}
		for values := page.Values(); err == nil; {
			var n int
			n, err = values.ReadValues(d.buffer[:])
			if count += n; count > rows || n == 0 && err == nil {
				return Column{}, errors.New("not one value to a row")
			}
			for _, value := range d.buffer[:n] {
				add(value)
			}
		}
		parquet.Release(page)
		if !errors.Is(err, io.EOF) {
			return Column{}, err
		}
	}
}

// newParquetColumn returns an empty column and the function that appends to it.
func newParquetColumn(kind parquet.Type, room int) (*Column, func(parquet.Value)) {
	column := &Column{}
	format := parquetText(kind)
	if format != nil {
		column.Text = make([]string, 0, room)
		column.numeric = strings.HasPrefix(kind.String(), "DECIMAL")
		return column, func(value parquet.Value) {
			cell := ""
			if !value.IsNull() {
				cell = format(value)
			}
			column.Text = append(column.Text, cell)
		}
	}
	column.Numbers = make([]float64, 0, room)
	unsigned := strings.HasPrefix(kind.String(), "INT(") && strings.HasSuffix(kind.String(), "false)")
	return column, func(value parquet.Value) {
		number := math.NaN()
		switch value.Kind() {
		case parquet.Double:
			number = value.Double()
		case parquet.Float:
			number = float64(value.Float())
		case parquet.Int32:
			if number = float64(value.Int32()); unsigned {
				number = float64(value.Uint32())
			}
		case parquet.Int64:
			if number = float64(value.Int64()); unsigned {
				number = float64(value.Uint64())
			}
		}
		column.Numbers = append(column.Numbers, number)
	}
}

// parquetText returns the way to write a type as text, or nil for a plain number.
func parquetText(kind parquet.Type) func(parquet.Value) string {
	var precision, scale int
	if _, err := fmt.Sscanf(kind.String(), "DECIMAL(%d,%d)", &precision, &scale); err == nil {
		return func(value parquet.Value) string { return unscaled(value) + "e" + strconv.Itoa(-scale) }
	}
	switch name := kind.String(); {
	case name == "DATE":
		return func(value parquet.Value) string {
			return time.Unix(int64(value.Int32())*24*60*60, 0).UTC().Format(time.DateOnly)
		}
	case strings.HasPrefix(name, "TIME") || kind.Kind() == parquet.Int96: // must not pass for a measurement
		return func(value parquet.Value) string { return "time " + value.String() }
	}
	switch kind.Kind() {
	case parquet.Double, parquet.Float, parquet.Int32, parquet.Int64:
		return nil
	}
	return func(value parquet.Value) string { return strings.Clone(value.String()) }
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
