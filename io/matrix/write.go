package matrix

import (
	"fmt"
	"io"
	"runtime"

	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/io/internal/columnar"
	"github.com/integrate/integrate/io/internal/text"
	"github.com/integrate/integrate/io/table"
)

// WriteTSV writes m with the numbers and escapes of table.Writer.
func WriteTSV(w io.Writer, m *Matrix) error { return m.write(w, NewTSVWriter) }

// WriteArrow writes m as uncompressed Feather v2: the row ids in a first column named
// m.Corner, then one float64 column each, with null for NaN. ReadFile gives it back
// exactly, but for infinities.
func WriteArrow(w io.Writer, m *Matrix) error { return m.write(w, NewArrowWriter) }

func (m *Matrix) write(w io.Writer, newWriter func(io.Writer, string, []string) *Writer) error {
	if err := checkShape(m.Values, len(m.Rows), len(m.Columns)); err != nil {
		return err
	}
	writer := newWriter(w, m.Corner, m.Columns)
	if err := writer.WriteRows(m.Rows, m.Values); err != nil {
		return err
	}
	return writer.Close()
}

func checkShape(values []float64, rows, columns int) error {
	if len(values) != rows*columns {
		return fmt.Errorf("matrix: %d values for %d rows and %d columns", len(values), rows, columns)
	}
	return nil
}

// Writer writes a matrix a panel of rows at a time, so that it need never be held
// whole. The bytes do not depend on the sizes of the panels.
type Writer struct {
	format interface {
		WriteRows(ids []string, values []float64) error
		Close() error
	}
	width   int
	failure error
}

// NewTSVWriter returns a Writer of what WriteTSV writes.
func NewTSVWriter(w io.Writer, corner string, columns []string) *Writer {
	err := table.NewWriter(w, append([]string{corner}, columns...)...).Flush()
	return &Writer{&tsvWriter{w, len(columns), make([][]byte, 4*runtime.GOMAXPROCS(0))}, len(columns), err}
}

// NewArrowWriter returns a Writer of what WriteArrow writes.
func NewArrowWriter(w io.Writer, corner string, columns []string) *Writer {
	format, err := columnar.NewArrowWriter(w, corner, columns)
	return &Writer{format, len(columns), err}
}

// WriteRows writes the next rows. values is row-major, and may be reused once the call returns.
// After a failure, every call returns it.
func (w *Writer) WriteRows(ids []string, values []float64) error {
	if w.failure == nil {
		w.failure = checkShape(values, len(ids), w.width)
	}
	if w.failure == nil {
		w.failure = w.format.WriteRows(ids, values)
	}
	return w.failure
}

// Close completes the file. It does not close the underlying writer.
func (w *Writer) Close() error {
	if w.failure != nil {
		return w.failure
	}
	return w.format.Close()
}

// tsvWriter formats pieces of a panel side by side, and writes them in order.
type tsvWriter struct {
	out    io.Writer
	width  int
	pieces [][]byte
}

func (w *tsvWriter) WriteRows(ids []string, values []float64) error {
	const pieceCells = 16 << 10
	step := max(1, pieceCells/max(1, w.width))
	for top := 0; top < len(ids); top += step * len(w.pieces) {
		parallel.For(len(w.pieces), func(k int) {
			piece := w.pieces[k][:0]
			for i := top + k*step; i < min(len(ids), top+(k+1)*step); i++ {
				piece = appendRow(piece, ids[i], values[i*w.width:][:w.width])
			}
			w.pieces[k] = piece
		})
		for _, piece := range w.pieces {
			if _, err := w.out.Write(piece); err != nil {
				return err
			}
		}
	}
	return nil
}

func (*tsvWriter) Close() error { return nil }

func appendRow(out []byte, id string, values []float64) []byte {
	out = text.AppendText(out, id)
	for _, value := range values {
		out = text.AppendNumber(append(out, '\t'), value)
	}
	return append(out, '\n')
}
