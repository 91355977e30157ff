package study

import (
	"errors"
	"slices"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/ident"
)

// match settles the study's samples, and finds them in each of its files.
func (s *Study) match(settings Settings) error {
	main := s.Main()
	if main == nil {
		return nil
	}
	s.Samples = slices.Clone(main.Samples)
	for _, m := range s.Matrices[1:] {
		if settings.AllSamples {
			s.Samples = append(s.Samples, unmatched(m.Samples, ident.MatchSamples(s.Samples, m.Samples))...)
		}
	}
	main.Position = append(pick.All(len(main.Samples)), slices.Repeat([]int{-1}, len(s.Samples)-len(main.Samples))...)
	var faults []error
	for _, m := range s.Matrices[1:] {
		var err error
		if m.Position, err = s.find(m.Samples, m.Assay, m.Spec.Path); err == nil && pick.Found(m.Position[:len(main.Samples)]) == 0 {
			err = s.noneMatches(m.Samples, m.Spec.Path)
		}
		faults = append(faults, err)
	}
	return errors.Join(append(faults, s.matchClinical(settings.Columns), s.holdOut(settings.Seed))...)
}

// find gives the position among ids of each of the study's samples, and sets aside the ids that match none.
func (s *Study) find(ids []string, source, path string) ([]int, error) {
	position := ident.MatchSamples(s.Samples, ids)
	if pick.Found(position) == 0 {
		return position, s.noneMatches(ids, path)
	}
	for _, id := range unmatched(ids, position) {
		s.SetAside(s.Spec.Name, source, "sample", id, "not among the samples of "+s.source.Main)
	}
	return position, nil
}

func (s *Study) noneMatches(ids []string, path string) error {
	return fault.Errorf("%s: none of its %s (%s) is among those of %s (%s); give both files the same sample ids",
		path, words.Count(len(ids), "sample"), words.Some(ids), s.Main().Spec.Path, words.Some(s.Main().Samples))
}

// unmatched lists the ids at none of the positions.
func unmatched(ids []string, positions []int) []string {
	used := make([]bool, len(ids))
	for _, at := range positions {
		if at >= 0 {
			used[at] = true
		}
	}
	return pick.At(ids, pick.Where(pick.All(len(ids)), func(i int) bool { return !used[i] }))
}

// PatientKey is a sample's TCGA patient barcode, or else its id.
func PatientKey(id string) string {
	if barcode, ok := ident.Patient(id); ok {
		return barcode
	}
	return id
}
