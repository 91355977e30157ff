package draft

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/io/clinical"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/io/table"
	"github.com/integrate/integrate/pipeline/internal/study"
)

type outcomes struct {
	Path, Time, Start, Event, Unit string
	FollowUp                       []string
	Question                       string // what the reader could not settle

	table   *clinical.Table // nil if it could not be read
	hints   bool            // it has outcomes, or columns that may be
	matched int
	unused  []string // the other tables, each with the reason
}

// knownIDs are those that a table may go by.
func (f *folder) knownIDs() (ids []string) {
	for _, a := range f.Assays {
		ids = append(ids, study.SpotCheck(a.rows, a.columns, f.patients(a.samples()))...)
	}
	return ids
}

// findPatients gathers what the downloads and the tables say of whose each sample is.
func (f *folder) findPatients() {
	for _, a := range f.Assays {
		f.origins = append(f.origins, a.origins...)
	}
	for _, path := range f.tables {
		t, err := clinical.ReadFile(f.full(path), clinical.Options{NoOutcomes: true, Samples: f.knownIDs()})
		if err == nil && pick.Found(ident.MatchSamples(samplesIn(t.Origins), f.knownIDs())) > 0 {
			f.origins, f.SampleSheet = append(f.origins, t.Origins...), cmp.Or(f.SampleSheet, path)
		}
	}
}

func samplesIn(origins []ident.Origin) []string {
	return pick.Each(origins, func(o ident.Origin) string { return o.Sample })
}

// patients names each patient of some samples once.
func (f *folder) patients(samples []string) []string {
	return pick.Distinct(pick.Each(f.originsOf(samples), ident.Origin.Who))
}

func (f *folder) originsOf(samples []string) []ident.Origin {
	return study.OriginsOf(samples, f.origins)
}

// chooseClinical takes the table that, with the others as its follow-up, has outcomes for most patients,
// or else the first that raises a question.
func (f *folder) chooseClinical() {
	alone := pick.Each(f.tables, func(path string) outcomes { return f.readOutcomes(path, nil) })
	alone = pick.Where(alone, f.mayBeClinical)
	if len(alone) == 0 {
		return
	}
	best, bestAlone := f.withFollowUp(alone[0], alone), alone[0]
	for _, o := range alone[1:] {
		whole := f.withFollowUp(o, alone)
		if cmp.Or(whole.matched-best.matched, compareAsMain(o, bestAlone)) > 0 {
			best, bestAlone = whole, o
		}
	}
	f.Clinical = &best
	f.Unused = append(f.Unused, best.unused...)
	if f.hasOutcomes() && best.Path == f.SampleSheet {
		f.SampleSheet = ""
	}
}

// mayBeClinical passes over a mere sample sheet, and lists as unused a table about something else than the samples.
func (f *folder) mayBeClinical(o outcomes) bool {
	named := clinicalName.MatchString(filepath.Base(o.Path))
	switch {
	case o.matched > 0:
		return true
	case o.Path == f.SampleSheet:
		return o.hints || named && len(f.tables) == 1
	case named || o.table != nil || f.namesSamples(o.Path):
		return true
	}
	f.Unused = append(f.Unused, o.Path+": a table that names none of the study's samples")
	return false
}

func (f *folder) hintsAtOutcomes(path string) bool {
	t, err := clinical.ReadFile(f.full(path), clinical.Options{NoOutcomes: true, Samples: f.knownIDs()})
	return err == nil && t.HintsAtOutcomes()
}

// namesSamples reports whether a table has any of the study's samples in a column, or in its header.
func (f *folder) namesSamples(path string) bool {
	t, err := clinical.ReadFile(f.full(path), clinical.Options{NoOutcomes: true, Samples: f.knownIDs()})
	if err == nil && f.countMatches(t.IDs) > 0 {
		return true
	}
	plain, err := table.ReadFile(f.full(path), table.Options{})
	return err == nil && f.countMatches(plain.Header) > 0
}

func (f *folder) countMatches(ids []string) int {
	return pick.Found(ident.MatchSamples(f.patients(f.Assays[0].samples()), f.patients(ids)))
}

// compareAsMain is positive if a is likelier than b to be the main table, which gives the covariates,
// and not its follow-up: by its name, its number of patients, and its earlier times.
func compareAsMain(a, b outcomes) int {
	nameRank := func(o outcomes) int {
		switch name := filepath.Base(o.Path); {
		case !o.hints:
			return 0
		case followUpName.MatchString(name):
			return 1
		}
		return 2
	}
	return cmp.Or(nameRank(a)-nameRank(b), a.matched-b.matched, cmp.Compare(b.totalDays(), a.totalDays()))
}

func (o outcomes) totalDays() float64 {
	if o.table == nil {
		return 0
	}
	return pick.Sum(o.table.Days, func(days float64) float64 { return days })
}

// withFollowUp adds to a table each of the others that the reader takes as later visits of its patients.
// It says why it leaves out the rest.
func (f *folder) withFollowUp(main outcomes, all []outcomes) outcomes {
	var unused []string
	for _, other := range all {
		path := other.Path
		if path == main.Path || slices.Contains(main.FollowUp, path) {
			continue
		}
		reason := "if it holds later visits, name it under follow_up:"
		if main.Question == "" {
			longer := f.readOutcomes(main.Path, append(slices.Clip(main.FollowUp), path))
			switch {
			case longer.Question != "":
				reason = "as follow_up: it gives " + longer.Question
			case longer.hasOtherOutcomes(main) || followUpName.MatchString(filepath.Base(path)):
				main = longer
				continue
			default:
				reason = "as follow_up: it changes no outcome"
			}
		}
		if path != f.Assays[0].Path && path != f.SampleSheet {
			unused = append(unused, path+": a second clinical table; "+reason)
		}
	}
	main.unused = unused
	return main
}

func (o outcomes) hasOtherOutcomes(other outcomes) bool {
	return !slices.Equal(o.table.Days, other.table.Days) || !slices.Equal(o.table.Event, other.table.Event)
}

// readOutcomes reads a table with the given follow-up, or else with what the reader finds beside it.
func (f *folder) readOutcomes(path string, followUp []string) outcomes {
	options := clinical.Options{Samples: f.knownIDs(), FollowUp: pick.Each(followUp, f.full)}
	t, err := clinical.ReadFile(f.full(path), options)
	if err != nil {
		question := f.explain(err, append(slices.Clip(followUp), path)...)
		hints := !errors.Is(err, clinical.ErrNoOutcomes) || f.hintsAtOutcomes(path)
		return outcomes{Path: path, Question: question, hints: hints}
	}
	found := t.Detected
	o := outcomes{Path: path, Time: found.Time, Start: found.Start, Event: found.Event, table: t, hints: true}
	for _, visits := range found.FollowUp {
		relative, _ := filepath.Rel(f.root, visits) // it lies below root
		o.FollowUp = append(o.FollowUp, filepath.ToSlash(relative))
	}
	if len(t.Warnings) == 0 { // else they may be of a guess, which a run must go on warning of
		o.Unit = found.Unit
	} else if strings.HasPrefix(o.Time, o.Event+"|") {
		o.Event = ""
	}
	if o.matched = f.countMatches(t.IDs); o.matched == 0 {
		o.Question = fmt.Sprintf("%s: none of its ids is a sample of %s; give both files the same sample ids", path, f.Assays[0].Path)
	}
	return o
}
