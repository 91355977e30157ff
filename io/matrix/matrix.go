// Package matrix reads labelled matrices of measurements as portals, R, pandas and
// spreadsheets write them, and writes them as TSV or Arrow.
package matrix

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/parallel"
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
	Value       string // the measure to take where a GDC or Firehose file has several
	SampleSheet string // of a GDC download; by default the one in its folder
}

func (o Options) internal() text.Options { return grid.Options(o.Limits, o.Sheet, o.Decimal) }

// ReadFile reads the matrix at path, which may also be a GDC download folder or
// its sample sheet. Inf and -Inf are read as missing, with a warning.
func ReadFile(path string, opt Options) (*Matrix, *Info, error) {
	download, err := findDownload(path, opt)
	if err != nil {
		return nil, nil, err
	}
	if download != nil {
		return download.read(opt)
	}
	r := &reading{name: path, opt: opt}
	if err := r.readFile(); err != nil {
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
	measure     string // the one taken, where the file names its measures
	textColumns []int  // skipped because their first rows hold no number
}

func (r *reading) readFile() error {
	_, err := text.WithFile(r.name, func(in io.Reader) (any, error) { return nil, r.read(in) })
	return err
}

func (r *reading) read(in io.Reader) error {
	source, err := text.Open(in, r.name, r.opt.internal())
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
	if err != nil {
		return err
	}
	r.info.Layout = strings.TrimPrefix(r.info.Layout+"; "+source.Format(), "; ")
	if r.infinities > 0 {
		r.info.Warnings = append(r.info.Warnings, "read "+text.Count(r.infinities, "value")+" of -Inf or Inf (the log of 0?) as missing")
	}
	if !r.verbatim {
		r.dropUnusableRows()
	}
	if len(r.matrix.Rows) == 0 {
		return text.Errorf(r.name, r.info.HeaderLine, "there are no rows of values with an id below the header; check the file, or download it again")
	}
	return nil
}

// summaryRows are the totals that STAR and HTSeq list among the genes.
var summaryRows = text.Set(`N_unmapped N_multimapping N_noFeature N_ambiguous
	__no_feature __ambiguous __too_low_aQual __not_aligned __alignment_not_unique`)

func (r *reading) dropUnusableRows() {
	m, lines := &r.matrix, r.info.RowLines
	width, kept := len(m.Columns), 0
	for i, id := range m.Rows {
		switch {
		case summaryRows[id]:
			r.setAside("feature", id, "a count of unassigned reads, not a gene")
		case i == len(m.Rows)-1 && i > 1 && text.IsTotal(id):
			r.setAside("feature", id, "a closing row of totals")
		case id == "" && lines != nil:
			r.setAside("feature", fmt.Sprintf("line %d", lines[i]), "a row without an id")
		case id == "":
			r.setAside("feature", fmt.Sprintf("row %d", i+1), "a row without an id")
		default:
			if kept < i {
				m.Rows[kept] = id
				copy(m.Values[kept*width:], m.Values[i*width:][:width])
				if lines != nil {
					lines[kept] = lines[i]
				}
			}
			kept++
		}
	}
	m.Rows, m.Values = m.Rows[:kept], m.Values[:kept*width]
	if lines != nil {
		r.info.RowLines = lines[:kept]
	}
}

func (r *reading) setAside(kind, id, reason string) {
	r.info.SetAside = append(r.info.SetAside, ident.Exclusion{Kind: kind, ID: id, Reason: reason})
}

// Transpose returns a copy of the values with rows and columns exchanged. It shares the ids.
func (m *Matrix) Transpose() *Matrix {
	const tile = 32
	rows, columns := len(m.Rows), len(m.Columns)
	values := make([]float64, len(m.Values))
	parallel.For((columns+tile-1)/tile, func(band int) {
		for top := 0; top < rows; top += tile {
			for j := band * tile; j < min(columns, (band+1)*tile); j++ {
				for i := top; i < min(rows, top+tile); i++ {
					values[j*rows+i] = m.Values[i*columns+j]
				}
			}
		}
	})
	return &Matrix{Corner: m.Corner, Rows: m.Columns, Columns: m.Rows, Values: values}
}
