package model

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"math"
	"os"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/io/matrix"
)

const anySize = -1

// loader reads a model's files, each checked against its checksum. It keeps the
// first fault and goes on with placeholders, so that its steps need no error of their own.
type loader struct {
	dir       string
	checksums map[string]string
	tables    map[string]table
	model     *Model
	err       error
}

type table struct {
	ids    []string
	values *mat.Dense
}

// require notes a fault unless something holds, and reports whether all is still well.
func (l *loader) require(holds bool, format string, args ...any) bool {
	if !holds && l.err == nil {
		l.err = fmt.Errorf(format, args...)
	}
	return l.err == nil
}

func (l *loader) readChecksums() error {
	text, err := fs.ReadFile(os.DirFS(l.dir), checksumsFile)
	l.checksums = map[string]string{}
	for line := range strings.Lines(string(text)) {
		sum, name, _ := strings.Cut(strings.TrimSpace(line), "  ")
		l.checksums[name] = sum
	}
	return err
}

func (l *loader) read(name string) ([]byte, error) {
	content, err := fs.ReadFile(os.DirFS(l.dir), name) // refuses a name that leaves the folder
	if err == nil && fmt.Sprintf("%x", sha256.Sum256(content)) != l.checksums[name] {
		err = fmt.Errorf("%s does not match its checksum in %s", name, checksumsFile)
	}
	return content, err
}

func (l *loader) matrix(name string, rows int) table {
	t, known := l.tables[name]
	if !known {
		t = table{values: mat.NewDense(1, 1, nil)}
		var m *matrix.Matrix
		content, err := l.read(name)
		if err == nil {
			m, _, err = matrix.Read(bytes.NewReader(content), name, matrix.Options{})
		}
		if l.require(err == nil, "%v", err) && l.require(!slices.ContainsFunc(m.Values, math.IsNaN), "%s has missing values", name) {
			t = table{m.Rows, mat.NewDense(len(m.Rows), len(m.Columns), m.Values)}
		}
		l.tables[name] = t
	}
	l.require(rows == anySize || len(t.ids) == rows, "%s has %d rows, not %d", name, len(t.ids), rows)
	return t
}

func (l *loader) column(name string, rows, j int) []float64 {
	values := l.matrix(name, rows).values
	if !l.require(j < values.RawMatrix().Cols, "%s has too few columns", name) {
		return nil
	}
	return mat.Col(nil, j, values)
}
