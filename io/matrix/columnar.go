package matrix

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/io/internal/columnar"
	"github.com/integrate/integrate/io/internal/text"
)

// readColumnar reads Arrow or Parquet a batch at a time.
func (r *reading) readColumnar(source *text.Source) error {
	var p plan
	var style text.Style
	var long *pivot
	limits, top := source.Options.Limits, 0
	err := columnar.Each(source, func(batch *columnar.Batch) (err error) {
		if p.header == nil {
			sample := firstRows(batch)
			r.blankGaps(sample)
			if p, err = r.planBatch(batch, sample); err == nil {
				err = r.checkPlan(p, limits)
			}
			style = text.DetectStyle(r.opt.Decimal, '\t', p.sampleValues(sample))
			style.Gaps = r.opt.NA
			if p.sample != none {
				long = r.newPivot(p, limits)
			}
		}
		if err == nil && long != nil {
			err = long.addBatch(batch, top, style)
		} else if err == nil {
			err = r.addBatch(p, batch, style, limits)
		}
		if top += batch.Rows; err != nil {
			return text.Errorf(r.name, 0, "%w", err)
		}
		return nil
	})
	if err != nil || long == nil {
		return err
	}
	return long.spread()
}

func (r *reading) addBatch(p plan, batch *columnar.Batch, style text.Style, limits text.Limits) (err error) {
	m := &r.matrix
	top := len(m.Rows)
	for i := range batch.Rows {
		if m.Rows = append(m.Rows, r.rowID(batch.Columns[p.id].Cell(i))); p.symbol != none {
			r.info.Symbols = append(r.info.Symbols, batch.Columns[p.symbol].Cell(i))
		}
		for _, j := range p.flags {
			if batch.Columns[j].Cell(i) == flagMark {
				r.markFlagged(top+i, p.header[j])
			}
		}
		if p.measure != none {
			r.rowMeasures = append(r.rowMeasures, batch.Columns[p.measure].Cell(i))
		}
	}
	columns := make([][]float64, len(p.values))
	for k, j := range p.values {
		if columns[k], err = r.numbers(batch.Columns[j], top, style); err != nil {
			return err
		}
	}
	if m.Values, err = extend(m.Values, len(m.Rows)*len(columns), batch.Share, limits.Cells); err != nil {
		return err
	}
	r.infinities += interleave(m.Values[top*len(columns):], columns, batch.Rows)
	return nil
}

func (v *pivot) addBatch(batch *columnar.Batch, top int, style text.Style) error {
	values := batch.Columns[v.values[0]]
	for i := range batch.Rows {
		err := v.add(func(j int) string { return strings.TrimSpace(batch.Columns[j].Cell(i)) }, 0, func() (float64, error) {
			if values.Text == nil {
				return values.Numbers[i], nil
			}
			return style.ParseRaw([]byte(values.Text[i]))
		})
		if err != nil {
			return fmt.Errorf("row %d, %w", top+i+1, err)
		}
	}
	return nil
}

// rowID trims spaces, as is done in text, unless this program wrote the file.
func (r *reading) rowID(cell string) string {
	if r.verbatim {
		return cell
	}
	return strings.TrimSpace(cell)
}

// firstRows returns the start of a batch as text. Numeric columns can hold no
// words, so beyond the first two, which may number the rows, they are left as 0.
func firstRows(batch *columnar.Batch) [][]string {
	rows := make([][]string, min(batch.Rows, 200, max(6, 100_000/len(batch.Columns))))
	for i := range rows {
		rows[i] = slices.Repeat([]string{"0"}, len(batch.Columns))
		for j, column := range batch.Columns {
			if column.Text != nil || j < 2 {
				rows[i][j] = column.Cell(i)
			}
		}
	}
	return rows
}

// planBatch takes the ids from pandas' index if that is text, else from the first
// column of text, else from a numeric index or a first column named as an id.
func (r *reading) planBatch(batch *columnar.Batch, sample [][]string) (plan, error) {
	names := batch.Names()
	if r.verbatim = batch.Verbatim && len(names) > 1; r.verbatim {
		p := newPlan(names, 0)
		for j := 1; j < len(names); j++ {
			p.values = append(p.values, j)
		}
		r.nameColumns(p)
		return p, nil
	}
	id := batch.Index
	if id < 0 || !batch.Columns[id].IsText() && names[id] == "__index_level_0__" {
		if first := slices.IndexFunc(batch.Columns, columnar.Column.IsText); first >= 0 {
			id = first
		}
	}
	if id < 0 && namesIDs(names[0]) {
		id = 0
	}
	if id < 0 {
		return newPlan(names, 0), errors.New("no column holds the ids of the rows; save them as a first column of text (R: tibble::rownames_to_column; pandas: reset_index)")
	}
	if levels, first := splitTuples(names); levels != nil {
		end := len(levels[0]) // pandas stores the index after the columns
		h := r.mergeLevels(levels, first)
		if h.names = append(h.names, names[end:]...); h.measures != nil {
			h.measures = append(h.measures, make([]string, len(names)-end)...)
		}
		return r.planColumns(h, sample, id)
	}
	return r.planColumns(heading{names: names}, sample, id)
}

// numbers returns a column's values, parsing them if they were stored as text.
func (r *reading) numbers(column columnar.Column, top int, style text.Style) ([]float64, error) {
	if column.Text == nil {
		return column.Numbers, nil
	}
	values := make([]float64, len(column.Text))
	for i, cell := range column.Text {
		if r.rowMeasures != nil && !r.isTaken(r.rowMeasures[top+i]) {
			continue
		}
		var err error
		if values[i], err = style.ParseRaw([]byte(cell)); err != nil {
			return nil, fmt.Errorf("row %d, column %s: %w", top+i+1, text.Show(column.Name), offerNA(cell, err))
		}
	}
	return values, nil
}

// interleave copies columns into row-major values, and counts the infinities that it turns into NaN.
func interleave(values []float64, columns [][]float64, rows int) (infinities int) {
	const tile = 64
	counts := make([]int, (rows+tile-1)/tile)
	parallel.For(len(counts), func(band int) {
		top := band * tile
		for j, column := range columns {
			for i, value := range column[top:min(rows, top+tile)] {
				if math.IsInf(value, 0) {
					value = math.NaN()
					counts[band]++
				}
				values[(top+i)*len(columns)+j] = value
			}
		}
	})
	for _, count := range counts {
		infinities += count
	}
	return infinities
}
