// Package tables lays results out as tidy TSV files. Users' scripts rely on the
// names of the files and of their columns: add, but rename nothing.
package tables

import (
	"io"
	"slices"

	"github.com/integrate/integrate/io/table"
	"github.com/integrate/integrate/pipeline/internal/results"
)

// Table is one file: its name, its header, and a function that emits its rows.
type Table struct {
	name   string
	header []string
	rows   func(row func(cells ...any))
}

// Set is the tables of one folder.
type Set []Table

// Write makes each table's file through create.
func (s Set) Write(create func(name string, write func(io.Writer) error) error) error {
	for _, t := range s {
		err := create(t.name, func(w io.Writer) error {
			out := table.NewWriter(w, t.header...)
			t.rows(out.Row)
			return out.Flush()
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// Run gives the tables of a run's own folder.
func Run(run *results.Run) Set {
	set := append(Method(results.Compared{Assays: run.Assays, Survival: run.Survival}), cohorts(run), shift(run.Assays), uncertainty(run.Assays), Exclusions(run.Exclusions), twins(run.Twins))
	set = append(set, Renamings(run.Renamings)...)
	set = append(set, associations(run.Associations)...)
	if run.Survival != nil && len(run.Compared) > 0 {
		set = append(set, comparison(run.Methods()))
	}
	return set
}

// Method gives the tables that depend on the imputation method.
func Method(m results.Compared) Set {
	set := Set{layout(m.Assays, m.Survival), imputation(m.Assays), features(m.Assays)}
	set = append(set, references(m.Assays)...)
	if s := m.Survival; s != nil {
		set = slices.Concat(set, Set{prediction(s), weights(s.Scoreboard), screen(s.Screens), Scores(s.Scores), cox(s.Models)}, Validation(s))
		if s.Signature != nil {
			set = append(set, signature(s.Signature))
		}
		if len(s.Published) > 0 {
			set = append(set, published(s.Published))
		}
		if len(s.Pooling) > 0 {
			set = append(set, pooling(s.Pooling))
		}
		if s.Bootstrap != nil {
			set = append(set, bootstrap(s.Bootstrap))
		}
	}
	return set
}

// Validation gives the tables that judge a model's predictions.
func Validation(s *results.Survival) Set {
	set := Set{concordance(s.Concordance), tests(s), curves(s.Curves), slopes(s.Slopes), riskGroups(s.RiskGroups)}
	if len(s.AUC) > 0 {
		set = append(set, auc(s.AUC), roc(s.ROC))
	}
	if len(s.Brier) > 0 {
		set = append(set, brier(s.Brier), calibration(s.Calibration))
	}
	return set
}

// orNA turns empty text into a missing cell.
func orNA(text string) any {
	if text == "" {
		return nil
	}
	return text
}
