package matrix_test

import (
	"bytes"
	"io"
	"slices"
	"testing"

	"github.com/integrate/integrate/io/matrix"
)

func TestPanelsOfAnySizeGiveTheSameBytes(t *testing.T) {
	for name, c := range map[string]struct {
		m         *matrix.Matrix
		whole     func(io.Writer, *matrix.Matrix) error
		newWriter func(io.Writer, string, []string) *matrix.Writer
	}{
		"TSV":                  {random(700, 90), matrix.WriteTSV, matrix.NewTSVWriter},
		"Arrow in two batches": {random(4300, 1000), matrix.WriteArrow, matrix.NewArrowWriter},
	} {
		var out bytes.Buffer
		w, width := c.newWriter(&out, c.m.Corner, c.m.Columns), len(c.m.Columns)
		for top, rows := 0, 0; top < len(c.m.Rows); top, rows = top+rows, 3*rows+1 {
			rows = min(rows, len(c.m.Rows)-top)
			panel := slices.Clone(c.m.Values[top*width:][:rows*width])
			if err := w.WriteRows(c.m.Rows[top:][:rows], panel); err != nil {
				t.Fatal(err)
			}
			clear(panel)
		}
		if err := w.Close(); err != nil || !bytes.Equal(out.Bytes(), written(t, c.whole, c.m)) {
			t.Errorf("%s: the bytes differ; %v", name, err)
		}
		if got, _, err := matrix.Read(&out, "f", matrix.Options{}); err != nil || !same(got, c.m) {
			t.Errorf("%s: reads back otherwise; %v", name, err)
		}
	}
}

func TestAPanelOfTheWrongShapeFailsTheFile(t *testing.T) {
	w := matrix.NewTSVWriter(io.Discard, "id", []string{"a", "b"})
	if w.WriteRows([]string{"x"}, []float64{1}) == nil || w.Close() == nil {
		t.Error("one value was taken for two columns")
	}
}
