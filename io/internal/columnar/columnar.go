// Package columnar decodes Arrow and Parquet tables and writes Arrow. No other
// package imports their libraries.
package columnar

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/integrate/integrate/io/internal/text"
)

// Column is one column of a batch: Numbers (NaN for null) if it is numeric, else Text.
type Column struct {
	Name    string
	Numbers []float64
	Text    []string

	numeric bool // although held as Text
}

// Cell returns row i as text, which is empty for a null.
func (c Column) Cell(i int) string {
	switch {
	case c.Text != nil:
		return c.Text[i]
	case math.IsNaN(c.Numbers[i]):
		return ""
	case math.IsInf(c.Numbers[i], 0):
		return strconv.FormatFloat(c.Numbers[i], 'g', -1, 64)
	case math.Abs(c.Numbers[i]) <= 1<<53 && c.Numbers[i] == math.Trunc(c.Numbers[i]): // it may be an id
		return strconv.FormatInt(int64(c.Numbers[i]), 10)
	}
	return string(text.AppendNumber(nil, c.Numbers[i]))
}

// Batch is a run of rows. Its slices are valid only until the visit returns.
type Batch struct {
	Rows     int
	Columns  []Column
	Index    int     // the column that pandas marks as its index, or -1
	Verbatim bool    // written by an ArrowWriter
	Share    float64 // about how much of the table has been read, this batch included
}

// Names returns the names of the columns.
func (b *Batch) Names() []string {
	names := make([]string, len(b.Columns))
	for j, column := range b.Columns {
		names[j] = column.Name
	}
	return names
}

// Row returns row i as text.
func (b *Batch) Row(i int) []string {
	row := make([]string, len(b.Columns))
	for j, column := range b.Columns {
		row[j] = column.Cell(i)
	}
	return row
}

// Each visits the batches of an Arrow or Parquet source that have rows, in order.
func Each(source *text.Source, visit func(*Batch) error) error {
	whole, err := source.Whole()
	if err != nil {
		return text.Errorf(source.Name, 0, "%w", err)
	}
	var next decoder = &arrowDecoder{file: whole, source: source}
	format := "Arrow"
	if source.Kind == text.Parquet {
		next, format = &parquetDecoder{whole: whole, limits: source.Options.Limits}, "Parquet"
	}
	for rows := 0; ; {
		batch, err := guarded(next, format, rows)
		switch {
		case err != nil:
			return text.Errorf(source.Name, 0, "%w", err)
		case batch == nil && rows == 0:
			return text.Errorf(source.Name, 0, "the table has no rows; check the path, or export it again")
		case batch == nil:
			return nil
		case batch.Rows == 0 || len(batch.Columns) == 0:
			continue
		}
		rows += batch.Rows
		if err := visit(batch); err != nil {
			return err
		}
	}
}

// decoder returns the batch that follows the given number of rows, or nil at the end.
type decoder interface {
	next(rowsBefore int) (*Batch, error)
}

// guarded is needed because both libraries panic on some files. Only a size that cannot be shows
// damage; a library may also fail on a sound file, which uses a part of the format that it lacks.
func guarded(d decoder, format string, rowsBefore int) (batch *Batch, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = text.Recovered(cause)
		}
		switch {
		case err == nil || text.IsWorded(err):
		case errors.Is(err, errImpossibleSize), errors.Is(err, io.ErrUnexpectedEOF):
			err = text.Damaged(format, err)
		default:
			err = fmt.Errorf("this %s file holds something that is not supported (%w); save the table as text, or download it again if it may have been altered", format, err)
		}
	}()
	return d.next(rowsBefore)
}

// pandasIndex finds the index among the columns, from pandas' metadata or its default name.
func pandasIndex(metadata string, names []string) int {
	var pandas struct {
		IndexColumns []any `json:"index_columns"`
	}
	if json.Unmarshal([]byte(metadata), &pandas) == nil && len(pandas.IndexColumns) > 0 {
		if name, ok := pandas.IndexColumns[0].(string); ok {
			return slices.Index(names, name)
		}
	}
	return slices.Index(names, "__index_level_0__")
}

// IsText reports whether the column's type is not a numeric one.
func (c Column) IsText() bool { return c.Text != nil && !c.numeric }
