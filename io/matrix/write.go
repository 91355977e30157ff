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
func WriteTSV(w io.Writer, m *Matrix) error {
	if err := m.checkShape(); err != nil {
		return err
	}
	if err := table.NewWriter(w, append([]string{m.Corner}, m.Columns...)...).Flush(); err != nil {
		return err
	}
	const pieceCells = 16 << 10
	step := max(1, pieceCells/max(1, len(m.Columns)))
	pieces := make([][]byte, 4*runtime.GOMAXPROCS(0))
	for top := 0; top < len(m.Rows); top += step * len(pieces) {
		parallel.For(len(pieces), func(k int) {
			pieces[k] = m.appendRows(pieces[k][:0], top+k*step, min(len(m.Rows), top+(k+1)*step))
		})
		for _, piece := range pieces {
			if _, err := w.Write(piece); err != nil {
				return err
			}
		}
	}
	return nil
}

func (m *Matrix) appendRows(out []byte, from, to int) []byte {
	width := len(m.Columns)
	for i := from; i < to; i++ {
		out = text.AppendText(out, m.Rows[i])
		for _, value := range m.Values[i*width:][:width] {
			out = text.AppendNumber(append(out, '\t'), value)
		}
		out = append(out, '\n')
	}
	return out
}

// WriteArrow writes m as uncompressed Feather v2: the row ids in a first column named
// m.Corner, then one float64 column each, with null for NaN. ReadFile gives it back
// exactly, but for infinities.
func WriteArrow(w io.Writer, m *Matrix) error {
	if err := m.checkShape(); err != nil {
		return err
	}
	return columnar.WriteArrow(w, m.Corner, m.Rows, m.Columns, m.Values)
}

func (m *Matrix) checkShape() error {
	if len(m.Values) != len(m.Rows)*len(m.Columns) {
		return fmt.Errorf("matrix: %d values for %d rows and %d columns", len(m.Values), len(m.Rows), len(m.Columns))
	}
	return nil
}
