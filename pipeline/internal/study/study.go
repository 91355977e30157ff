// Package study reads the files of each study and matches their samples.
//
// Matrices stay on disk, in the cache, so that any number of studies fits in memory.
package study

import (
	"errors"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/io/clinical"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/io/matrix"
	"github.com/integrate/integrate/pipeline/internal/config"
)

// Source says where one study comes from.
type Source struct {
	Spec       config.Study
	Main       string               // the assay that names the samples, and is never held out
	Covariates *config.Clinical     // a table without outcomes that gives the covariates; may be nil
	Treatments map[string]Treatment // by assay: what a saved model decided for such a matrix

	// These stand in for the files that Spec names.
	Matrices map[string]*matrix.Matrix
	Clinical *clinical.Table
	Holdout  []string
}

// Settings hold for all studies.
type Settings struct {
	Columns    []string            // the clinical columns to read beside the outcome
	Categories []string            // those of Columns in which numbers and words may mix
	AllSamples bool                // keep the samples that lack the main assay
	Features   map[string][]string // by assay: those of a saved model
	Duplicates string              // warn or drop; anything else is not to search
	Seed       uint64
}

// Study is one study with its files matched.
type Study struct {
	Spec     config.Study    // with what was detected filled in
	Samples  []string        // one for each patient
	Patients []string        // of each sample; its own id if no file says
	Matrices []*Matrix       // the main assay's, then the others by name
	Clinical *clinical.Table // nil if it has none
	Records  []Record        // one for each sample
	HeldOut  []bool          // one for each sample
	Notes

	source     Source
	covariates *clinical.Table
	origins    []ident.Origin // all that the files say of whose a sample is
	holdoutIDs []string
}

// Load reads every study. It goes on after a fault, to report them all at once. The
// studies then hold what could be read: any matrix, even the main one, may be absent.
func (r *Reader) Load(sources []Source, settings Settings) ([]*Study, error) {
	matrices, faults := r.readMatrices(sources)
	studies := make([]*Study, len(sources))
	for i, source := range sources {
		s := &Study{Spec: source.Spec, Matrices: matrices[i], source: source}
		studies[i], faults[i] = s, errors.Join(faults[i], r.readClinical(s, settings), r.readHoldout(s), s.orient())
	}
	for i, s := range studies {
		for _, m := range s.Matrices {
			m.orientByFeatures(settings.Features[m.Assay])
			m.orientByFeatures(settledFeatures(studies, m.Assay))
		}
		faults[i] = errors.Join(faults[i], s.chooseSamples(), s.match(settings))
	}
	err := errors.Join(append(faults, r.settle(studies, settings))...)
	if err == nil && (settings.Duplicates == "warn" || settings.Duplicates == "drop") {
		err = r.handleTwins(studies, settings)
	}
	for _, s := range studies {
		s.takeNotes()
	}
	return studies, err
}

// Matrix gives that of an assay, or nil.
func (s *Study) Matrix(assay string) *Matrix {
	m, _ := pick.First(s.Matrices, func(m *Matrix) bool { return m.Assay == assay })
	return m
}

// Main gives the matrix of the main assay, or nil if it is at fault.
func (s *Study) Main() *Matrix { return s.Matrix(s.source.Main) }

// Measured gives the matrices that have the study's i-th sample.
func (s *Study) Measured(i int) []*Matrix {
	return pick.Where(s.Matrices, func(m *Matrix) bool { return m.Position[i] >= 0 })
}
