package columnar

import (
	"errors"
	"io"
	"math"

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

// WriteArrow writes Feather v2: a column of row ids named corner, then one
// float64 column for each name. values is row-major; NaN becomes null.
func WriteArrow(w io.Writer, corner string, rows, columns []string, values []float64) error {
	fields := []arrow.Field{{Name: corner, Type: arrow.BinaryTypes.String}}
	for _, name := range columns {
		fields = append(fields, arrow.Field{Name: name, Type: arrow.PrimitiveTypes.Float64, Nullable: true})
	}
	metadata := arrow.NewMetadata([]string{verbatimKey}, []string{"1"})
	schema := arrow.NewSchema(fields, &metadata)
	writer, err := ipc.NewFileWriter(&position{Writer: w}, ipc.WithSchema(schema))
	if err != nil {
		return err
	}
	width := len(columns)
	step := min(len(rows), max(64, batchCells/max(1, width)))
	scratch := make([]float64, step*width)
	for from := 0; from < len(rows); from += step {
		to := min(from+step, len(rows))
		ids := array.NewStringBuilder(memory.DefaultAllocator)
		ids.AppendValues(rows[from:to], nil)
		arrays := []arrow.Array{ids.NewArray()}
		for j := range width {
			column := scratch[j*step:][:to-from]
			for i := range column {
				column[i] = values[(from+i)*width+j]
			}
			arrays = append(arrays, nullableArray(column))
		}
		if err := writer.Write(array.NewRecord(schema, arrays, int64(to-from))); err != nil {
			return err
		}
	}
	return writer.Close()
}

func nullableArray(column []float64) arrow.Array {
	valid := make([]byte, bitutil.BytesForBits(int64(len(column))))
	nulls := 0
	for i, value := range column {
		if math.IsNaN(value) {
			column[i] = 0
			nulls++
		} else {
			bitutil.SetBit(valid, i)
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
