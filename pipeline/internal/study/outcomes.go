package study

import (
	"slices"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/clinical"
	"github.com/integrate/integrate/io/ident"
)

// Usable counts the patients and the events in the clinical table, each patient once.
func (s *Study) Usable() (patients, events int) {
	who, died := s.Clinical.IDs, map[string]bool{}
	if kindOfIDs(s.Clinical) == bySample {
		who = s.PatientsOf(who)
	}
	for i, event := range s.Clinical.Event {
		if event {
			died[who[i]] = true
		}
	}
	return len(pick.Distinct(who)), len(died)
}

// Endpoint is the study's outcome, such as OS or PFI. It is empty if nothing says which, or there is none.
func (s *Study) Endpoint() string {
	if s.Clinical == nil || s.Clinical.Days == nil {
		return ""
	}
	return s.Spec.Clinical.Endpoint
}

// Endpoints lists the distinct ones that the studies state.
func Endpoints(studies []*Study) []string {
	all := pick.Distinct(pick.Each(studies, (*Study).Endpoint))
	return slices.DeleteFunc(all, func(name string) bool { return name == "" })
}

func kindOfIDs(table *clinical.Table) idKind {
	switch table.Detected.Patient {
	case "", "none":
		return byEither
	case table.Detected.ID:
		return byPatient
	}
	return bySample
}

func (s *Study) matchClinical(columns []string) error {
	s.Records = pick.Each(s.Patients, func(patient string) Record { return Record{Patient: patient} })
	if s.covariates != nil {
		position, err := s.find(s.covariates.IDs, "covariates", s.source.Covariates.Path, kindOfIDs(s.covariates))
		if err != nil {
			return err
		}
		s.fillValues(s.covariates, position, pick.Each(columns, s.source.Covariates.ColumnFor))
		columns = nil
	}
	if s.Clinical == nil {
		return nil
	}
	if len(s.Clinical.IDs) == 0 && s.Selection != nil {
		s.listWithoutOutcome()
		s.Warn("%s: no sample of study %s has an outcome, so it is not modelled", s.Spec.Clinical.Path, s.Spec.Name)
		return nil
	}
	position, err := s.find(s.Clinical.IDs, "clinical", s.Spec.Clinical.Path, kindOfIDs(s.Clinical))
	if err != nil {
		return err
	}
	s.fillValues(s.Clinical, position, pick.Each(columns, s.Spec.Clinical.ColumnFor))
	if s.Clinical.Days == nil {
		return nil
	}
	for i, row := range position {
		if record := &s.Records[i]; row >= 0 {
			record.Known, record.Days, record.Event = true, s.Clinical.Days[row], s.Clinical.Event[row]
		}
	}
	s.listWithoutOutcome()
	if matched := pick.Found(position); matched < len(position)*4/5 {
		s.Warn("%s: only %s of study %s's %s have an outcome; exclusions.tsv lists the others",
			s.Spec.Clinical.Path, words.Number(matched), s.Spec.Name, words.Count(len(position), "sample"))
	}
	return nil
}

// listWithoutOutcome sets each patient aside once: those of the study with the table's reason, then the table's others.
func (s *Study) listWithoutOutcome() {
	refused := s.Clinical.SetAside
	ids := pick.Each(refused, func(e ident.Exclusion) string { return e.ID })
	position := s.locate(ids, kindOfIDs(s.Clinical))
	for i, at := range position {
		reason := "not in the clinical table"
		if at >= 0 {
			reason = refused[at].Reason
		}
		if !s.Records[i].Known {
			s.SetAside(s.Spec.Name, "clinical", "sample", s.Samples[i], reason+": left out of the survival models only")
		}
	}
	others := map[string]bool{}
	for _, id := range s.unmatched(ids, position) {
		others[id] = true
	}
	s.setAside("clinical", pick.Where(refused, func(e ident.Exclusion) bool { return others[e.ID] })...)
}

// fillValues leaves a column that could not be read as missing.
func (s *Study) fillValues(table *clinical.Table, position []int, columns []string) {
	for _, name := range columns {
		column := table.Columns[name]
		for i, row := range position {
			if row >= 0 {
				s.Records[i].Values = append(s.Records[i].Values, valueAt(column, row))
			}
		}
	}
}
