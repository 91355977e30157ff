package learn

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/risk"
	"github.com/integrate/integrate/pipeline/internal/study"
	"github.com/integrate/integrate/survival"
)

// Predictors is one cohort with its terms.
type Predictors struct {
	*cohort.Cohort
	X        *mat.Dense // samples × terms
	Observed *mat.Dense // X with components from measured values; nil unless it is a holdout
	Risk     []float64  // by sample, under the model that is saved; nil until that is fitted
}

// PredictorsOf computes a cohort's terms.
func PredictorsOf(m *model.Model, c *cohort.Cohort) (p Predictors, err error) {
	p.Cohort = c
	p.X, err = m.Predictors(c, false)
	if err == nil && slices.ContainsFunc(c.Blocks, func(b *cohort.Block) bool { return b.HeldOut && m.Assay(b.Assay).Loadings != nil }) {
		p.Observed, err = m.Predictors(c, true)
	}
	return p, err
}

// Lacks gives the first term that sample i has no value of, or -1.
func (p Predictors) Lacks(i int) int { return slices.IndexFunc(p.X.RawRowView(i), math.IsNaN) }

// Complete reports whether sample i has an outcome and every term.
func (p Predictors) Complete(i int) bool { return p.Records[i].Known && p.Lacks(i) < 0 }

// Patients are the samples that have an outcome and every term.
type Patients struct {
	Cohorts  []string
	Holdouts []int // the cohorts that have observed components
	IDs      []string
	Twins    []string
	Samples  []int // each one's position in its cohort
	Risk     []float64
	Y        survival.Outcomes // the stratum is the cohort

	Terms    model.Terms
	X        *mat.Dense // patients × terms
	Observed *mat.Dense // X with components from measured values in the holdouts
}

// PatientsOf gathers the complete samples of some cohorts, and lists those that lack a term.
func PatientsOf(terms model.Terms, cohorts ...Predictors) (p Patients, lacking study.Notes) {
	p.Terms = terms
	var x, observed []float64
	for _, c := range cohorts {
		stratum, before := len(p.Cohorts), len(p.IDs)
		for i, record := range c.Records {
			if c.Complete(i) {
				p.IDs, p.Y.Stratum = append(p.IDs, c.Samples[i]), append(p.Y.Stratum, stratum)
				p.Twins, p.Samples = append(p.Twins, record.Twin), append(p.Samples, i)
				if c.Risk != nil {
					p.Risk = append(p.Risk, c.Risk[i])
				}
				p.Y.Time, p.Y.Event = append(p.Y.Time, record.Days), append(p.Y.Event, record.Event)
				x, observed = append(x, c.X.RawRowView(i)...), append(observed, cmp.Or(c.Observed, c.X).RawRowView(i)...)
			} else if record.Known {
				lacking.SetAside(c.Study, "clinical", "sample", c.Samples[i], "no usable "+terms[c.Lacks(i)].Source+": left out of the survival models only")
			}
		}
		if len(p.IDs) == before {
			continue
		}
		p.Cohorts = append(p.Cohorts, c.Name)
		if c.Observed != nil {
			p.Holdouts = append(p.Holdouts, stratum)
		}
	}
	if len(p.IDs) > 0 {
		p.X, p.Observed = mat.NewDense(len(p.IDs), len(terms), x), mat.NewDense(len(p.IDs), len(terms), observed)
	}
	if count := len(lacking.Exclusions); count > 0 {
		lacking.Warn("the survival models leave out %s with no usable value of a covariate or an assay; exclusions.tsv lists them", words.Count(count, "patient"))
	}
	return p, lacking
}

// lackOfPatients says why no sample of the cohorts is complete, and is nil if one is.
func lackOfPatients(terms model.Terms, cohorts []Predictors) error {
	var lacks []string
	for _, c := range cohorts {
		for _, i := range pick.Where(pick.All(len(c.Samples)), func(i int) bool { return c.Records[i].Known }) {
			if c.Complete(i) {
				return nil
			}
			lacks = append(lacks, "cohort "+c.Name+" lacks "+terms[c.Lacks(i)].Source)
		}
	}
	return fmt.Errorf("no recipient has an outcome and every term (%s), and donors train the features so cannot judge them; remove what they lack, list a covariate under their study's clinical.without, or add a holdout",
		cmp.Or(words.Some(pick.Distinct(lacks)), "none has an outcome"))
}

// Outcomes gives those of some rows.
func (p Patients) Outcomes(rows []int) survival.Outcomes { return risk.Select(p.Y, rows) }
