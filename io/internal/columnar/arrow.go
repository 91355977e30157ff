package columnar

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/float16"
	"github.com/apache/arrow/go/v15/arrow/ipc"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/internal/text"
)

// arrowDecoder reads an IPC file or stream a record batch at a time.
type arrowDecoder struct {
	file   *io.SectionReader
	source *text.Source
	reader interface {
		Schema() *arrow.Schema
		Read() (arrow.Record, error)
	}
	rows     int // in all
	index    int
	verbatim bool
}

func (d *arrowDecoder) open() (err error) {
	check := &arrowCheck{file: d.file, limits: d.source.Options.Limits}
	if string(readAt(d.file, 0, int64(len(arrowMagic)))) == arrowMagic {
		if err = check.wholeFile(); err == nil {
			d.reader, err = ipc.NewFileReader(d.file)
		}
	} else if err = check.wholeStream(); err == nil {
		d.reader, err = ipc.NewReader(d.file)
	}
	if err != nil {
		return err
	}
	if check.unclosed {
		d.source.Warnings = append(d.source.Warnings, "the Arrow stream has no closing mark, so nothing shows whether rows are missing after the "+words.Number(check.rows)+" that it has")
	}
	schema := d.reader.Schema()
	names := make([]string, schema.NumFields())
	for j := range names {
		names[j] = schema.Field(j).Name
	}
	metadata, _ := schema.Metadata().GetValue("pandas")
	d.rows, d.index, d.verbatim = check.rows, pandasIndex(metadata, names), schema.Metadata().FindKey(verbatimKey) >= 0
	return nil
}

func (d *arrowDecoder) next(rowsBefore int) (*Batch, error) {
	if d.reader == nil {
		if err := d.open(); err != nil {
			return nil, err
		}
	}
	record, err := d.reader.Read()
	if errors.Is(err, io.EOF) && rowsBefore == d.rows {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	batch := &Batch{Rows: int(record.NumRows()), Index: d.index, Verbatim: d.verbatim, Columns: make([]Column, record.NumCols())}
	batch.Share = float64(rowsBefore+batch.Rows) / float64(max(1, d.rows))
	for j, values := range record.Columns() {
		if values.Len() != batch.Rows {
			return nil, errors.New("columns of different lengths")
		}
		column, err := convert(values)
		if err != nil {
			return nil, fmt.Errorf("column %s: %w", text.Show(record.ColumnName(j)), err)
		}
		column.Name = record.ColumnName(j)
		batch.Columns[j] = column
	}
	return batch, nil
}

func convert(values arrow.Array) (Column, error) {
	var numbers []float64
	switch a := values.(type) {
	case *array.Float64:
		numbers = a.Float64Values() // the reader's own copy, so nulls can be overwritten
	case *array.Float32:
		numbers = widen(a.Float32Values())
	case *array.Int64:
		if slices.ContainsFunc(a.Int64Values(), tooLong) {
			return asText(a), nil
		}
		numbers = widen(a.Int64Values())
	case *array.Int32:
		numbers = widen(a.Int32Values())
	case *array.Float16:
		numbers = pick.Each(a.Values(), func(half float16.Num) float64 { return halfFloat(half.Uint16()) })
	case *array.Dictionary:
		return lookUp(a)
	default: // rarer numeric types go through text
		return asText(a), nil
	}
	if len(numbers) != values.Len() {
		return Column{}, errors.New("too few values")
	}
	if values.NullN() > 0 {
		for i := range numbers {
			if values.IsNull(i) {
				numbers[i] = math.NaN()
			}
		}
	}
	return Column{Numbers: numbers}, nil
}

// tooLong reports whether a float64 would round n, which may be an id.
func tooLong(n int64) bool { return n > 1<<53 || n < -1<<53 }

func widen[T float32 | int32 | int64](values []T) []float64 {
	wide := make([]float64, len(values))
	for i, value := range values {
		wide[i] = float64(value)
	}
	return wide
}

func asText(values arrow.Array) Column {
	cells := make([]string, values.Len())
	present := presenter(values)
	for i := range cells {
		if values.DataType().ID() != arrow.NULL && !values.IsNull(i) {
			cells[i] = present(i)
		}
	}
	kind := values.DataType().ID()
	return Column{Text: cells, numeric: arrow.IsInteger(kind) || arrow.IsFloating(kind) || arrow.IsDecimal(kind)}
}

// presenter returns the way to write the array's values as text.
func presenter(values arrow.Array) func(i int) string {
	switch a := values.(type) {
	case *array.Duration:
		unit := a.DataType().(arrow.TemporalWithUnit).TimeUnit().Multiplier()
		return func(i int) string { return daysCell(int64(a.Value(i)), unit) }
	case *array.Timestamp:
		unit := a.DataType().(arrow.TemporalWithUnit).TimeUnit().Multiplier()
		return func(i int) string { return momentCell(int64(a.Value(i)), unit) }
	case interface{ Value(int) []byte }:
		return func(i int) string { return string(a.Value(i)) }
	}
	return func(i int) string { return strings.Clone(values.ValueStr(i)) } // or an id would keep its whole batch alive
}

func lookUp(a *array.Dictionary) (Column, error) {
	levels, err := convert(a.Dictionary())
	if err != nil {
		return Column{}, err
	}
	cells := make([]string, a.Len())
	for i := range cells {
		if !a.IsNull(i) {
			cells[i] = levels.Cell(a.GetValueIndex(i))
		}
	}
	return Column{Text: cells}, nil
}
