// Package grid reads a small table, in any container, as cells of text.
package grid

import (
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/integrate/integrate/io/internal/columnar"
	"github.com/integrate/integrate/io/internal/text"
)

// Grid is a rectangular table. Its first row is the header, if it has one.
type Grid struct {
	Name   string
	Format string
	Rows   [][]string
	Lines  []int // of each row; in Arrow and Parquet, as if the names were line 1
	Notes  []string
	Named  bool // the container itself makes the first row a header

	Metadata      [][]string // the !Sample_ lines of a GEO series matrix, whose values are not read
	MetadataLines []int

	separator text.Separator
	decimal   string
	budget    text.Budget
}

// Shape says what a caller expects of a file.
type Shape int

// The shapes.
const (
	Table      Shape = iota
	Annotation       // a Table whose rows may stop early, as in GEO's platform files
	Outcomes         // a Table, or the metadata of a GEO series matrix
	List             // rows of any length, with no title
)

// usualOutcomes matches the clinical table in the archives of GDC, cBioPortal and Firehose.
var usualOutcomes = regexp.MustCompile(`(^|/)(clinical\.tsv|data_clinical_patient\.txt)$|\.clin\.merged\.picked\.txt$`)

// ReadFile is Read for a path.
func ReadFile(path string, opt text.Options, shape Shape) (*Grid, error) {
	return text.WithFile(path, func(r io.Reader) (*Grid, error) { return Read(r, path, opt, shape) })
}

// Read returns a grid with at least one row.
func Read(r io.Reader, name string, opt text.Options, shape Shape) (*Grid, error) {
	opt.Limits = opt.Limits.InMemory()
	if shape == Outcomes {
		opt.Usual = usualOutcomes
	}
	source, err := text.Open(r, name, opt)
	if err != nil {
		return nil, err
	}
	defer source.Close()
	g := &Grid{Name: source.Name, decimal: opt.Decimal}
	if source.Kind == text.Delimited {
		if err = g.readText(source, shape); err != nil {
			return nil, source.Explain(err)
		}
	} else if err = columnar.Each(source, g.addBatch); err != nil {
		return nil, err
	}
	g.Format, g.Notes = source.Format(), append(g.Notes, source.Warnings...)
	return g, nil
}

func (g *Grid) addBatch(batch *columnar.Batch) error {
	if g.Rows == nil {
		g.Rows, g.Lines, g.Named = [][]string{batch.Names()}, []int{1}, true
	}
	for i := range batch.Rows {
		if err := g.add(batch.Row(i), len(g.Rows)+1); err != nil {
			return err
		}
	}
	return nil
}

func (g *Grid) add(row []string, line int) error {
	const perRow, perCell = 160, 32 // bytes, with what the growth of slices leaves over
	size := perRow + perCell*len(row)
	for _, cell := range row {
		size += len(cell)
	}
	if err := g.budget.Spend(size, "the table"); err != nil {
		return text.Errorf(g.Name, line, "%w", err)
	}
	g.Rows, g.Lines = append(g.Rows, row), append(g.Lines, line)
	return nil
}

func (g *Grid) readText(source *text.Source, shape Shape) error {
	head, err := source.ReadHead()
	if err != nil {
		return err
	}
	g.separator = head.Separator
	if shape == List {
		source.Resume(head, head.Lines[0].Number-1)
		return g.readRows(source, 0, shape)
	}
	head.FindHeader()
	g.Notes = head.Notes
	g.Rows, g.Lines = [][]string{head.Header()}, []int{head.Lines[0].Number}
	if shape == Outcomes && head.Has("!Sample_") {
		for _, line := range head.Preamble {
			g.Metadata, g.MetadataLines = append(g.Metadata, g.separator.Split(line.Bytes)), append(g.MetadataLines, line.Number)
		}
		return nil
	}
	source.Resume(head, g.Lines[0])
	return g.readRows(source, len(g.Rows[0]), shape)
}

func (g *Grid) readRows(source *text.Source, width int, shape Shape) error {
	for next, err := range source.Rows(width) {
		if err != nil {
			return err
		}
		row, line := g.separator.Split(next.Bytes), next.Number
		row = text.TrimPadding(row, max(width, 1))
		if err := source.Options.Limits.Check(len(g.Rows), max(width, len(row))-1); err != nil {
			return text.Errorf(g.Name, line, "%w", err)
		}
		if shape == Annotation && len(row) < width {
			row = append(row, make([]string, width-len(row))...)
		}
		if shape != List && len(row) != width {
			return text.Errorf(g.Name, line, "%w", text.Ragged(len(row), width))
		}
		if err := g.add(slices.Clip(row), line); err != nil {
			return err
		}
	}
	return nil
}

// Style returns the way in which some cells write numbers. Where they leave it
// open, the rest of the grid is consulted.
func (g *Grid) Style(cells []string) text.Style {
	if own := text.DetectStyle(g.decimal, g.separator, slices.Values(cells)); own.Proven {
		return own
	}
	whole := text.DetectStyle(g.decimal, g.separator, func(yield func(string) bool) {
		for _, row := range slices.Concat([][]string{cells}, g.Rows) {
			for _, cell := range row {
				if !yield(cell) {
					return
				}
			}
		}
	})
	if whole.Mark == ',' && !whole.Grouped && g.separator != ';' && slices.ContainsFunc(cells, hasPoint) {
		whole = text.Style{Mark: '.'}
	}
	whole.Unsure = whole.Unsure || whole.Mark == '.' && looksGrouped(cells)
	return whole
}

// looksGrouped is for cells whose points all fit a thousands separator. Beside
// whole numbers in the hundreds and none above, 1.080 is more likely 1080.
func looksGrouped(cells []string) bool {
	largest := 0
	for _, cell := range cells {
		if whole, err := strconv.Atoi(cell); err == nil {
			largest = max(largest, whole)
		}
	}
	return largest >= 100 && largest < 1000
}

func hasPoint(cell string) bool { return text.IsNumber(cell) && slices.Contains([]byte(cell), '.') }

// Column returns column j of the rows from the given one on.
func (g *Grid) Column(j, from int) []string {
	cells := make([]string, 0, len(g.Rows))
	for _, row := range g.Rows[min(from, len(g.Rows)):] {
		cells = append(cells, row[j])
	}
	return cells
}

// Finite parses a cell, reading Inf and -Inf as missing.
func Finite(style text.Style, cell string) (float64, error) {
	value, err := style.Parse(cell)
	if math.IsInf(value, 0) {
		return math.NaN(), nil
	}
	return value, err
}

// Find returns the first column whose text.Key is the earliest of keys, or -1.
func Find(header []string, keys ...string) int {
	best, rank := -1, len(keys)
	for j, name := range header {
		if r := slices.Index(keys, text.Key(name)); r >= 0 && r < rank {
			best, rank = j, r
		}
	}
	return best
}

// Spaced reports whether the cells were split at spaces.
func (g *Grid) Spaced() bool { return g.separator == ' ' }

// Options converts the fields of a table.Options.
func Options[L ~struct{ LineBytes, Rows, Columns, Cells, DecompressedBytes int64 }](limits L, sheet, decimal string) text.Options {
	return text.Options{Limits: text.Limits(limits), Sheet: sheet, Decimal: decimal}
}
