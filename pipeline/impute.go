package pipeline

import (
	"errors"
	"fmt"
	"slices"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/cache"
	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/results"
)

// variant is the analysis under one imputation method: the chosen one, or a compared one.
type variant struct {
	method    string
	assays    []model.Assay
	found     []results.Assay
	prognosis *prognosis // nil without a survival section
	warnings  []string
}

// imputation is one assay's fitted models and their scores, as the cache keeps them.
type imputation struct {
	States   map[string]impute.State // of the chosen and the compared methods
	Failures map[string]string
	Features map[string][]results.FeatureAccuracy
	Board    []results.Accuracy
	Scan     *results.Scan
}

// imputeAll gives the chosen method's variant, then one for each other method that is compared.
func imputeAll(work *workspace, design *cohort.Design, settings *config.Config) ([]*variant, error) {
	var variants []*variant
	for _, name := range carried(settings.Impute) {
		variants = append(variants, &variant{method: name})
	}
	for _, assay := range design.Assays {
		key := cache.NewKey("impute", design.Fingerprint(assay), settings.Impute, settings.Seed)
		done, _, reused, err := cache.Fetch(work.store, key, func() (imputation, []float64, error) {
			done, err := imputeAssay(work, design, assay, settings)
			return done, nil, err
		})
		if err != nil {
			return nil, err
		}
		if reused {
			work.log.Say("Reused from the cache: imputing %s", assay.Name)
		}
		for _, v := range variants {
			if err := v.add(design, assay, done); err != nil {
				return nil, err
			}
		}
	}
	for _, v := range variants[1:] {
		variants[0].warnings = append(variants[0].warnings, v.warnings...)
	}
	return slices.DeleteFunc(variants, func(v *variant) bool { return len(v.assays) < len(design.Assays) }), work.cancelled()
}

// add always goes through the stored state, so that a reused imputation gives the same bytes as a fresh one.
func (v *variant) add(design *cohort.Design, assay cohort.Assay, done imputation) error {
	if failure, failed := done.Failures[v.method]; failed {
		v.warnings = append(v.warnings, fmt.Sprintf("%s is left out of the comparison: imputing %s: %s", v.method, assay.Name, failure))
		return nil
	}
	imputer, err := impute.Restore(done.States[v.method])
	if err != nil {
		return err
	}
	v.assays = append(v.assays, model.Assay{Name: assay.Name, Features: assay.Features, Imputer: imputer})
	v.found = append(v.found, results.Assay{
		Name: assay.Name, Anchors: len(design.Anchors), Targets: len(assay.Features),
		Donors: design.Cohorts.With(results.Donor, assay.Name).Rows(), Recipients: design.Cohorts.Imputed(assay.Name).Rows(),
		Method: v.method, Rank: imputer.Rank, Explanation: imputer.Explanation,
		Scan: done.Scan, Scoreboard: done.Board, Features: done.Features[v.method],
	})
	return nil
}

// carried lists the methods that go through the whole analysis, the chosen one first.
func carried(settings config.Impute) []string {
	return distinct(append([]string{settings.Method}, settings.Compare...))
}

func distinct(names []string) (kept []string) {
	for _, name := range names {
		if !slices.Contains(kept, name) {
			kept = append(kept, name)
		}
	}
	return kept
}

// entrant is one method on the scoreboard.
type entrant struct {
	impute.Method
	model *impute.Model
	err   error
}

func imputeAssay(work *workspace, design *cohort.Design, assay cohort.Assay, settings *config.Config) (imputation, error) {
	kept := carried(settings.Impute)
	names := distinct(slices.Concat(kept, []string{"smc", "ridge", "knn", "mean"}))
	step := work.log.Start(fmt.Sprintf("Imputing %s by %s", assay.Name, kept[0]), len(names)+1)
	defer step.End()
	problem, err := newProblem(design, assay.Name)
	if err != nil {
		return imputation{}, err
	}
	entrants := make([]entrant, len(names))
	parallel.For(len(names), func(i int) {
		e := &entrants[i]
		e.Method = settings.Impute.Estimator(names[i], settings.Seed)
		e.model, e.err = e.Fit(problem)
		step.Advance()
	})
	if err := entrants[0].err; err != nil {
		return imputation{}, explainFit(err, assay.Name, settings)
	}
	done := imputation{States: map[string]impute.State{}, Failures: map[string]string{}}
	for _, e := range entrants[:len(kept)] {
		if e.err != nil {
			done.Failures[e.Name()] = e.err.Error()
		} else {
			done.States[e.Name()] = e.model.State()
		}
	}
	done.Scan = describeScan(entrants[slices.Index(names, "smc")].model)
	done.Board, done.Features, err = scoreboard(design, assay, problem, entrants, len(kept), settings.Seed)
	return done, err
}

func newProblem(design *cohort.Design, assay string) (*impute.Problem, error) {
	blocks, err := design.Blocks(assay)
	if err != nil {
		return nil, err
	}
	return impute.NewProblem(blocks)
}

func explainFit(err error, assay string, settings *config.Config) error {
	if _, noRank := errors.AsType[*impute.NoRankError](err); noRank {
		return settings.Faultf("impute.c", "imputing %s: %w (--set impute.c=..., or --set impute.method=auto)", assay, err)
	}
	return fault.Errorf("%s: imputing %s: %w", settings.Where("impute.method"), assay, err)
}
