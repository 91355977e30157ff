// Package study reads the files of each study and matches their samples.
//
// Matrices stay on disk, in the cache, so that any number of studies fits in memory.
package study

import (
	"errors"
	"sync"

	"github.com/integrate/integrate/internal/fault"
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

	NoSurvival bool // nothing needs the outcomes, so a table whose outcomes are not recognised raises no question
	References bool // the studies only teach, and Features are those of the user's own
}

// forModel reports whether the study is a new cohort for a saved model.
func (s Settings) forModel() bool { return s.Features != nil && !s.References }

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

	Part      string     // its value of the split_by column; empty if it was not split
	Selection *Selection // nil without where and split_by

	source     Source
	covariates *clinical.Table
	origins    []ident.Origin // all that the files say of whose a sample is
	kinds      []ident.Origin // what they say of its kind alone
	holdoutIDs []string
	tables     []*clinical.Table   // all that can tell of its samples, whole
	annotated  sync.Map            // of annotations, by *Matrix
	batches    map[string][]string // by assay
	others     []string            // the samples of its files that it does not keep
}

// Load reads every study, and makes several of one that has split_by. It goes on after a fault, to report
// them all at once. The studies then hold what could be read: any matrix, even the main one, may be absent.
func (r *Reader) Load(sources []Source, settings Settings) ([]*Study, error) {
	matrices, faults := r.readMatrices(sources)
	studies := make([]*Study, len(sources))
	for i, source := range sources {
		s := &Study{Spec: source.Spec, Matrices: matrices[i], source: source}
		studies[i], faults[i] = s, errors.Join(faults[i], r.readClinical(s, settings), r.readHoldout(s), s.orient())
		if !settings.NoSurvival {
			s.mentionUnusedVisits()
		}
	}
	var selected []*Study
	for i, s := range studies {
		for _, m := range s.Matrices {
			m.orientByFeatures(settings.Features[m.Assay])
			m.orientByFeatures(settledFeatures(studies, m.Assay))
			if m.Spec.Samples == undecided {
				m.Spec.Samples = inColumns // as every portal writes them
			}
		}
		parts, err := r.selectSamples(s, faults[i], settings)
		faults[i] = errors.Join(faults[i], err)
		selected = append(selected, parts...)
	}
	studies = selected
	err := errors.Join(append(faults, checkNames(studies), r.settle(studies, settings))...)
	if err == nil && (settings.Duplicates == "warn" || settings.Duplicates == "drop") {
		err = r.handleTwins(studies, settings)
	}
	for _, s := range studies {
		s.takeNotes()
	}
	return studies, err
}

// selectSamples gives the studies that one source makes, each with its samples chosen and matched.
// After an earlier fault the study is left whole, since its tables may be the ones at fault.
func (r *Reader) selectSamples(s *Study, earlier error, settings Settings) (parts []*Study, err error) {
	switch {
	case earlier != nil:
		s.Spec.Batch = ""
	case s.Spec.SplitBy != "" && settings.forModel():
		err = fault.Errorf("split_by has no meaning in predict, which takes one cohort; "+
			"choose it with --set where.%s=VALUE", s.Spec.SplitBy)
	case s.Spec.Selects() && s.Main() != nil:
		parts, err = r.divide(s)
	}
	if parts == nil {
		parts = []*Study{s}
	}
	for _, part := range parts {
		err = errors.Join(err, part.chooseSamples(), part.match(settings))
	}
	return parts, err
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
