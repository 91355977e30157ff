package study

import (
	"errors"
	"slices"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/io/clinical"
	"github.com/integrate/integrate/io/ident"
)

// The values of an assay's samples key.
const (
	undecided = "auto"
	inColumns = "columns"
	inRows    = "rows"
)

// orient settles which axis of each matrix holds the samples: by its layout,
// by the ids in the study's other files, or by TCGA barcodes.
func (s *Study) orient() error {
	known := slices.Clone(s.holdoutIDs)
	for _, table := range []*clinical.Table{s.Clinical, s.covariates} {
		if table != nil {
			known = append(known, table.IDs...)
		}
	}
	for _, o := range s.origins {
		known = append(known, o.Sample)
	}
	var faults []error
	matrices := s.Matrices
	for _, m := range matrices {
		if m.Spec.Samples == undecided && m.file.Info.FeaturesInRows {
			m.Spec.Samples = inColumns
		}
	}
	for _, m := range matrices {
		faults = append(faults, m.orientBy(among(known)), m.orientBy(shareOfBarcodes))
	}
	for _, m := range matrices {
		for _, other := range matrices {
			if other != m {
				faults = append(faults, m.orientBy(other.sharesSamples))
			}
		}
	}
	s.noteIDsElsewhere(known)
	return errors.Join(faults...)
}

// orientBy takes for samples the axis with the larger share of ids that look like them.
func (m *Matrix) orientBy(share func(ids []string) float64) error {
	if m.Spec.Samples != undecided {
		return nil
	}
	rows, columns := share(SpotCheck(m.file.Rows.IDs)), share(SpotCheck(m.file.Columns.IDs))
	switch {
	case rows > 2*columns:
		m.Spec.Samples = inRows
	case columns > 2*rows:
		m.Spec.Samples = inColumns
	case rows > 0:
		m.Spec.Samples = inColumns // so that the question is asked once
		return fault.Errorf("%s: the ids of both its rows and its columns match the study's samples; say which are the samples with samples: rows or samples: columns", m.Spec.Path)
	}
	return nil
}

// SpotCheck joins the axes, thinning any that is too long to be worth matching whole.
func SpotCheck(axes ...[]string) []string {
	const enough = 1000
	return pick.Flat(axes, func(ids []string) []string { return pick.Few(ids, enough) })
}

// orientByFeatures is for a study's only file: its features are the axis that names known ones.
func (m *Matrix) orientByFeatures(known []string) {
	if m.Spec.Samples == undecided && known != nil && pick.Found(ident.Lookup(m.file.Columns.IDs, known)) > pick.Found(ident.Lookup(m.file.Rows.IDs, known)) {
		m.Spec.Samples = inRows
	}
}

// settledFeatures gives an assay's ids in the first study whose orientation is known.
func settledFeatures(studies []*Study, assay string) []string {
	for _, s := range studies {
		if m := s.Matrix(assay); m != nil && m.Spec.Samples != undecided {
			_, features := m.axes()
			return features.IDs
		}
	}
	return nil
}

// sharesSamples measures how far ids are m's samples. While m is undecided, shared genes look
// like shared samples, and then the larger share says nothing.
func (m *Matrix) sharesSamples(ids []string) float64 {
	if m.Spec.Samples == undecided {
		const beyondChance = 0.05
		return min(beyondChance, among(m.file.bothAxes())(ids))
	}
	samples, _ := m.axes()
	return among(samples.IDs)(ids)
}

// among measures the share of an axis's ids that match a known sample.
func among(known []string) func(ids []string) float64 {
	return func(ids []string) float64 {
		return float64(pick.Found(ident.MatchSamples(ids, known))) / float64(len(ids))
	}
}

func shareOfBarcodes(ids []string) float64 {
	return float64(pick.Count(ids, func(id string) bool { _, ok := ident.Patient(id); return ok })) / float64(len(ids))
}
