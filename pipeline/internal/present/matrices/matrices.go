// Package matrices writes the imputed and the integrated data, a panel of features at a time.
package matrices

import (
	"io"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/filename"
	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/io/matrix"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/model"
)

// A panel has about this many values.
const panelValues = 1 << 20

// write makes a file of features × samples from panels of samples × features.
func write(w io.Writer, format string, features, samples []string, panel func(from, to int) *mat.Dense) error {
	newWriter := matrix.NewTSVWriter
	if format == "arrow" {
		newWriter = matrix.NewArrowWriter
	}
	out := newWriter(w, "feature", samples)
	width := max(64, panelValues/len(samples))
	for from := 0; from < len(features); from += width {
		to := min(from+width, len(features))
		if err := out.WriteRows(features[from:to], linalg.Copy(panel(from, to).T()).RawMatrix().Data); err != nil {
			return err
		}
	}
	return out.Close()
}

// Imputed writes COHORT.ASSAY for each block that the model imputes, on the centred scale.
func Imputed(create model.Create, m *model.Model, cohorts cohort.Cohorts, format string) error {
	for _, assay := range m.Targets() {
		for _, c := range cohorts {
			values, err := m.Imputed(c, assay)
			if values != nil {
				err = create(filename.Safe(c.Name)+"."+filename.Safe(assay)+"."+format, func(w io.Writer) error {
					return write(w, format, pick.At(m.Assay(assay).Features, values.Columns), c.Samples, values.Panel)
				})
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}
