package table

import (
	"bufio"
	"fmt"
	"io"
	"strconv"

	"github.com/integrate/integrate/io/internal/text"
)

// Writer writes tidy TSV. Text that starts with =, +, - or @ gets a leading
// apostrophe, so that no spreadsheet runs it; the readers take it off again.
type Writer struct {
	out     *bufio.Writer
	width   int
	failure error
}

// NewWriter returns a Writer that has written the header, if there is one.
func NewWriter(w io.Writer, header ...string) *Writer {
	writer := &Writer{out: bufio.NewWriter(w), width: len(header)}
	if len(header) > 0 {
		cells := make([]any, len(header))
		for i, name := range header {
			cells[i] = name
		}
		writer.Row(cells...)
	}
	return writer
}

// Row writes one row. Floats get the shortest form that reads back exactly;
// NaN, infinities and nil are NA; a bool is TRUE or FALSE, as R reads it.
// Flush reports any failure, such as a row that is not as long as the header.
func (w *Writer) Row(cells ...any) {
	if w.failure != nil {
		return
	}
	if w.width > 0 && len(cells) != w.width {
		w.failure = fmt.Errorf("table: a row of %d cells under a header of %d", len(cells), w.width)
		return
	}
	line := w.out.AvailableBuffer()
	for i, cell := range cells {
		if i > 0 {
			line = append(line, '\t')
		}
		line = appendCell(line, cell)
	}
	_, w.failure = w.out.Write(append(line, '\n'))
}

func appendCell(line []byte, cell any) []byte {
	switch cell := cell.(type) {
	case nil:
		return append(line, "NA"...)
	case string:
		return text.AppendText(line, cell)
	case float64:
		return text.AppendNumber(line, cell)
	case int:
		return strconv.AppendInt(line, int64(cell), 10)
	case int64, uint64:
		return fmt.Append(line, cell)
	case bool:
		if cell {
			return append(line, "TRUE"...)
		}
		return append(line, "FALSE"...)
	}
	return text.AppendText(line, fmt.Sprint(cell))
}

// Flush writes what is buffered and returns the first failure.
func (w *Writer) Flush() error {
	if w.failure != nil {
		return w.failure
	}
	return w.out.Flush()
}
