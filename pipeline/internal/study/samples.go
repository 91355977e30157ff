package study

import (
	"cmp"
	"errors"
	"slices"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/ident"
)

// chooseSamples keeps one sample of each patient in each matrix, and drops a matrix whose samples are at fault.
func (s *Study) chooseSamples() (faults error) {
	drop := func(check func(*Matrix) error) {
		s.Matrices = slices.DeleteFunc(s.Matrices, func(m *Matrix) bool {
			err := check(m)
			faults = errors.Join(faults, err)
			return err != nil
		})
	}
	drop((*Matrix).prepare)
	origins := pick.Each(s.Matrices, func(m *Matrix) []ident.Origin { return s.originsOf(m.Samples) })
	for i, choice := range ident.ChooseAcross(origins...) {
		m := s.Matrices[i]
		m.Samples, m.sampleAt, m.setAside = pick.At(m.Samples, choice.Keep), pick.At(m.sampleAt, choice.Keep), append(m.setAside, choice.SetAside...)
		if len(choice.Mixed) > 0 {
			s.Warn("study %s: for %s (%s) no sample has every assay, so %s comes from another kind of sample, such as a metastasis beside a primary tumour",
				s.Spec.Name, words.Count(len(choice.Mixed), "patient"), words.Some(choice.Mixed), m.Assay)
		}
	}
	drop(func(m *Matrix) error {
		if len(m.Samples) > 0 {
			return nil
		}
		last := m.setAside[len(m.setAside)-1]
		return fault.Errorf("%s: all of its samples are set aside (%s: %s); give a file with tumour samples", m.Spec.Path, last.ID, last.Reason)
	})
	return faults
}

// OriginsOf gives what a study's files say of each id. A barcode speaks for itself, unless a file lists that very one.
func OriginsOf(ids []string, known []ident.Origin) []ident.Origin {
	origins := make([]ident.Origin, len(ids))
	for i, at := range ident.MatchSamples(ids, pick.Each(known, func(o ident.Origin) string { return o.Sample })) {
		if _, isBarcode := ident.Patient(ids[i]); at >= 0 && (!isBarcode || known[at].Sample == ids[i]) {
			origins[i] = known[at]
		}
		origins[i].Sample = ids[i]
	}
	return origins
}

// originsOf also takes a sample's kind from a table that does not name its patient.
func (s *Study) originsOf(ids []string) []ident.Origin {
	origins := OriginsOf(ids, s.origins)
	if s.kinds != nil {
		for i, o := range OriginsOf(ids, s.kinds) {
			origins[i].Kind = cmp.Or(origins[i].Kind, o.Kind)
		}
	}
	return origins
}

// PatientsOf names the patient of each sample id. An id that no file explains is its own patient.
func (s *Study) PatientsOf(ids []string) []string {
	return pick.Each(OriginsOf(ids, s.origins), ident.Origin.Who)
}

// match settles the study's samples, and finds them in each of its files.
func (s *Study) match(settings Settings) error {
	main := s.Main()
	if main == nil {
		return nil
	}
	s.Samples, s.Patients = slices.Clone(main.Samples), s.PatientsOf(main.Samples)
	for _, m := range s.Matrices[1:] {
		if settings.AllSamples {
			more := s.unmatched(m.Samples, s.locate(m.Samples, bySample))
			s.Samples, s.Patients = append(s.Samples, more...), append(s.Patients, s.PatientsOf(more)...)
		}
	}
	main.Position = append(pick.All(len(main.Samples)), slices.Repeat([]int{-1}, len(s.Samples)-len(main.Samples))...)
	if s.Selection != nil {
		if err := s.cutTables(); err != nil {
			return err
		}
	}
	var faults []error
	for _, m := range s.Matrices[1:] {
		var err error
		if m.Position, err = s.find(m.Samples, m.Assay, m.Spec.Path, bySample); err == nil && pick.Found(m.Position[:len(main.Samples)]) == 0 {
			err = s.noneMatches(m.Samples, m.Spec.Path)
		}
		faults = append(faults, err)
	}
	if err := errors.Join(append(faults, s.matchClinical(settings.Columns), s.holdOut(settings.Seed))...); err != nil {
		return err
	}
	return s.readBatches()
}

// idKind says what a file's ids stand for, which matters where samples and patients are numbered alike.
type idKind int

const (
	bySample idKind = iota
	byPatient
	byEither // whichever matches more
)

// locate gives the position among ids of each of the study's samples: its own id, or else another of its patient's.
func (s *Study) locate(ids []string, named idKind) []int {
	position := ident.MatchSamples(s.Samples, ids)
	for i, at := range ident.MatchSamples(s.Patients, s.PatientsOf(ids)) {
		if position[i] < 0 {
			position[i] = at
		}
	}
	if named == bySample {
		return position
	}
	if patients := ident.MatchSamples(s.Patients, ids); named == byPatient || pick.Found(patients) >= pick.Found(position) {
		return patients
	}
	return position
}

// find is locate, and sets aside the patients among ids that the study lacks.
func (s *Study) find(ids []string, source, path string, named idKind) ([]int, error) {
	position := s.locate(ids, named)
	if pick.Found(position) == 0 {
		return position, s.noneMatches(ids, path)
	}
	for _, id := range s.unmatched(ids, position) {
		s.SetAside(s.Spec.Name, source, "sample", id, "not among the samples of "+s.source.Main)
	}
	return position, nil
}

func (s *Study) noneMatches(ids []string, path string) error {
	return fault.Errorf("%s: none of its %s (%s) is among those of %s (%s); give both files the same sample ids, or the study a sample_sheet: that names each sample's patient",
		path, words.Count(len(ids), "sample"), words.Some(ids), s.Main().Spec.Path, words.Some(s.Main().Samples))
}

// unmatched lists one id of each patient who is at none of the positions.
func (s *Study) unmatched(ids []string, positions []int) (others []string) {
	patients, seen := s.PatientsOf(ids), map[string]bool{}
	for _, at := range positions {
		if at >= 0 {
			seen[patients[at]] = true
		}
	}
	for i, id := range ids {
		if !seen[patients[i]] {
			seen[patients[i]], others = true, append(others, id)
		}
	}
	return others
}

// PatientKey is the patient in a sample's barcode, or else its id. Unlike a patient's number, it means the same in every study.
func PatientKey(id string) string { return ident.Origin{Sample: id}.Who() }
