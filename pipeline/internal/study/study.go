// Package study reads the files of each study and matches their samples.
//
// Matrices stay on disk, in the cache, so that any number of studies fits in memory.
package study

import (
	"errors"
	"maps"
	"slices"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/clinical"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/io/table"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/results"
)

// Study is one study with its files matched. Its samples are those of its anchor matrix.
type Study struct {
	Spec     config.Study // with what was detected filled in
	Anchor   *Matrix
	Targets  map[string]*Target
	Clinical *clinical.Table // nil if it has none
	Records  []Record        // one for each sample
	HeldOut  []bool          // one for each sample

	Exclusions []results.Exclusion
	Warnings   []string

	holdoutIDs []string
}

// Target is a matrix of a target assay.
type Target struct {
	*Matrix
	Position []int // of each of the study's samples among the matrix's; -1 if it was not measured
}

// Load reads every study of c. It goes on after a fault, to report them all at once. The
// studies then hold what could be read: any matrix, even the anchor, may be absent.
func (r *Reader) Load(c *config.Config) ([]*Study, error) {
	matrices, faults := r.readMatrices(c)
	studies := make([]*Study, len(c.Studies))
	for i, spec := range c.Studies {
		s := &Study{Spec: spec, Anchor: matrices[i][c.Anchor], Targets: map[string]*Target{}}
		for name, m := range matrices[i] {
			if name != c.Anchor {
				s.Targets[name] = &Target{Matrix: m}
			}
		}
		studies[i], faults[i] = s, errors.Join(faults[i], r.readTables(s, c.ClinicalColumns()), s.orient())
	}
	for i, s := range studies {
		if s.Anchor != nil {
			s.Anchor.orientByFeatures(r.KnownAnchors)
			s.Anchor.orientByFeatures(settledFeatures(studies))
		}
		faults[i] = errors.Join(faults[i], s.chooseSamples(), s.match(c), r.settleMatrices(s))
	}
	return studies, errors.Join(faults...)
}

// Matrices lists the anchor matrix, then the targets by name.
func (s *Study) Matrices() (all []*Matrix) {
	if s.Anchor != nil {
		all = append(all, s.Anchor)
	}
	for _, name := range s.TargetNames() {
		all = append(all, s.Targets[name].Matrix)
	}
	return all
}

// TargetNames lists the study's target assays in alphabetical order.
func (s *Study) TargetNames() []string { return slices.Sorted(maps.Keys(s.Targets)) }

func (r *Reader) readTables(s *Study, columns []string) error {
	var holdoutErr error
	if holdout := s.Spec.Holdout; holdout != nil && holdout.Samples != "" {
		s.holdoutIDs, holdoutErr = r.List(holdout.Samples)
	}
	return errors.Join(r.readClinical(s, columns), holdoutErr)
}

// chooseSamples drops a matrix whose samples are at fault.
func (s *Study) chooseSamples() (faults error) {
	for _, m := range s.Matrices() {
		if err := m.prepare(); err != nil {
			faults = errors.Join(faults, err)
			delete(s.Targets, m.Assay)
			if m == s.Anchor {
				s.Anchor = nil
			}
		}
	}
	return faults
}

// match finds the anchor's samples in the study's other files.
func (s *Study) match(c *config.Config) error {
	if s.Anchor == nil {
		return nil
	}
	var faults []error
	for _, name := range s.TargetNames() {
		target := s.Targets[name]
		var err error
		target.Position, err = s.find(target.Samples, name, target.Spec.Path)
		faults = append(faults, err)
	}
	return errors.Join(append(faults, s.matchClinical(c.ClinicalColumns()), s.holdOut(c.Seed))...)
}

// settleMatrices chooses each matrix's features and transform.
func (r *Reader) settleMatrices(s *Study) error {
	var faults []error
	s.Spec.Assays = map[string]config.Assay{}
	for _, m := range s.Matrices() {
		samples := s.deciding(m)
		faults = append(faults, r.chooseFeatures(m, samples), m.chooseLog(samples))
		s.Spec.Assays[m.Assay] = m.Spec
		s.setAside(m.Assay, m.setAside...)
		s.Warnings = append(s.Warnings, m.warnings...)
	}
	return errors.Join(faults...)
}

// Measured lists the target assays that the study's i-th sample has.
func (s *Study) Measured(i int) []string {
	return slices.DeleteFunc(s.TargetNames(), func(name string) bool { return s.Targets[name].Position[i] < 0 })
}

// find gives the position among ids of each of the study's samples, and sets aside the ids that match none.
func (s *Study) find(ids []string, source, path string) ([]int, error) {
	position := ident.MatchSamples(s.Anchor.Samples, ids)
	used := make([]bool, len(ids))
	for _, at := range position {
		if at >= 0 {
			used[at] = true
		}
	}
	if !slices.Contains(used, true) {
		return position, fault.Errorf("%s: none of its %s (%s) is among those of %s (%s); give both files the same sample ids",
			path, words.Count(len(ids), "sample"), words.Some(ids), s.Anchor.Spec.Path, words.Some(s.Anchor.Samples))
	}
	for i, id := range ids {
		if !used[i] {
			s.setAside(source, ident.Exclusion{Kind: "sample", ID: id, Reason: "not among the samples of " + s.Anchor.Assay})
		}
	}
	return position, nil
}

// PatientKey is a sample's TCGA patient barcode, or else its id.
func PatientKey(id string) string {
	if barcode, ok := ident.Patient(id); ok {
		return barcode
	}
	return id
}

func (s *Study) setAside(source string, exclusions ...ident.Exclusion) {
	for _, e := range exclusions {
		s.Exclusions = append(s.Exclusions, results.Exclusion{Study: s.Spec.Name, Source: source, Kind: e.Kind, ID: e.ID, Reason: e.Reason})
	}
}

// List reads a file with one id a line.
func (r *Reader) List(path string) ([]string, error) {
	if _, err := r.checksum(path); err != nil {
		return nil, err
	}
	ids, err := table.ReadList(path, r.options("", ""))
	return ids, fault.Mark(err)
}

// Weights reads a table of genes and their weights.
func (r *Reader) Weights(path string) ([]string, []float64, error) {
	if _, err := r.checksum(path); err != nil {
		return nil, nil, err
	}
	ids, weights, err := table.ReadWeights(path, r.options("", ""))
	return ids, weights, fault.Mark(err)
}
