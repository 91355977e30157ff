package pipeline

import (
	"io"
	"path"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/filename"
	"github.com/integrate/integrate/internal/outdir"
	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/io/matrix"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/present/report"
	"github.com/integrate/integrate/pipeline/internal/present/summary"
	"github.com/integrate/integrate/pipeline/internal/present/tables"
)

type createFile = func(name string, write func(io.Writer) error) error

// below makes the files of a subfolder.
func below(dir string, folder *outdir.Folder) createFile {
	return func(name string, write func(io.Writer) error) error { return folder.Write(path.Join(dir, name), write) }
}

func write(work *workspace, folder *outdir.Folder, a *analysis) error {
	parts := []func() error{
		func() error { return a.writeImputed(below("imputed", folder), a.model.Assays) },
		func() error {
			files, err := report.Render(a.Run)
			if err != nil {
				return err
			}
			return folder.WriteFiles(files)
		},
		func() error { return tables.Run(a.Run).Write(folder.Write) },
		func() error { return a.model.Save(below("model", folder)) },
		func() error { return folder.Write("config.resolved.yaml", a.Config.Write) },
		func() error {
			return folder.Write("summary.json", func(w io.Writer) error { return summary.WriteJSON(w, a.Run) })
		},
	}
	for _, v := range a.variants {
		if dir := "compare/" + v.method; slices.Contains(a.Config.Impute.Compare, v.method) {
			parts = append(parts,
				func() error { return tables.Method(v.compared()).Write(below(dir, folder)) },
				func() error { return a.writeImputed(below(dir+"/imputed", folder), v.assays) })
		}
	}
	step := work.log.Start("Writing the results", len(parts))
	defer step.End()
	return parallel.Try(len(parts), func(i int) error {
		defer step.Advance()
		return parts[i]()
	})
}

// writeImputed multiplies out one cohort at a time: the whole block is never held.
func (a *analysis) writeImputed(create createFile, assays []model.Assay) error {
	for _, assay := range assays {
		for _, c := range a.design.Cohorts.Imputed(assay.Name) {
			anchors, err := c.Anchors()
			if err == nil {
				err = writeCohort(create, assay, c.Name, c.Samples, anchors, a.Config.OutputFormat)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func writeCohort(create createFile, assay model.Assay, name string, samples []string, anchors *mat.Dense, format string) error {
	imputed, err := assay.Imputer.Predict(anchors)
	if err != nil {
		return err
	}
	bySample := &matrix.Matrix{Rows: samples, Columns: assay.Features, Values: imputed.RawMatrix().Data}
	byFeature := bySample.Transpose()
	byFeature.Corner = "feature"
	encode := matrix.WriteTSV
	if format == "arrow" {
		encode = matrix.WriteArrow
	}
	return create(filename.Safe(name)+"."+filename.Safe(assay.Name)+"."+format, func(w io.Writer) error { return encode(w, byFeature) })
}
