package pipeline

import (
	"io"
	"path"
	"slices"

	"github.com/integrate/integrate/internal/outdir"
	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/progress"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/present/matrices"
	"github.com/integrate/integrate/pipeline/internal/present/report"
	"github.com/integrate/integrate/pipeline/internal/present/summary"
	"github.com/integrate/integrate/pipeline/internal/present/tables"
)

// below makes the files of a subfolder.
func below(dir string, folder *outdir.Folder) model.Create {
	return func(name string, write func(io.Writer) error) error { return folder.Write(path.Join(dir, name), write) }
}

func write(log progress.Log, folder *outdir.Folder, a *analysis) error {
	format := a.Config.OutputFormat
	imputed := func(dir string, m *model.Model) error {
		if !slices.Contains(a.Config.Outputs, "imputed") {
			return nil
		}
		return matrices.Imputed(below(dir, folder), m, a.design.Cohorts, format)
	}
	parts := []func() error{
		func() error { return imputed("imputed", a.model) },
		func() error {
			if !slices.Contains(a.Config.Outputs, "integrated") {
				return nil
			}
			return matrices.Integrated(below("integrated", folder), a.model, a.design.Cohorts, a.Config.ClinicalColumns(), format)
		},
		func() error {
			files, err := report.Render(a.Run)
			if err != nil {
				return err
			}
			return folder.WriteFiles(files)
		},
		func() error { return tables.Run(a.Run).Write(folder.Write) },
		func() error { return a.model.Save(below("model", folder)) },
		func() error {
			return folder.Write("summary.json", func(w io.Writer) error { return summary.WriteJSON(w, a.Run) })
		},
	}
	if a.hasFiles {
		parts = append(parts, func() error { return folder.Write("config.resolved.yaml", a.Config.Write) })
	}
	for _, compared := range a.Compared {
		dir := "compare/" + compared.Method
		parts = append(parts,
			func() error { return tables.Method(compared).Write(below(dir, folder)) },
			func() error { return imputed(dir+"/imputed", a.compared[compared.Method]) })
	}
	step := log.Start("Writing the results", len(parts))
	defer step.End()
	return parallel.Try(len(parts), func(i int) error {
		defer step.Advance()
		return parts[i]()
	})
}
