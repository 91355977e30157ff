// Package duplicates finds the same patient under two ids, within and across cohorts.
//
// Samples are compared by the correlation of what is left of their values once the leading
// components, which all tumours of a kind share, are removed. Two samples are a pair if
// they are far more like each other than either is like any third. [ByID] adds the
// patients who are in two cohorts under one id.
package duplicates

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Cohort is some samples of one assay, measured alike.
type Cohort struct {
	Samples, Features []string // each unique

	// Gather returns a new matrix of samples × features on a log scale, centred or not, with
	// NaN for a gap. For a feature at position -1 it may give anything.
	Gather func(samples, features []int) (*mat.Dense, error)

	// Each of these is nil, or has one entry for each sample.
	Patients   []string  // the id of the sample's patient
	Days       []float64 // of follow-up; NaN if the outcome is unknown
	Died       []bool
	Covariates map[string][]string // by name; empty if unknown
}

// Sample is a position among the cohorts, and among that cohort's samples.
type Sample struct{ Cohort, Index int }

// Pair is two samples that seem to be of one patient. A is in the earlier cohort, or has the lower id.
type Pair struct {
	A, B                 Sample
	Similarity           float64 // the correlation without the leading components
	Outcomes, Covariates Agreement
	Likely               bool // and not only possible
}

// How far a pair must stand above the next best match, in SDs of the correlations between its cohorts.
const (
	clearLead     = 3.5
	supportedLead = 2.5 // is enough for two who died at the same time
)

// nearCopy is a similarity that needs no other evidence.
const nearCopy = 0.9

// Find returns the pairs, the most similar first. Three samples of one patient are three pairs.
// The result does not depend on the order of a cohort's samples or features.
func Find(cohorts []Cohort) ([]Pair, error) {
	var pairs []Pair
	for plan := newPlan(cohorts); !plan.done(); {
		panel, err := plan.next()
		if err != nil {
			return nil, err
		}
		profiles, err := newProfiles(cohorts, panel)
		if err != nil {
			return nil, err
		}
		for _, m := range profiles.matches() {
			pair := Pair{A: m.a, B: m.b, Similarity: m.similarity}
			if pair.judge(cohorts[m.a.Cohort], cohorts[m.b.Cohort], m.lead) {
				pairs = append(pairs, pair)
			}
		}
	}
	slices.SortStableFunc(pairs, func(a, b Pair) int { return cmp.Compare(b.Similarity, a.Similarity) })
	return pairs, nil
}

// judge adds the clinical evidence, and reports whether the pair is worth listing.
func (p *Pair) judge(a, b Cohort, lead float64) bool {
	p.Outcomes = compareOutcomes(a, b, p.A.Index, p.B.Index)
	p.Covariates = compareCovariates(a, b, p.A.Index, p.B.Index)
	p.Likely = p.Similarity >= nearCopy || p.Outcomes == Agree || p.Outcomes == Compatible && p.Covariates == Agree
	return lead >= clearLead || p.Outcomes == Agree && a.Died[p.A.Index] && p.Covariates != Differ
}
