package assess

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/stat"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/learn"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/plan"
	"github.com/integrate/integrate/pipeline/internal/results"
)

// Bootstrap repeats the whole fit on resampled cohorts.
type Bootstrap struct {
	Design   *plan.Design
	Method   func(seed uint64) impute.Method
	Learning learn.Settings
	Settings
	Advance func() error // called after each replicate; an error stops the work
}

// Run gives intervals for the figures of the original fit, and a warning if replicates failed.
func (b Bootstrap) Run(original *model.Model, concordance []results.Concordance) (*results.Bootstrap, []string, error) {
	count := b.Learning.Survival.Bootstrap
	replicates, failures := make([][]quantity, count), make([]error, count)
	refit := b.refit
	if b.Method(0).Name() == "auto" {
		adapt, err := learn.NeedAdapting(b.Design, original)
		if err != nil {
			return nil, nil, err
		}
		refit = b.refitAuto(adapt)
	}
	err := parallel.Try(count, func(i int) error {
		const firstStream = 1 << 32 // the folds use the low ones
		replicates[i], failures[i] = b.replicate(refit, rand.New(rand.NewPCG(b.Learning.Seed, firstStream+uint64(i))))
		return b.Advance()
	})
	failures = slices.DeleteFunc(failures, func(err error) bool { return err == nil })
	found := &results.Bootstrap{Replicates: count, Failed: len(failures)}
	for _, q := range quantities(original, concordance) {
		found.Quantities = append(found.Quantities, percentiles(q, replicates))
	}
	var warnings []string
	if len(failures) > 0 {
		warnings = append(warnings, fmt.Sprintf("%d of %d bootstrap replicates failed, and the intervals rest on "+
			"the others; the first failure: %v", len(failures), count, failures[0]))
	}
	return found, warnings, err
}

// quantity is a figure that depends on no component's sign or order.
type quantity struct {
	name  string
	value float64
}

func quantities(m *model.Model, concordance []results.Concordance) (all []quantity) {
	for _, row := range concordance {
		if row.Cohort == results.Pooled {
			suffix := " " + row.Statistic + " " + row.Fit
			all = append(all, quantity{name: "gain" + suffix, value: row.Gain.Value})
			all = append(all, quantity{name: "c_full" + suffix, value: row.Full})
		}
	}
	terms := m.Terms()
	for j, term := range terms[:terms.Base()] {
		all = append(all, quantity{name: "log_hr " + term.Name, value: m.Prognosis.Coef[j]})
	}
	return all
}

// A refit fits the model to some draws of each cohort's samples, which ascend.
type refit func(draws [][]int, method impute.Method) (*learn.Fitted, error)

// replicate draws each cohort's samples with replacement.
func (b Bootstrap) replicate(fit refit, random *rand.Rand) ([]quantity, error) {
	draws := pick.Each(b.Design.Cohorts, func(c *cohort.Cohort) []int {
		rows := make([]int, len(c.Samples))
		for i := range rows {
			rows[i] = random.IntN(len(rows))
		}
		slices.Sort(rows)
		return rows
	})
	fitted, err := fit(draws, b.Method(random.Uint64()))
	if err != nil {
		return nil, err
	}
	return quantities(fitted.Model, Discriminate(fitted.Pool, b.Settings).Concordance), nil
}

// refit starts afresh. The imputers see each drawn donor only once: a repeated
// donor would predict itself in cross-validation, and the penalty would vanish.
func (b Bootstrap) refit(draws [][]int, method impute.Method) (*learn.Fitted, error) {
	var drawn, distinctDonors cohort.Cohorts
	for i, c := range b.Design.Cohorts {
		again, err := c.Redraw(draws[i])
		once := again
		if err == nil && b.Design.Donates(c) {
			once, err = c.Redraw(pick.Distinct(draws[i]))
		}
		if err != nil {
			return nil, err
		}
		drawn = append(drawn, again)
		distinctDonors = append(distinctDonors, once)
	}
	return learn.Fit(b.Design.With(drawn), learn.By(method, b.Design.With(distinctDonors)), b.Learning)
}

// refitAuto is refit for auto, which reads no recipient and can share each link's Gram matrix between the replicates.
func (b Bootstrap) refitAuto(adapt []string) refit {
	d := b.Design
	problems := pick.Each(d.Links, func(l plan.Link) func() (*impute.Problem, error) {
		return sync.OnceValues(func() (*impute.Problem, error) { return d.Problem(l) })
	})
	return func(draws [][]int, method impute.Method) (_ *learn.Fitted, err error) {
		drawn, settings := slices.Clone(d.Cohorts), b.Learning
		settings.Replicate = &learn.Replicate{Adapt: adapt, Rows: map[string][]int{}}
		for i, c := range d.Cohorts {
			if !d.Donates(c) {
				settings.Replicate.Rows[c.Name] = draws[i]
			} else if drawn[i], err = c.Redraw(draws[i]); err != nil {
				return nil, err
			}
		}
		return learn.Fit(d.With(drawn), func(k int) (*impute.Model, error) {
			problem, err := problems[k]()
			if err == nil {
				problem, err = problem.Subset(donorRows(d, d.Links[k], draws), nil)
			}
			if err != nil {
				return nil, err
			}
			return method.Fit(problem)
		}, settings)
	}
}

// donorRows gives each drawn donor's row in a link's problem, once.
func donorRows(d *plan.Design, link plan.Link, draws [][]int) (rows []int) {
	first := 0
	for _, donor := range link.Donors {
		rows = append(rows, pick.Each(pick.Distinct(draws[donor]), func(i int) int { return first + i })...)
		first += len(d.Cohorts[donor].Samples)
	}
	return rows
}

func percentiles(estimate quantity, replicates [][]quantity) results.Resampled {
	var values []float64
	for _, replicate := range replicates {
		if at := slices.IndexFunc(replicate, func(q quantity) bool { return q.name == estimate.name }); at >= 0 {
			values = append(values, replicate[at].value)
		}
	}
	r := results.Resampled{
		Quantity: estimate.name, Estimate: estimate.value, Replicates: len(values),
		SE: math.NaN(), Low: math.NaN(), High: math.NaN(),
	}
	if len(values) > 1 {
		slices.Sort(values)
		r.SE = stat.StdDev(values, nil)
		r.Low = stat.Quantile(0.025, stat.Empirical, values, nil)
		r.High = stat.Quantile(0.975, stat.Empirical, values, nil)
	}
	return r
}
