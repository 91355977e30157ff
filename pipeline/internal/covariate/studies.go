package covariate

import (
	"cmp"
	"errors"
	"slices"
	"strconv"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/io/clinical"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// Align gives each study's records with the covariates reconciled. The first so many studies are
// the modelled ones, which must have them. The others only donate, and follow as far as they can.
func Align(studies []*study.Study, modelled int, settings *config.Survival, faultf config.Faultf) (records [][]study.Record, notes study.Notes, err error) {
	records = pick.Each(studies, copyRecords)
	var faults []error
	first := 0
	if name := settings.Score.Column; name != "" {
		first, faults = 1, pick.Each(studies[:modelled], func(s *study.Study) error { return unread(s, name) })
	}
	for i, spec := range settings.Covariates {
		columns, errs := make([]Column, len(studies)), make([]error, len(studies))
		for k, s := range studies {
			columns[k], errs[k] = columnOf(s, s.Key()+".clinical", spec.Name, first+i)
		}
		if err := errors.Join(errs[:modelled]...); err != nil {
			faults = append(faults, err)
			continue
		}
		kind := spec.Type
		if kind == "auto" && spec.Reference != "" {
			kind = "categorical"
		}
		r, err := Reconcile(spec.Name, kind, columns[:modelled])
		if err != nil {
			faults = append(faults, faultf("survival.covariates."+strconv.Itoa(i), "covariate %s %w", spec.Name, err))
			continue
		}
		all := pick.Flat(r.Columns, func(c Column) []study.Value { return c.Values })
		for k, c := range r.Columns {
			store(r.filled(spec.Name, c, typical(Column{Values: all})), records[k], first+i)
		}
		for k := modelled; k < len(studies); k++ {
			store(r.followed(CodingOf(spec.Name, all), columns[k], errs[k]), records[k], first+i)
		}
		notes.Warnings = append(notes.Warnings, r.Said...)
	}
	return records, notes, errors.Join(faults...)
}

// followed gives a donor study's values in the recipients' coding. Where that is in doubt they are missing.
func (r *Result) followed(coding Coding, c Column, unread error) []study.Value {
	own, err := Conform(coding, "the recipients", c)
	switch {
	case unread != nil && !errors.Is(unread, clinical.ErrNoColumn):
		r.say("covariate %s is taken as missing in the donor study %s: %v", coding.Name, c.Study, unread)
	case err != nil:
		r.say("covariate %s is taken as missing in the donor study %s, since it %v", coding.Name, c.Study, err)
	default:
		r.Said = append(r.Said, own.Said...)
		return own.Columns[0].Values
	}
	return slices.Repeat([]study.Value{parse("")}, len(c.Values))
}

// AlignWithModel gives a new study's records with the covariates as the model has them. scoreColumn may be empty.
func AlignWithModel(s *study.Study, scoreColumn string, codings []Coding) (records []study.Record, notes study.Notes, err error) {
	records = copyRecords(s)
	var faults []error
	first := 0
	if scoreColumn != "" {
		first, faults = 1, []error{unread(s, scoreColumn)}
	}
	for i, coding := range codings {
		column, err := columnOf(s, "clinical", coding.Name, first+i)
		if err != nil {
			faults = append(faults, err)
			continue
		}
		r, err := Conform(coding, "the model", column)
		if err != nil {
			faults = append(faults, fault.Errorf("covariate %s %w (give the key with --set)", coding.Name, err))
			continue
		}
		store(r.filled(coding.Name, r.Columns[0], coding.standIn()), records, first+i)
		notes.Warnings = append(notes.Warnings, r.Said...)
	}
	return records, notes, errors.Join(faults...)
}

func copyRecords(s *study.Study) []study.Record {
	return pick.Each(s.Records, func(r study.Record) study.Record {
		r.Values = slices.Clone(r.Values)
		return r
	})
}

// unread gives the reason why a study's table yields no such column, or nil.
func unread(s *study.Study, name string) error {
	if table, spec := s.CovariateTable(); table != nil {
		return fault.Mark(table.Unread[spec.ColumnFor(name)])
	}
	return nil
}

func columnOf(s *study.Study, key, name string, at int) (Column, error) {
	table, spec := s.CovariateTable()
	c := Column{
		Study: s.Spec.Name, Key: key, Heading: spec.ColumnFor(name), Values: study.ValuesAt(s.Records, at),
		Divisor: spec.Divide[name], Recode: spec.Recode[name], without: slices.Contains(spec.Without, name), hasTable: table != nil,
	}
	switch err := unread(s, name); {
	case errors.Is(err, clinical.ErrNoColumn):
		return c, fault.Errorf("%w, as in %s.columns: {%s: COLUMN}; or if the study did not record it, set %[2]s.without: [%[3]s]", err, key, name)
	case err != nil:
		return c, fault.Errorf("%w; or say what it stands for under %s.recode", err, key)
	}
	return c, nil
}

// filled gives a column's values. In a study that goes without it every patient gets the same
// stand-in, which the study's own baseline hazard absorbs.
func (r *Result) filled(name string, c Column, standIn study.Value) []study.Value {
	if c.without {
		r.say("study %s goes without %s, so its patients are not adjusted for it: in their risks it is %s for all", c.Study, name, cmp.Or(standIn.Label(), "missing"))
		return slices.Repeat([]study.Value{standIn}, len(c.Values))
	}
	if c.hasTable && c.isEmpty() {
		r.say("study %s has no value of %s, so none of its patients is modelled; to keep them unadjusted, set %s.without: [%[2]s]", c.Study, name, c.Key)
	}
	return c.Values
}

func store(values []study.Value, records []study.Record, at int) {
	for i, record := range records {
		if record.Values != nil {
			record.Values[at] = values[i]
		}
	}
}
