package complete

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"path/filepath"
	"strings"

	"github.com/klauspost/compress/gzip"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/io/matrix"
)

// Encoder writes a matrix in some format.
type Encoder func(io.Writer, *matrix.Matrix) error

// EncoderFor picks the format that a file's name promises, and TSV where it promises none.
func EncoderFor(path string) (Encoder, error) {
	switch extension := filepath.Ext(path); strings.ToLower(extension) {
	case ".arrow", ".feather":
		return matrix.WriteArrow, nil
	case ".csv":
		return writeCSV, nil
	case ".gz":
		inner, err := EncoderFor(strings.TrimSuffix(path, extension))
		return func(w io.Writer, m *matrix.Matrix) error {
			compressed := gzip.NewWriter(w)
			return errors.Join(inner(compressed, m), compressed.Close())
		}, err
	case ".xlsx", ".xls", ".parquet", ".zst", ".gct":
		return nil, fault.Errorf("--out %s: %s files are read but not written; end the name with .tsv, .csv, .tsv.gz or .arrow", path, extension)
	default:
		return matrix.WriteTSV, nil
	}
}

// writeCSV recasts the TSV, to keep its numbers and its guard against formulas.
func writeCSV(w io.Writer, m *matrix.Matrix) error {
	var text bytes.Buffer
	if err := matrix.WriteTSV(&text, m); err != nil {
		return err
	}
	reader := csv.NewReader(&text)
	reader.Comma = '\t'
	rows, err := reader.ReadAll()
	if err != nil {
		return err
	}
	return csv.NewWriter(w).WriteAll(rows)
}
