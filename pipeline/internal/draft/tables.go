package draft

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/io/clinical"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/pipeline/internal/study"
)

type outcomes struct {
	Path, Time, Start, Event, Unit, FollowUp string
	Question                                 string // what the reader could not settle

	matched int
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
	return pick.Distinct(pick.Each(study.OriginsOf(samples, f.origins), ident.Origin.Who))
}

// chooseClinical takes the table with outcomes for most patients, or else the first that raises a question.
func (f *folder) chooseClinical() {
	found := pick.Each(f.tables, f.readOutcomes)
	slices.SortStableFunc(found, func(a, b outcomes) int { return b.matched - a.matched })
	for i, o := range found {
		switch {
		case o.Path == f.SampleSheet && o.matched == 0 && (len(found) > 1 || !clinicalName.MatchString(filepath.Base(o.Path))):
		case f.Clinical == nil:
			f.Clinical = &found[i]
		case o.Path != f.Assays[0].Path && o.Path != f.Clinical.FollowUp && o.Path != f.SampleSheet:
			f.Unused = append(f.Unused, o.Path+": a second clinical table")
		}
	}
	if f.hasOutcomes() && f.Clinical.Path == f.SampleSheet {
		f.SampleSheet = ""
	}
}

func (f *folder) readOutcomes(path string) outcomes {
	t, err := clinical.ReadFile(f.full(path), clinical.Options{Samples: f.knownIDs()})
	if err != nil {
		return outcomes{Path: path, Question: f.explain(path, err)}
	}
	o := outcomes{Path: path, Time: t.Detected.Time, Start: t.Detected.Start, Event: t.Detected.Event}
	for _, visits := range t.Detected.FollowUp {
		o.FollowUp, _ = filepath.Rel(f.root, visits) // it lies beside the table
		o.FollowUp = filepath.ToSlash(o.FollowUp)
	}
	if len(t.Warnings) == 0 { // else they may be of a guess, which a run must go on warning of
		o.Unit = t.Detected.Unit
	} else if strings.HasPrefix(o.Time, o.Event+"|") {
		o.Event = ""
	}
	if o.matched = pick.Found(ident.MatchSamples(f.patients(f.Assays[0].samples()), f.patients(t.IDs))); o.matched == 0 {
		o.Question = fmt.Sprintf("%s: none of its ids is a sample of %s; give both files the same sample ids", path, f.Assays[0].Path)
	}
	return o
}
