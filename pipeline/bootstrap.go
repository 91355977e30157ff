package pipeline

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/pipeline/internal/assess"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/results"
)

// bootstrap repeats imputation, screen and fit on resampled cohorts, and adds the intervals to v.
func bootstrap(work *workspace, design *cohort.Design, in *inputs, v *variant) error {
	if v.prognosis == nil || in.settings.Survival.Bootstrap == 0 {
		return nil
	}
	count := in.settings.Survival.Bootstrap
	step := work.log.Start("Bootstrapping", count)
	defer step.End()
	replicates, failures := make([][]quantity, count), make([]error, count)
	err := parallel.Try(count, func(i int) error {
		replicates[i], failures[i] = replicate(design, in, v.prognosis.model, rand.New(rand.NewPCG(in.settings.Seed, uint64(i)+1<<32)))
		step.Advance()
		return work.cancelled()
	})
	failures = slices.DeleteFunc(failures, func(err error) bool { return err == nil })
	p := v.prognosis
	p.Bootstrap = &results.Bootstrap{Replicates: count, Failed: len(failures)}
	for _, q := range quantities(p.model, p.model.Prognosis.Coef, p.Concordance) {
		p.Bootstrap.Quantities = append(p.Bootstrap.Quantities, percentiles(q, replicates))
	}
	if len(failures) > 0 {
		p.warnings = append(p.warnings, fmt.Sprintf("%d of %d bootstrap replicates failed, and the intervals rest on the others; the first failure: %v", len(failures), count, failures[0]))
	}
	return err
}

// quantity is a figure that depends on no component's sign or order.
type quantity struct {
	name  string
	value float64
}

func quantities(m *model.Model, coef []float64, concordance []results.Concordance) (all []quantity) {
	for _, row := range concordance {
		if row.Cohort == results.Pooled {
			suffix := " " + row.Statistic + " " + row.Fit
			all = append(all, quantity{"gain" + suffix, row.Gain.Value}, quantity{"c_full" + suffix, row.Full})
		}
	}
	terms, base := m.Terms()
	for j, term := range terms[:base] {
		all = append(all, quantity{"log_hr " + term, coef[j]})
	}
	return all
}

func replicate(design *cohort.Design, in *inputs, original *model.Model, random *rand.Rand) ([]quantity, error) {
	drawn, distinctDonors, err := design.Resample(random)
	if err != nil {
		return nil, err
	}
	f, err := learnFromDonors(drawn, in)
	if err != nil {
		return nil, err
	}
	f.covariates = original.Prognosis.Covariates
	method := in.settings.Impute.Estimator(in.settings.Impute.Method, random.Uint64())
	assays := make([]model.Assay, len(design.Assays))
	for i, assay := range design.Assays {
		problem, err := newProblem(distinctDonors, assay.Name)
		if err != nil {
			return nil, err
		}
		assays[i].Name = assay.Name
		if assays[i].Imputer, err = method.Fit(problem); err != nil {
			return nil, err
		}
	}
	m := newModel(f, assays, in.settings.Survival)
	_, patients, _, err := recipients(m, drawn, in.settings)
	if err != nil {
		return nil, err
	}
	found, err := assess.Discriminate(patients, assessSettings(in.settings))
	if err != nil {
		return nil, err
	}
	return quantities(m, found.Full.Coef, found.Concordance), nil
}

func percentiles(estimate quantity, replicates [][]quantity) results.Resampled {
	var values []float64
	for _, replicate := range replicates {
		if at := slices.IndexFunc(replicate, func(q quantity) bool { return q.name == estimate.name }); at >= 0 {
			values = append(values, replicate[at].value)
		}
	}
	r := results.Resampled{Quantity: estimate.name, Estimate: estimate.value, Replicates: len(values), SE: math.NaN(), Low: math.NaN(), High: math.NaN()}
	if len(values) > 1 {
		slices.Sort(values)
		r.SE = stat.StdDev(values, nil)
		r.Low, r.High = stat.Quantile(0.025, stat.Empirical, values, nil), stat.Quantile(0.975, stat.Empirical, values, nil)
	}
	return r
}
