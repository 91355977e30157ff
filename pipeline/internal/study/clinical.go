package study

import (
	"errors"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/io/clinical"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/pipeline/internal/config"
)

// readClinical reads the study's tables, and gathers what they and the downloads' sheets say of whose each sample is.
func (r *Reader) readClinical(s *Study, settings Settings) (err error) {
	for _, m := range s.Matrices {
		s.origins = append(s.origins, pick.Where(m.file.Info.Origins, func(o ident.Origin) bool { return o.Patient != "" })...)
	}
	if sheet := s.Spec.SampleSheet; sheet != nil {
		if err := r.readSampleSheet(s, *sheet); err != nil {
			return err
		}
	}
	if spec := s.source.Covariates; spec != nil {
		if s.covariates, err = r.readTable(s, *spec, settings, true); err != nil {
			return err
		}
		settings.Columns = nil
	}
	if s.Spec.Clinical == nil {
		return nil
	}
	spec := *s.Spec.Clinical
	if given := s.source.Clinical; given != nil {
		if err = checkTable(given, spec, recorded(spec, settings.Columns)); err == nil {
			s.holdTable(given)
		}
		return err
	}
	s.Clinical, err = r.readTable(s, spec, settings, false)
	if errors.Is(err, clinical.ErrNoOutcomes) && !spec.NamesOutcome() {
		s.Clinical, err = r.readWithoutOutcomes(s, settings, err)
	}
	if err != nil {
		return err
	}
	found := s.Clinical.Detected
	spec.Endpoint = found.Endpoint
	spec.ID, spec.Patient, spec.FollowUp = found.ID, found.Patient, found.FollowUp
	spec.Time, spec.Start, spec.Event, spec.Unit, spec.Dates = found.Time, found.Start, found.Event, found.Unit, found.Dates
	s.Spec.Clinical = &spec
	return nil
}

// readWithoutOutcomes takes a table whose outcomes are not recognised as one that has none.
// Where a survival model would then lose patients who may well have one, the question stands.
func (r *Reader) readWithoutOutcomes(s *Study, settings Settings, question error) (*clinical.Table, error) {
	if settings.forModel() && !s.Spec.Selects() && s.Spec.Batch == "" {
		return nil, question
	}
	spec := *s.Spec.Clinical
	table, err := r.readTable(s, spec, settings, true)
	switch {
	case err != nil:
		return nil, question
	case table.HintsAtOutcomes() && !settings.NoSurvival:
		return nil, fault.Errorf("%w; or if it has no outcomes, give it as sample_sheet", question)
	case table.HintsAtOutcomes():
		s.Warn("%v; until then it is read as a table without outcomes", question)
	case !settings.NoSurvival:
		s.Warn("%s has no time and status, so study %s has no outcomes; "+
			"if it should, set time: and event:, and if not, give the table as sample_sheet",
			spec.Path, s.Spec.Name)
	}
	return table, nil
}

// addTable takes in what a table says of the samples.
// A kind without a patient is kept apart, so as to hide no other file's patient.
func (s *Study) addTable(table *clinical.Table) {
	s.tables = append(s.tables, table)
	for _, o := range table.Origins {
		if o.Patient == "" {
			s.kinds = append(s.kinds, o)
		} else {
			s.origins = append(s.origins, o)
		}
	}
}

// recorded leaves out the covariates that a study goes without.
func recorded(spec config.Clinical, columns []string) []string {
	return pick.Where(columns, func(name string) bool { return !slices.Contains(spec.Without, name) })
}

// knownIDs are those that a table may go by: either axis of each matrix, and the samples' patients.
func (s *Study) knownIDs() (ids []string) {
	for _, m := range s.Matrices {
		ids = append(ids, SpotCheck(m.file.Rows.IDs, m.file.Columns.IDs)...)
	}
	return append(ids, SpotCheck(pick.Each(s.origins, ident.Origin.Who))...)
}

func (r *Reader) readTable(s *Study, spec config.Clinical, settings Settings, noOutcomes bool) (*clinical.Table, error) {
	if _, err := r.checksum(spec.Path); err != nil {
		return nil, err
	}
	table, err := clinical.ReadFile(spec.Path, clinical.Options{
		Options: r.options(spec.Sheet, spec.Decimal), NoOutcomes: noOutcomes, Lenient: true, Samples: s.knownIDs(),
		ID: spec.ID, Patient: spec.Patient, Time: spec.Time, Start: spec.Start, Event: spec.Event, Unit: spec.Unit, Dates: spec.Dates,
		EventValue: strings.Join(spec.EventValue, "|"), FollowUp: spec.FollowUp, Endpoint: spec.Endpoint,
		Columns:    pick.Each(recorded(spec, settings.Columns), spec.ColumnFor),
		Categories: pick.Each(slices.AppendSeq(slices.Clone(settings.Categories), maps.Keys(spec.Recode)), spec.ColumnFor),
	})
	if err != nil {
		return nil, fault.Mark(err)
	}
	for _, path := range table.Detected.FollowUp {
		if _, err := r.checksum(path); err != nil {
			return nil, err
		}
	}
	s.addTable(table)
	s.Warnings = append(s.Warnings, placed(spec.Path, table.Warnings)...)
	if folder, name := filepath.Split(table.Path); name == "data_clinical_patient.txt" && s.Spec.SampleSheet == nil && spec.Patient != "none" && shareOfBarcodes(table.IDs) == 0 {
		// cBioPortal keeps the samples in a file of their own, which a user may not have copied.
		if err := r.readSampleSheet(s, config.SampleSheet{Path: folder + "data_clinical_sample.txt"}); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
	}
	return table, nil
}

func (r *Reader) readSampleSheet(s *Study, sheet config.SampleSheet) error {
	options := clinical.Options{Options: r.options(sheet.Sheet, ""), NoOutcomes: true, ID: sheet.ID, Samples: s.knownIDs()}
	needsUse := sheet.Patient != "auto" // R passes on an object's table of samples, whatever it holds
	if needsUse {
		options.Patient = sheet.Patient
	}
	table, err := clinical.ReadFile(sheet.Path, options)
	if err != nil {
		return fault.Mark(err)
	}
	if needsUse && table.Origins == nil && shareOfBarcodes(table.IDs) == 0 && !s.hasUseFor(table) {
		return fault.Errorf("%s: which columns name the samples and their patients? write sample_sheet: {path: FILE, id: COLUMN, patient: COLUMN}", sheet.Path)
	}
	s.addTable(table)
	s.Spec.SampleSheet = &sheet
	_, err = r.checksum(sheet.Path)
	return err
}

// hasUseFor reports whether a sample sheet that names no patients describes the samples in some other way.
// One with no more than a second column of ids was more likely meant to name them.
func (s *Study) hasUseFor(sheet *clinical.Table) bool {
	const samplesInAGroup = 5 // on average; a patient has fewer
	about := sheet.About(nil, s.PatientsOf)
	groups := func(name string) bool { return samplesInAGroup*len(about.Levels(name)) <= len(sheet.IDs) }
	isOurs := pick.Found(ident.MatchSamples(s.knownIDs(), sheet.IDs)) > 0
	return isOurs && (s.Spec.Selects() || s.Spec.Batch != "" || slices.ContainsFunc(about.Names(), groups))
}

// CovariateTable gives the table that the covariates come from, and its keys. It is nil if there is none.
func (s *Study) CovariateTable() (*clinical.Table, config.Clinical) {
	switch {
	case s.covariates != nil:
		return s.covariates, *s.source.Covariates
	case s.Clinical != nil:
		return s.Clinical, *s.Spec.Clinical
	}
	return nil, config.Clinical{}
}
