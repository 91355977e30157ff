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

// Folder is where matrices go.
type Folder struct {
	Create model.Create
	Format string               // tsv or arrow
	Wrote  func(values float64) // told of each panel; may be nil
}

// write makes a file of features × samples from panels of samples × features.
func (f Folder) write(w io.Writer, features, samples []string, panel func(from, to int) *mat.Dense) error {
	newWriter := matrix.NewTSVWriter
	if f.Format == "arrow" {
		newWriter = matrix.NewArrowWriter
	}
	out := newWriter(w, "feature", samples)
	width := max(64, panelValues/len(samples))
	for from := 0; from < len(features); from += width {
		to := min(from+width, len(features))
		if err := out.WriteRows(features[from:to], linalg.Copy(panel(from, to).T()).RawMatrix().Data); err != nil {
			return err
		}
		if f.Wrote != nil {
			f.Wrote(float64((to - from) * len(samples)))
		}
	}
	return out.Close()
}

// Imputed writes COHORT.ASSAY for each block that the model imputes, on the centred scale.
func (f Folder) Imputed(m *model.Model, cohorts cohort.Cohorts) error {
	for _, assay := range m.Targets() {
		for _, c := range cohorts {
			values, err := m.Imputed(c, assay)
			if values != nil {
				err = f.Create(filename.Safe(c.Name)+"."+filename.Safe(assay)+"."+f.Format, func(w io.Writer) error {
					return f.write(w, pick.At(m.Assay(assay).Features, values.Columns), c.Samples, values.Panel)
				})
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}
