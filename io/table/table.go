// Package table reads small tables, id lists and weights, and writes tidy TSV.
//
// Like the other readers under io, it recognises a file by its content: text with
// any usual separator, encoding and line end, Arrow, Parquet or xlsx; under gzip,
// zstd, bzip2 or xz; alone or in a zip or tar archive.
// Errors start with the path and the line.
package table

import (
	"io"
	"sync"

	"github.com/integrate/integrate/io/internal/grid"
	"github.com/integrate/integrate/io/internal/text"
)

// Limits bounds the size of a file. Zero stands for the default.
type Limits struct{ LineBytes, Rows, Columns, Cells, DecompressedBytes int64 }

// DefaultLimits returns limits well above real use.
func DefaultLimits() Limits { return Limits(text.Limits{}.OrDefault()) }

// Options settles what a file's content leaves open. The zero value suits most files.
type Options struct {
	Limits  Limits
	Sheet   string // of a workbook; needed if several hold something
	Decimal string // "point", "comma", or empty to detect
}

func (o Options) internal() text.Options {
	return grid.Options(o.Limits, o.Sheet, o.Decimal)
}

// Table is a table as text, with padding and quotes removed.
type Table struct {
	Path   string
	Header []string
	Rows   [][]string // each as long as Header
	Lines  []int      // of each row
	Format string     // such as "gzip, UTF-16, semicolons"

	styles []func() text.Style // of each column
}

// ReadFile reads the table at path.
func ReadFile(path string, opt Options) (*Table, error) {
	return text.WithFile(path, func(r io.Reader) (*Table, error) { return Read(r, path, opt) })
}

// Read reads a table from r, which errors call name.
func Read(r io.Reader, name string, opt Options) (*Table, error) {
	g, err := grid.Read(r, name, opt.internal(), grid.Table)
	if err != nil {
		return nil, err
	}
	t := &Table{Path: g.Name, Header: g.Rows[0], Rows: g.Rows[1:], Lines: g.Lines[1:], Format: g.Format}
	for j := range t.Header {
		t.styles = append(t.styles, sync.OnceValue(func() text.Style { return g.Style(g.Column(j, 1)) }))
	}
	return t, nil
}

// Number returns a cell as a number, NaN if it is missing or infinite.
func (t *Table) Number(row, column int) (float64, error) {
	style := text.Style{Mark: '.'}
	if column < len(t.styles) {
		style = t.styles[column]()
	}
	value, err := grid.Finite(style, t.Rows[row][column])
	if err != nil {
		return 0, text.Errorf(t.Path, t.Lines[row], "column %s: %w", text.Show(t.Header[column]), err)
	}
	return value, nil
}

// Locate returns the file that is read for a path. Every reader under io takes a path that
// continues into a zip or tar archive, such as study.tar.gz/clinical.tsv; member is then
// the part inside the archive. Any other path is returned as it is.
func Locate(path string) (file, member string) { return text.Locate(path) }
