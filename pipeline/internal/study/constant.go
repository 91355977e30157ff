package study

import (
	"fmt"
	"slices"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/ident"
)

// With fewer values than this, equal ones can be chance.
const fewestToBeConstant = 5

// failedSamples finds, and warns of, the samples that have one value throughout while most do not.
func (m *Matrix) failedSamples() map[int]bool {
	samples, features := m.axes()
	flat := pick.Where(pick.All(len(samples.IDs)), func(i int) bool {
		return samples.constant(i) && len(features.IDs)-samples.Gaps[i] >= fewestToBeConstant
	})
	if flat == nil || 2*len(flat) >= len(samples.IDs) {
		return nil
	}
	m.warnings = append(m.warnings, fmt.Sprintf("%s: %s %s one value throughout, as a failed array does, and %s set aside: %s", m.Spec.Path,
		words.Count(len(flat), "sample"), words.Agree(len(flat), "has", "have"), words.Agree(len(flat), "is", "are"), words.Some(pick.At(samples.IDs, flat))))
	failed := map[int]bool{}
	for _, i := range flat {
		failed[i] = true
	}
	return failed
}

// varying lists the matrix's features that do not have one value throughout.
func (m *Matrix) varying() []string {
	_, features := m.axes()
	return pick.At(m.Features, pick.Where(pick.All(len(m.Features)), func(j int) bool { return !features.constant(m.featureAt[j]) }))
}

// dropPadding takes for unmeasured a feature that varies elsewhere, but here has one value that the other features
// hardly ever take. In counts that value is a common zero, so a silent gene stays.
func (m *Matrix) dropPadding(study string, varyingElsewhere func() []string) error {
	_, features := m.axes()
	flat := pick.Where(pick.All(len(m.Features)), func(j int) bool {
		return features.constant(m.featureAt[j]) && len(m.Samples)-features.Gaps[m.featureAt[j]] >= fewestToBeConstant
	})
	if flat == nil || len(flat) == len(m.Features) || m.Spec.Missing == "zero" {
		return nil
	}
	known := ident.Lookup(pick.At(m.Features, flat), varyingElsewhere())
	if flat = pick.At(flat, pick.Where(pick.All(len(flat)), func(k int) bool { return known[k] >= 0 })); flat == nil {
		return nil
	}
	flat = slices.MaxFunc(pick.Groups(flat, func(j int) float64 { return features.Most[m.featureAt[j]] }), func(a, b []int) int { return len(a) - len(b) })
	filler, alike, all := features.Most[m.featureAt[flat[0]]], 0, 0
	err := m.eachValue(m.sampleAt, func(_, feature int, x float64) {
		if !features.constant(feature) {
			if all++; x == filler {
				alike++
			}
		}
	})
	if err != nil || 200*alike >= all {
		return err
	}
	names := pick.At(m.Features, flat)
	for _, name := range names {
		m.settled.SetAside(study, m.Assay, "feature", name, fmt.Sprintf("%g in every sample: taken as not measured", filler))
	}
	m.settled.Warn("%s: %s %s %g in every sample (%s), a value that the others hardly take; this looks like padding, so %s taken as not measured", m.Spec.Path,
		words.Count(len(flat), "feature"), words.Agree(len(flat), "is", "are"), filler, words.Some(names), words.Agree(len(flat), "it is", "they are"))
	kept := pick.Without(pick.All(len(m.Features)), flat)
	m.Features, m.featureAt = pick.At(m.Features, kept), pick.At(m.featureAt, kept)
	return nil
}
