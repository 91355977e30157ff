package draft

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/clinical"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/io/table"
	"github.com/integrate/integrate/pipeline/internal/study"
)

type outcomes struct {
	Path, Time, Event, Unit string
	Question                string // what the reader could not settle

	matched int
}

// chooseAssays takes the best gene matrix, or else the best of no known kind, for the
// anchor, and one file of the same samples for each other assay.
func (f *folder) chooseAssays() {
	found := slices.SortedStableFunc(slices.Values(f.Assays), func(a, b assay) int { return b.merit() - a.merit() })
	f.Assays = nil
	at := slices.IndexFunc(found, func(a assay) bool { return a.Name == anchor })
	if at < 0 {
		if at = slices.IndexFunc(found, func(a assay) bool { return a.Name == "" }); at < 0 {
			return
		}
	}
	genes := found[at]
	genes.Name = anchor
	f.Assays = []assay{f.annotate(genes)}
	found = slices.Delete(found, at, at+1)
	if at = slices.IndexFunc(found, func(a assay) bool { return a.Name == "mirna" }); at > 0 {
		found = slices.Concat(found[at:at+1], found[:at], found[at+1:]) // the usual target is not crowded out
	}
	f.chooseTargets(found, genes)
	for _, unfit := range f.annotations {
		if !slices.ContainsFunc(f.Assays, func(a assay) bool { return a.Map == unfit.path }) {
			f.Unused = append(f.Unused, unfit.path+": an annotation that no matrix needs")
		}
	}
}

// chooseTargets keeps a further target only if enough samples still have every assay, as a holdout needs.
func (f *folder) chooseTargets(found []assay, genes assay) {
	const enough = 20
	complete := genes.samples()
	for _, a := range found {
		if a.Name == "" && shared(a.rows, genes) > 0 && shared(a.columns, genes) > 0 {
			a.Name = anchor // the same genes as well as the same samples
		}
		var both []string
		for i, at := range ident.MatchSamples(complete, a.samples()) {
			if at >= 0 {
				both = append(both, complete[i])
			}
		}
		stem, _, _ := strings.Cut(filepath.Base(a.Path), ".")
		switch a.Name = cmp.Or(a.Name, strings.ToLower(stem)); {
		case slices.ContainsFunc(f.Assays, func(kept assay) bool { return kept.Name == a.Name }):
			f.Unused = append(f.Unused, a.Path+": a second "+a.Name+" matrix")
		case len(both) < 2 || f.Donates() && len(both) < enough:
			f.Unused = append(f.Unused, fmt.Sprintf("%s: it shares %s with the study's other matrices", a.Path, words.Count(len(both), "sample")))
		default:
			f.Assays, complete = append(f.Assays, f.annotate(a)), both
		}
	}
}

// annotate applies the annotation that names most of an assay's features, if any does.
func (f *folder) annotate(a assay) assay {
	best, most := a, 0
	for _, candidate := range f.annotations {
		if mapped := a.mapped(candidate.path, candidate.symbols); len(mapped.rows) > most {
			best, most = mapped, len(mapped.rows)
		}
	}
	return best
}

// chooseClinical takes the table with outcomes for most samples, or else the first that raises a question.
func (f *folder) chooseClinical() {
	var found []outcomes
	for _, path := range f.tables {
		found = append(found, f.readOutcomes(path))
	}
	slices.SortStableFunc(found, func(a, b outcomes) int { return b.matched - a.matched })
	for i, o := range found {
		if i == 0 {
			f.Clinical = &o
		} else if o.Path != f.Assays[0].Path {
			f.Unused = append(f.Unused, o.Path+": a second clinical table")
		}
	}
}

func (f *folder) readOutcomes(path string) outcomes {
	samples := f.Assays[0].samples()
	t, err := clinical.ReadFile(f.full(path), clinical.Options{Samples: study.SpotCheck(f.Assays[0].rows, f.Assays[0].columns)})
	if err != nil {
		return outcomes{Path: path, Question: f.explain(path, err)}
	}
	o := outcomes{Path: path, Time: t.Detected.Time, Event: t.Detected.Event, matched: pick.Found(ident.MatchSamples(samples, t.IDs))}
	if len(t.Warnings) == 0 { // else the unit may be a guess, which a run must go on warning of
		o.Unit = t.Detected.Unit
	}
	if o.matched == 0 {
		o.Question = fmt.Sprintf("%s: none of its ids is a sample of %s; give both files the same sample ids", path, f.Assays[0].Path)
	}
	return o
}

// reconcile gives GDC downloads their symbols where another study needs them, and leaves
// out the studies that still share no gene with the first donor.
func reconcile(studies []*folder) {
	usesSymbols := slices.ContainsFunc(studies, func(f *folder) bool {
		return !slices.ContainsFunc(f.Assays[0].ids(), ensemblGene.MatchString)
	})
	for _, f := range studies {
		if genes := &f.Assays[0]; usesSymbols && genes.firstFile != "" && genes.Map == "" {
			if symbols, err := ident.ReadMap(f.full(genes.firstFile), table.Options{}); err == nil {
				// An HTSeq file passes for a map too, from ids to counts.
				if mapped := genes.mapped(genes.firstFile, symbols); len(mapped.rows) > 0 && ident.Describe(mapped.rows[0]) == "a symbol" {
					*genes = mapped
				}
			}
		}
	}
	donor := studies[slices.IndexFunc(studies, (*folder).Donates)]
	for _, f := range studies {
		if shared(f.Assays[0].ids(), donor.Assays[0]) == 0 {
			f.LeftOut = fmt.Sprintf("%s shares no gene with %s; set map: to the annotation of the one that has probes or other ids", f.Assays[0].Path, donor.Assays[0].Path)
		}
	}
}
