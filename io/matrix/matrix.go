// Package matrix reads labelled matrices of measurements as portals, R, pandas and
// spreadsheets write them, and writes them as TSV or Arrow.
package matrix

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/progress"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/io/internal/grid"
	"github.com/integrate/integrate/io/internal/text"
	"github.com/integrate/integrate/io/table"
)

// Matrix is a matrix as laid out in its file. Ids may repeat.
type Matrix struct {
	Corner        string // the name of the column of row ids
	Rows, Columns []string
	Values        []float64 // len(Rows) × len(Columns), row-major; NaN is missing
}

// Info says what a reader understood.
type Info struct {
	Layout          string // such as "GCT 1.3; gzip, tabs"
	FeaturesInRows  bool   // true only where the layout itself settles it
	HeaderLine      int    // 0 if the container has no lines
	RowLines        []int  // nil if the container has no lines
	Notes, Warnings []string
	SetAside        []ident.Exclusion
	Origins         []ident.Origin // of each column, where a sample sheet says whose sample it is
	Symbols         []string       // of each row, where a column of gene symbols stands beside the ids; empty for a row with none
}

// Options settles what a file's content leaves open. The zero value suits most files.
type Options struct {
	table.Options
	Value       string // the measure to take where a sample has several
	SampleSheet string // of a GDC download; by default the one in its folder
	ID          string // the column that names the rows; by default the first that can
	NA          string // what else stands for a missing value: a word or a number, or several as "A|B"
}

func (o Options) internal() text.Options { return grid.Options(o.Limits, o.Sheet, o.Decimal) }

// counted makes the reading show as progress.
func (o Options) counted() text.Options {
	options := o.internal()
	options.Counted = &progress.BytesRead
	return options
}

// ReadFile reads the matrix at path, which may also be a GDC download (its folder, its
// archive or its sample sheet) or continue into an archive. Inf and -Inf are read as missing, with a warning.
func ReadFile(path string, opt Options) (*Matrix, *Info, error) {
	download, err := findDownload(path, opt)
	if err != nil {
		return nil, nil, err
	}
	if download != nil {
		return download.read(opt)
	}
	r := &reading{name: path, opt: opt}
	if _, err := text.WithFile(path, func(in io.Reader) (any, error) { return nil, r.read(in) }); err != nil {
		return nil, nil, err
	}
	return &r.matrix, &r.info, nil
}

// Read reads a matrix from in, which errors call name.
func Read(in io.Reader, name string, opt Options) (*Matrix, *Info, error) {
	r := &reading{name: name, opt: opt}
	if err := r.read(in); err != nil {
		return nil, nil, err
	}
	return &r.matrix, &r.info, nil
}

// Files returns every file on disk that ReadFile would read. Two paths into one archive
// have the same, and table.Locate tells them apart.
func Files(path string, opt Options) ([]string, error) {
	download, err := findDownload(path, opt)
	switch {
	case err != nil:
		return nil, err
	case download == nil:
		return onDisk(path), nil
	}
	return onDisk(append([]string{download.sheet}, download.files...)...), nil
}

// onDisk returns the files behind paths, an archive only once.
func onDisk(paths ...string) (files []string) {
	for _, path := range paths {
		if file, member := text.Locate(path); member == "" || !slices.Contains(files, file) {
			files = append(files, file)
		}
	}
	return files
}

// reading is the state of reading one file.
type reading struct {
	name        string
	opt         Options
	oneSample   bool // a file of a GDC download, which may lack a header
	matrix      Matrix
	info        Info
	verbatim    bool // written by WriteArrow, so nothing is annotation
	infinities  int
	measure     string   // the one taken, where the file names its measures
	rowMeasures []string // of each row, where a column names them

	notData map[int]string // by row, why its cells show it to be none
}

func (r *reading) read(in io.Reader) error {
	r.notData = map[int]string{}
	options := r.opt.counted()
	if _, isFile := in.(*os.File); r.oneSample && !isFile { // a cart counts as a whole
		options.Counted = nil
	}
	source, err := text.Open(in, r.name, options)
	if err != nil {
		return err
	}
	defer source.Close()
	r.name = source.Name
	if source.Kind != text.Delimited {
		err = r.readColumnar(source)
	} else if err = r.readText(source); err != nil {
		err = source.Explain(err)
	}
	if err == nil {
		r.dropMarkedRows()
	}
	if err == nil && r.rowMeasures != nil {
		err = r.keepRowsOfMeasure()
	}
	if err != nil {
		return err
	}
	r.info.Layout = strings.TrimPrefix(r.info.Layout+"; "+source.Format(), "; ")
	r.info.Warnings = append(r.info.Warnings, source.Warnings...)
	if r.infinities > 0 {
		r.warn("read %s of -Inf or Inf (the log of 0?) as missing", words.Count(r.infinities, "value"))
	}
	r.clearNumericGaps()
	if rows := r.matrix.Rows; len(rows) > 0 && slices.Max(rows) == "" && !r.verbatim {
		return text.Errorf(r.name, r.info.HeaderLine, "the column of ids, %s, is empty; "+
			"fill it, or set id: to the column that names the rows", text.Show(r.matrix.Corner))
	}
	if !r.verbatim {
		r.tidy()
	}
	r.warnOfLoneZeros()
	if r.matrix.Values = fit(r.matrix.Values); len(r.matrix.Rows) == 0 {
		return text.Errorf(r.name, r.info.HeaderLine, "there are no rows of values with an id below the header; check the file, or download it again")
	}
	return nil
}

func (r *reading) note(format string, args ...any) {
	r.info.Notes = append(r.info.Notes, fmt.Sprintf(format, args...))
}

func (r *reading) warn(format string, args ...any) {
	r.info.Warnings = append(r.info.Warnings, fmt.Sprintf(format, args...))
}

func (r *reading) setAside(kind, id, reason string) {
	r.info.SetAside = append(r.info.SetAside, ident.Exclusion{Kind: kind, ID: id, Reason: reason})
}

// Transpose returns a copy of the values with rows and columns exchanged. It shares the ids.
func (m *Matrix) Transpose() *Matrix {
	const tile = 32
	rows, columns := len(m.Rows), len(m.Columns)
	values := make([]float64, len(m.Values))
	parallel.Ranges(columns, tile, func(from, to int) {
		for top := 0; top < rows; top += tile {
			for j := from; j < to; j++ {
				for i := top; i < min(rows, top+tile); i++ {
					values[j*rows+i] = m.Values[i*columns+j]
				}
			}
		}
	})
	return &Matrix{Corner: m.Corner, Rows: m.Columns, Columns: m.Rows, Values: values}
}
