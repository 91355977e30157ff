package results

import (
	"math"
	"slices"

	"github.com/integrate/integrate/pipeline/internal/config"
)

// Methods lists the chosen method's analysis, then those of the other compared methods.
func (r *Run) Methods() []Compared {
	methods := []Compared{{Method: r.Assays[0].Method, Assays: r.Assays, Survival: r.Survival}}
	for _, compared := range r.Compared {
		if compared.Method != methods[0].Method {
			methods = append(methods, compared)
		}
	}
	return methods
}

// Leading gives the scoreboard's strongest kind of evidence.
func (a Assay) Leading() Evidence {
	for _, kind := range []Evidence{OtherStudy, LeftOutStudy, SameStudy} {
		if a.Has(kind) {
			return kind
		}
	}
	return AmongDonors
}

// Within gives its strongest kind from within the donors' studies.
func (a Assay) Within() Evidence {
	if a.Has(SameStudy) {
		return SameStudy
	}
	return AmongDonors
}

// Has reports whether the scoreboard has evidence of a kind.
func (a Assay) Has(kind Evidence) bool {
	return slices.ContainsFunc(a.Scoreboard, func(s Accuracy) bool { return s.Evidence == kind })
}

// MeanR2 is a method's R² over the cohorts that give one kind of evidence, weighted by their sizes.
// It is NaN if the method failed.
func (a Assay) MeanR2(method string, kind Evidence) float64 {
	sum, samples := 0.0, 0
	for _, s := range a.Scoreboard {
		if s.Method == method && s.Evidence == kind {
			sum, samples = sum+s.R2*float64(s.Samples), samples+s.Samples
		}
	}
	if samples == 0 {
		return math.NaN()
	}
	return sum / float64(samples)
}

// Shared reports whether the run has the paper's layout, in which all cohorts have the same inputs.
func (r *Run) Shared() bool { return r.Config.Impute.Inputs != config.Own }

// PooledHarrell finds the pooled row of Harrell's C for a fit.
func (s *Survival) PooledHarrell(fit string) (Concordance, bool) {
	for _, c := range s.Concordance {
		if c.Cohort == Pooled && c.Statistic == Harrell && c.Fit == fit {
			return c, true
		}
	}
	return Concordance{}, false
}

// HasComponents is false where the full model is the base model, so that there is no gain to show. s may be nil.
func (s *Survival) HasComponents() bool {
	return s != nil && slices.ContainsFunc(s.Screens, func(screen Screen) bool { return len(screen.Components) > 0 })
}
