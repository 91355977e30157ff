package pipeline

import (
	"io"
	"path"
	"slices"

	"github.com/integrate/integrate/internal/outdir"
	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/progress"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/plan"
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
	step := log.Start("Writing the results", a.valuesToWrite())
	defer step.End()
	in := func(dir string) matrices.Folder {
		return matrices.Folder{Create: below(dir, folder), Format: a.Config.OutputFormat, Wrote: step.Add}
	}
	imputed := func(dir string, m *model.Model) error {
		if !a.wants("imputed") {
			return nil
		}
		return in(dir).Imputed(m, a.design.Cohorts)
	}
	parts := []func() error{
		func() error { return a.model.Save(below("model", folder)) }, // first, since it uses one thread
		func() error { return imputed("imputed", a.model) },
		func() error {
			if !a.wants("integrated") {
				return nil
			}
			return in("integrated").Integrated(a.model, a.design.Cohorts, a.Config.ClinicalColumns())
		},
		func() error {
			files, err := report.Render(a.Run)
			if err != nil {
				return err
			}
			return folder.WriteFiles(files)
		},
		func() error { return tables.Run(a.Run).Write(folder.Write) },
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
	return parallel.All(parts...)
}

func (a *analysis) wants(output string) bool { return slices.Contains(a.Config.Outputs, output) }

// valuesToWrite counts those of the matrices, which are nearly all the work.
func (a *analysis) valuesToWrite() (total int) {
	for _, c := range a.Cohorts {
		for _, strip := range a.Mosaic {
			if role := c.Roles[strip.Assay]; a.wants("imputed") && (role == plan.Recipient || role == plan.Holdout) {
				total += (1 + len(a.Compared)) * c.Samples * c.Features[strip.Assay]
			}
			if a.wants("integrated") {
				total += c.Samples * strip.Features
			}
		}
	}
	return total
}
