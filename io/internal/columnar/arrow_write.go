package columnar

import (
	"errors"
	"io"
	"math"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/bitutil"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"
)

// batchCells bounds the memory that writing, and reading back, takes beyond the matrix.
const batchCells = 4 << 20

// verbatimKey marks a schema whose first column is the ids and whose others are all values.
const verbatimKey = "integrate.matrix"

// ArrowWriter writes Feather v2: a column of row ids, then one float64 column for each name.
// Its batches have one size, however the rows are handed in.
type ArrowWriter struct {
	file    *ipc.FileWriter
	schema  *arrow.Schema
	ids     []string    // of the rows not yet written
	columns [][]float64 // their values
}

// NewArrowWriter returns a writer whose column of ids is named corner.
func NewArrowWriter(w io.Writer, corner string, columns []string) (*ArrowWriter, error) {
	fields := []arrow.Field{{Name: corner, Type: arrow.BinaryTypes.String}}
	for _, name := range columns {
		fields = append(fields, arrow.Field{Name: name, Type: arrow.PrimitiveTypes.Float64, Nullable: true})
	}
	metadata := arrow.NewMetadata([]string{verbatimKey}, []string{"1"})
	schema := arrow.NewSchema(fields, &metadata)
	file, err := ipc.NewFileWriter(&position{Writer: w}, ipc.WithSchema(schema))
	return &ArrowWriter{file: file, schema: schema, columns: make([][]float64, len(columns))}, err
}

// WriteRows adds rows. values is row-major; NaN becomes null.
func (w *ArrowWriter) WriteRows(ids []string, values []float64) error {
	width := len(w.columns)
	batchRows := max(64, batchCells/max(1, width))
	for len(ids) > 0 {
		n := min(len(ids), batchRows-len(w.ids))
		w.hold(ids[:n], values)
		if ids, values = ids[n:], values[n*width:]; len(w.ids) == batchRows {
			if err := w.flush(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (w *ArrowWriter) hold(ids []string, values []float64) {
	const tile = 64 // rows that stay in the cache while each column takes its share
	held, width := len(w.ids), len(w.columns)
	w.ids = append(w.ids, ids...)
	for j, column := range w.columns {
		w.columns[j] = slices.Grow(column, len(ids))[:len(w.ids)]
	}
	for top := 0; top < len(ids); top += tile {
		for j, column := range w.columns {
			for i := top; i < min(len(ids), top+tile); i++ {
				column[held+i] = values[i*width+j]
			}
		}
	}
}

func (w *ArrowWriter) flush() error {
	rows := len(w.ids)
	if rows == 0 {
		return nil
	}
	ids := array.NewStringBuilder(memory.DefaultAllocator)
	ids.AppendValues(w.ids, nil)
	arrays := []arrow.Array{ids.NewArray()}
	for j, column := range w.columns {
		arrays, w.columns[j] = append(arrays, nullableArray(column)), column[:0]
	}
	w.ids = w.ids[:0]
	return w.file.Write(array.NewRecord(w.schema, arrays, int64(rows)))
}

// Close writes the last rows and the footer.
func (w *ArrowWriter) Close() error {
	if err := w.flush(); err != nil {
		return err
	}
	return w.file.Close()
}

func nullableArray(column []float64) arrow.Array {
	valid := make([]byte, bitutil.BytesForBits(int64(len(column))))
	bitutil.SetBitsTo(valid, 0, int64(len(column)), true)
	nulls := 0
	for i, value := range column {
		if math.IsNaN(value) {
			column[i] = 0
			nulls++
			bitutil.ClearBit(valid, i)
		}
	}
	buffers := []*memory.Buffer{memory.NewBufferBytes(valid), memory.NewBufferBytes(arrow.Float64Traits.CastToBytes(column))}
	return array.NewFloat64Data(array.NewData(arrow.PrimitiveTypes.Float64, len(column), buffers, nil, nulls, 0))
}

// position lets the file writer, which seeks only to learn where it is, write to any stream.
type position struct {
	io.Writer
	at int64
}

func (p *position) Write(b []byte) (int, error) {
	n, err := p.Writer.Write(b)
	p.at += int64(n)
	return n, err
}

func (p *position) Seek(offset int64, whence int) (int64, error) {
	if offset != 0 || whence != io.SeekCurrent {
		return 0, errors.ErrUnsupported
	}
	return p.at, nil
}
