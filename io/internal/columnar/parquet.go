package columnar

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/io/internal/text"
)

// parquetDecoder reads a row group at a time.
type parquetDecoder struct {
	whole  *io.SectionReader
	limits text.Limits
	file   *parquet.File
	names  []string
	types  []parquetType
	unread map[[2]int]string // by row group and column, the cell that stands for a chunk that is not decoded
	group  int               // the next to read
	groups []parquet.RowGroup
	buffer [1024]parquet.Value
}

func (d *parquetDecoder) open() (err error) {
	if err := checkParquetFooter(d.whole); err != nil {
		return err
	}
	if d.file, err = parquet.OpenFile(d.whole, d.whole.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true)); err != nil {
		return err
	}
	stored, _ := d.file.Lookup("ARROW:schema")
	times, schema := timeFields(stored), d.file.Schema()
	leaves := pick.Where(d.file.Metadata().Schema[1:], func(e format.SchemaElement) bool { return e.NumChildren.V == 0 })
	for j, path := range schema.Columns() {
		leaf, _ := schema.Lookup(path...)
		name := strings.Join(path, ".")
		if leaf.MaxRepetitionLevel > 0 {
			name = path[0]
		}
		d.names, d.types = append(d.names, name), append(d.types, typeOf(leaf.Node.Type(), leaves[j], times[name]))
	}
	if err := d.limits.Check(int(d.file.NumRows()), len(d.names)-1); err != nil || d.file.NumRows() == 0 {
		return err
	}
	d.groups = d.file.RowGroups()
	d.unread, err = checkParquetPages(d.whole, d.file, d.limits)
	return err
}

func (d *parquetDecoder) next(rowsBefore int) (*Batch, error) {
	if d.file == nil {
		if err := d.open(); err != nil {
			return nil, err
		}
	}
	if d.group == len(d.groups) {
		if int64(rowsBefore) != d.file.NumRows() {
			return nil, io.ErrUnexpectedEOF
		}
		return nil, nil
	}
	group := d.groups[d.group]
	defer func() { d.group++ }()
	if group.NumRows() < 0 || group.NumRows() > d.file.NumRows()-int64(rowsBefore) {
		return nil, errImpossibleSize
	}
	metadata, _ := d.file.Lookup("pandas")
	batch := &Batch{Rows: int(group.NumRows()), Index: pandasIndex(metadata, d.names)}
	batch.Share = float64(rowsBefore+batch.Rows) / float64(max(1, d.file.NumRows()))
	if batch.Rows == 0 {
		return batch, nil
	}
	if err := reserveBatch(group.NumRows(), len(d.names), 0); err != nil {
		return nil, err
	}
	for j, chunk := range group.ColumnChunks() {
		column, err := d.readChunk(j, chunk, batch.Rows)
		if err != nil {
			return nil, fmt.Errorf("column %s: %w", text.Show(d.names[j]), err)
		}
		column.Name = d.names[j]
		batch.Columns = append(batch.Columns, column)
	}
	return batch, nil
}

func (d *parquetDecoder) readChunk(j int, chunk parquet.ColumnChunk, rows int) (Column, error) {
	kind := d.types[j]
	column := &Column{numeric: kind.numeric}
	if cell, isUnread := d.unread[[2]int{d.group, j}]; isUnread {
		return Column{Text: slices.Repeat([]string{cell}, rows), numeric: kind.numeric && cell == ""}, nil
	} else if room := min(rows, 1<<16); kind.number == nil {
		column.Text = make([]string, 0, room)
	} else {
		column.Numbers = make([]float64, 0, room)
	}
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
				kind.add(column, value)
			}
		}
		parquet.Release(page)
		if !errors.Is(err, io.EOF) {
			return Column{}, err
		}
	}
}
