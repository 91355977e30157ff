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
)

// Predictors is one cohort with its terms.
type Predictors struct {
	*cohort.Cohort
	X        *mat.Dense // samples × terms; nil if there is no term
	Observed *mat.Dense // X with components from measured values; nil unless it is a holdout
	Risk     []float64  // by sample, under the model that is saved; nil until that is fitted
}

// PredictorsOf computes a cohort's terms.
func PredictorsOf(m *model.Model, c *cohort.Cohort) (p Predictors, err error) {
	p.Cohort = c
	p.X, err = m.Predictors(c, false)
	givesComponents := func(b *cohort.Block) bool { return b.HeldOut && m.Assay(b.Assay).Loadings != nil }
	if err == nil && slices.ContainsFunc(c.Blocks, givesComponents) {
		p.Observed, err = m.Predictors(c, true)
	}
	return p, err
}

// Terms gives those of sample i.
func (p Predictors) Terms(i int) []float64 {
	if p.X == nil {
		return nil
	}
	return p.X.RawRowView(i)
}

// Lacks gives the first term that sample i has no value of, or -1.
func (p Predictors) Lacks(i int) int { return slices.IndexFunc(p.Terms(i), math.IsNaN) }

// Complete reports whether sample i has an outcome and every term.
func (p Predictors) Complete(i int) bool { return p.Records[i].Known && p.Lacks(i) < 0 }

// Judged is the cohort as the survival models are judged on it: its patients are the complete samples.
func (p Predictors) Judged() risk.Cohort {
	c := withOutcomes(p.Cohort)
	c.Judged = true
	c.Terms = p.X
	c.Patients = pick.Where(c.Patients, p.Complete)
	return c
}

// withOutcomes is a cohort whose patients are all the samples with an outcome.
func withOutcomes(c *cohort.Cohort) risk.Cohort {
	r := risk.Cohort{Name: c.Name, Samples: c.Samples}
	for i, record := range c.Records {
		r.Twins = append(r.Twins, record.Twin)
		r.Y.Time = append(r.Y.Time, record.Days)
		r.Y.Event = append(r.Y.Event, record.Event)
		if record.Known {
			r.Patients = append(r.Patients, i)
		}
	}
	return r
}

// poolOf gives the patients of all the cohorts, of which the recipients are judged.
func poolOf(m *model.Model, all cohort.Cohorts, recipients []Predictors, s risk.Settings) *risk.Pool {
	return risk.NewPool(pick.Each(all, func(c *cohort.Cohort) risk.Cohort {
		own := withOutcomes(c)
		if recipient, judged := pick.First(recipients, func(p Predictors) bool { return p.Name == c.Name }); judged {
			c = recipient.Cohort // in a bootstrap replicate, its draws
			own = recipient.Judged()
		}
		own.Covariates = m.Covariates(c)
		return own
	}), s)
}

// noteIncomplete lists the recipients who have an outcome but lack a term.
func noteIncomplete(terms model.Terms, recipients []Predictors) (notes study.Notes) {
	offer := ""
	for _, c := range recipients {
		for i, record := range c.Records {
			if !record.Known || c.Complete(i) {
				continue
			}
			term := terms[c.Lacks(i)]
			notes.SetAside(c.Study, "clinical", "sample", c.Samples[i],
				"no usable "+term.Source+": left out of the survival models only")
			if term.Kind == model.Clinical {
				offer = `; to keep those who lack a covariate, write "missing_covariates: fill" under survival`
			}
		}
	}
	if count := len(notes.Exclusions); count > 0 {
		notes.Warn("the survival models leave out %s with no usable value of a covariate or an assay; "+
			"exclusions.tsv lists them%s", words.Count(count, "patient"), offer)
	}
	return notes
}

// lackOfPatients says why no sample of the cohorts is complete, and is nil if one is.
func lackOfPatients(terms model.Terms, cohorts []Predictors) error {
	var lacks []string
	for _, c := range cohorts {
		for i, record := range c.Records {
			if c.Complete(i) {
				return nil
			}
			if record.Known {
				lacks = append(lacks, "cohort "+c.Name+" lacks "+terms[c.Lacks(i)].Source)
			}
		}
	}
	return fmt.Errorf("no recipient has an outcome and every term (%s), and donors train the features so cannot judge "+
		"them; remove what they lack, list a covariate under their study's clinical.without, or add a holdout",
		cmp.Or(words.Some(pick.Distinct(lacks)), "none has an outcome"))
}
