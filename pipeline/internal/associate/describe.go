package associate

import (
	"cmp"
	"math"
	"slices"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/survival"
)

// leadingFeatures is how many features of an assay keep their estimates by cohort.
const leadingFeatures = 4

// describe puts the fits into the form of results. There is one trust for each recipient.
func (a *assay) describe(corrected []survival.Association, trust []float64) results.Associations {
	found := results.Associations{Assay: a.name, Imputed: len(a.recipients) > 0}
	q, ranked := falseDiscoveryRates(pick.Each(corrected, func(c survival.Association) float64 { return c.P }))
	measuredQ, _ := falseDiscoveryRates(pick.Each(a.fits, func(f survival.FeatureFit) float64 { return f.P }))
	r2 := a.imputationR2()
	found.Ranked = ranked
	found.Features = make([]results.Association, len(a.features))
	for j, fit := range a.fits {
		f := results.Association{
			Feature:       a.features[j],
			Finding:       results.Finding{Estimate: corrected[j].Estimate, P: corrected[j].P, Q: q[j]},
			Reason:        fit.Reason,
			Measured:      results.Finding{Estimate: fit.Estimate, P: fit.P, Q: measuredQ[j]},
			R2:            r2[j],
			I2:            corrected[j].I2,
			PAgree:        corrected[j].PAgree,
			GeneSignature: noEstimate,
		}
		f.Patients, f.Events = count(a.sources[j].cohorts)
		f.Worth = float64(f.Patients) * (fit.SE*fit.SE/(f.SE*f.SE) - 1)
		if a.sources[j].failure != "" {
			f.GeneSignature = a.geneSignature(j)
		}
		found.Features[j] = f
	}
	for _, p := range a.measured {
		found.Cohorts = append(found.Cohorts, p.describe())
	}
	for i, r := range a.recipients {
		described := r.describe()
		described.Imputed = true
		described.Trust = trust[i]
		described.Reason = r.failure
		found.Cohorts = append(found.Cohorts, described)
	}
	for _, j := range ranked[:min(leadingFeatures, len(ranked))] {
		found.Leading = append(found.Leading, a.byCohort(j, corrected[j]))
	}
	return found
}

func (p *patients) describe() results.AssociatedCohort {
	return results.AssociatedCohort{
		Name: p.cohort.Name, Patients: len(p.rows), Events: p.events, Lacking: p.lacking, Trust: math.NaN(),
	}
}

// falseDiscoveryRates gives Benjamini and Hochberg's q for each p that is not NaN, and their positions by rising p.
func falseDiscoveryRates(p []float64) (q []float64, ranked []int) {
	ranked = pick.Where(pick.All(len(p)), func(j int) bool { return !math.IsNaN(p[j]) })
	slices.SortFunc(ranked, func(i, j int) int { return cmp.Or(cmp.Compare(p[i], p[j]), i-j) })
	q = slices.Clone(p)
	least := 1.0
	for rank, j := range slices.Backward(ranked) {
		least = min(least, p[j]*float64(len(ranked))/float64(rank+1))
		q[j] = least
	}
	return q, ranked
}

// imputationR2 gives each feature's in the link that imputes it for the most samples, or NaN if none does.
func (a *assay) imputationR2() []float64 {
	d := a.Design
	r2 := slices.Repeat([]float64{math.NaN()}, len(a.features))
	links := d.LinksOf(a.name)
	slices.SortStableFunc(links, func(k, l int) int {
		return d.InputsOf(d.Links[k]).Rows() - d.InputsOf(d.Links[l]).Rows()
	})
	for _, k := range links {
		if outOfFold := a.OutOfFold(k); outOfFold != nil {
			for j, column := range d.Links[k].Targets.Columns {
				r2[column] = outOfFold.R2[j]
			}
		}
	}
	return r2
}

func (a *assay) byCohort(feature int, corrected survival.Association) results.CohortEstimates {
	estimates := results.CohortEstimates{Feature: feature, DonorsImputed: corrected.Predicted}
	for stratum, own := range a.fits[feature].Strata {
		if !math.IsNaN(own.Value) {
			name := a.sources[feature].cohorts[stratum].cohort.Name
			estimates.Measured = append(estimates.Measured, results.CohortEstimate{Cohort: name, Estimate: own})
		}
	}
	if !math.IsNaN(corrected.Predicted.Value) {
		estimates.Imputed = a.imputedEstimates(feature)
	}
	return estimates
}

func (a *assay) imputedEstimates(feature int) (estimates []results.CohortEstimate) {
	for _, r := range a.recipients {
		if own := r.Estimates[feature]; !math.IsNaN(own.Value) {
			estimates = append(estimates, results.CohortEstimate{Cohort: r.cohort.Name, Estimate: own})
		}
	}
	return estimates
}
