package pipeline

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/accuracy"
	"github.com/integrate/integrate/pipeline/internal/assess"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/diagnose"
	"github.com/integrate/integrate/pipeline/internal/learn"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/plan"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// analysis is a finished run, ready to be written.
type analysis struct {
	*results.Run
	design   *plan.Design
	model    *model.Model
	compared map[string]*model.Model // by method
	hasFiles bool                    // so that its config can be run again
}

// analyse follows the steps of docs/method.md. The first, the log, is part of loading.
func analyse(work *workspace, in *inputs) (_ *analysis, err error) {
	defer func() { err = cmp.Or(work.store.Failure(), err) }() // else it might pass for a method or a model that cannot be fitted
	design, learning, err := prepare(in)                       // 2 to 4: cohorts, features, centring
	if err != nil {
		return nil, err
	}
	inspected, err := inspect(in, design)
	if err != nil {
		return nil, err
	}
	imputers, err := accuracy.CompareImputers(design, in.methods(), work.store, work.log) // 5: impute, and judge that
	if err != nil {
		return nil, err
	}
	if learning.Borrowed, err = learning.Borrow(design, in.references, work.store); err != nil {
		return nil, err
	}
	run := methodRun{work: work, in: in, design: design, learning: learning, imputers: imputers}
	var chosen *findings
	var likeness diagnose.Likeness
	if err := parallel.All(
		func() (err error) { chosen, err = run.fitAndAssess(0); return err }, // 6 to 9: features, Cox models, concordance, the other models
		func() (err error) { likeness, err = diagnose.Compare(design, imputers.Kept[0].Name()); return err },
	); err != nil {
		return nil, err
	}
	if err := run.bootstrap(chosen); err != nil {
		return nil, err
	}
	others, warnings, err := run.compare(chosen)
	if err != nil {
		return nil, err
	}
	for _, f := range append([]*findings{chosen}, others...) {
		inspected.Discount(f.Assays)
	}
	found, err := conclude(in, design, likeness, chosen, others, warnings)
	if err != nil {
		return nil, err
	}
	found.Warnings = append(found.Warnings, inspected.AfterFit(found.Run)...)
	return found, nil
}

// prepare is all that comes before any fit.
func prepare(in *inputs) (*plan.Design, learn.Settings, error) {
	c := in.settings
	learning := learn.Settings{Survival: c.Survival, Scale: c.Scale, Seed: c.Seed, Faultf: c.Faultf}
	design, err := plan.Lay(in.studies, plan.Settings{
		Main: c.MainAssay(), Anchor: c.Anchor, Shared: c.Impute.Inputs == config.Shared, Listed: in.listed, Scale: c.Scale,
		References: in.teachersWithoutDonors(),
	})
	if err != nil {
		return nil, learning, err
	}
	if err := in.matchReferences(design); err != nil {
		return design, learning, err
	}
	if design, err = alignCovariates(design, in); err != nil {
		return design, learning, err
	}
	learning, err = learning.Settle(design, in.studies, in.score, in.published)
	design.Add(learning.Notes)
	if c.Survival != nil {
		c.Survival.SignatureSize = learning.SignatureSize
	}
	return design, learning, err
}

// methodRun takes one imputation method after another through steps 6 to 9.
type methodRun struct {
	work     *workspace
	in       *inputs
	design   *plan.Design
	learning learn.Settings
	imputers *accuracy.Comparison
}

// findings are those under one imputation method.
type findings struct {
	results.Compared
	model        *model.Model
	associations []results.Associations // of the chosen method only
	study.Notes
}

// fitAndAssess is for the i-th kept method. The chosen one also gets the associations.
func (r methodRun) fitAndAssess(i int) (*findings, error) {
	fitted, err := learn.Fit(r.design, r.imputers.Imputers(i), r.learning)
	if err != nil {
		return nil, err
	}
	f := &findings{model: fitted.Model}
	f.Method = r.imputers.Kept[i].Name()
	f.Assays = r.imputers.Describe(i, fitted.Model, r.in.settings.Impute.Inputs == config.Own)
	if r.learning.Survival == nil {
		return f, r.work.cancelled()
	}

	title := "Modelling survival"
	if len(f.Assays) > 0 {
		title += " with " + f.Method
	}
	step := r.work.log.Start(title, 1)
	defer step.End()
	pieces := []func() error{
		func() error { return fitted.FitModels(r.design, r.learning, r.imputers.Informative(i), step.Add) },
	}
	if i == 0 { // side by side, since neither keeps every core busy
		pieces = append(pieces, func() (err error) { f.associations, err = r.associate(fitted.Model); return err })
	}
	if err := parallel.All(pieces...); err != nil {
		return nil, err
	}
	assessed := assess.Analyse(fitted, r.assessing())
	assessed.Scoreboard.AddAccuracy(f.Assays)
	f.Survival = &assessed.Survival
	f.Notes = fitted.Notes
	f.Warnings = slices.Concat(f.Warnings, assessed.Warnings, r.warnOfDonorsLeftOut(f.associations))
	return f, r.work.cancelled()
}

func (r methodRun) assessing() assess.Settings {
	s := r.learning.Survival
	return assess.Settings{
		Tau: s.Tau, Horizons: config.Days(s.Horizons), Published: r.learning.Published, Borrowed: r.learning.Borrowed,
	}
}

// bootstrap adds its intervals to the chosen method's findings, if any are asked for.
func (r methodRun) bootstrap(chosen *findings) error {
	if chosen.Survival == nil || r.learning.Survival.Bootstrap == 0 {
		return nil
	}
	if len(chosen.Survival.Models) == 0 {
		chosen.Warn("there is no bootstrap, since that is of the paper's model, which this run lacks; remove survival.bootstrap")
		return nil
	}
	step := r.work.log.Start("Bootstrapping", r.learning.Survival.Bootstrap)
	defer step.End()
	b := assess.Bootstrap{Design: r.design, Method: r.in.chosenMethod, Learning: r.learning, Settings: r.assessing()}
	b.Advance = func() error {
		step.Advance()
		return r.work.cancelled()
	}
	found, warnings, err := b.Run(chosen.model, chosen.Survival.Concordance)
	chosen.Survival.Bootstrap, chosen.Warnings = found, append(chosen.Warnings, warnings...)
	return err
}

// compare repeats the analysis with the other kept methods. One that allows no model is left out, and stops nothing.
func (r methodRun) compare(chosen *findings) (others []*findings, warnings []string, err error) {
	for i := 1; i < len(r.imputers.Kept) && r.design.Links != nil; i++ {
		switch f, err := r.fitAndAssess(i); {
		case fault.Is(err):
			warnings = append(warnings, fmt.Sprintf("%s is left out of the comparison: %v", r.imputers.Kept[i].Name(), err))
		case err != nil:
			return nil, nil, err
		default:
			others = append(others, f)
			for _, warning := range pick.Where(f.Warnings, func(w string) bool { return !slices.Contains(chosen.Warnings, w) }) {
				warnings = append(warnings, "with "+f.Method+": "+warning)
			}
		}
	}
	return others, warnings, nil
}
