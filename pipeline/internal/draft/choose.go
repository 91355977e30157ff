package draft

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/io/table"
	"github.com/integrate/integrate/pipeline/internal/naming"
)

// chooseAssays takes first the best gene matrix, or else the best of no known kind for one, or else
// the best there is; then one file of the same patients for each other assay.
func (f *folder) chooseAssays() {
	found := slices.SortedStableFunc(slices.Values(f.Assays), func(a, b assay) int { return b.merit() - a.merit() })
	f.Assays = nil
	at := slices.IndexFunc(found, func(a assay) bool { return a.Name == geneAssay })
	if at < 0 {
		at = max(0, slices.IndexFunc(found, func(a assay) bool { return a.Name == "" }))
	}
	if len(found) == 0 {
		return
	}
	genes := found[at]
	genes.Name = cmp.Or(genes.Name, geneAssay)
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
	complete := f.patients(genes.samples())
	for _, a := range found {
		if a.Name == "" && shared(a.rows, genes) > 0 && shared(a.columns, genes) > 0 {
			a.Name = geneAssay // the same genes as well as the same samples
		}
		var both []string
		for i, at := range ident.MatchSamples(complete, f.patients(a.samples())) {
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

// reconcile gives GDC downloads their symbols where another study needs them, and leaves
// out the studies that still share no feature with a donor.
func reconcile(studies []*folder) {
	usesSymbols := slices.ContainsFunc(studies, func(f *folder) bool {
		return f.Assays[0].Name == geneAssay && !slices.ContainsFunc(f.Assays[0].ids(), ensemblGene.MatchString)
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
	donors := pick.Where(studies, (*folder).Donates)
	if len(donors) == 0 {
		donors = []*folder{typical(studies)} // nothing is imputed, but the studies must still share features
	}
	for _, f := range studies {
		if f != donors[0] {
			f.linkTo(donors)
		}
	}
}

// typical returns a study of the assay that most have: the first with outcomes, if any has them.
func typical(studies []*folder) *folder {
	byAssay := pick.Groups(studies, func(f *folder) string { return f.Assays[0].Name })
	most := slices.MaxFunc(byAssay, func(a, b []*folder) int { return len(a) - len(b) })
	return most[max(0, slices.IndexFunc(most, (*folder).hasOutcomes))]
}

// linkTo compares each matrix with the first donor's of its assay. A study that has genes must share some.
func (f *folder) linkTo(donors []*folder) {
	linked := false
	f.LeftOut = fmt.Sprintf("no study has %s together with another assay, so nothing can be imputed from it", f.Assays[0].Name)
	if first := donors[0]; !first.Donates() {
		f.LeftOut = fmt.Sprintf("it has %s and study %s has %s, and no study has both",
			f.Assays[0].Name, first.Name, first.Assays[0].Name)
	}
	for i, a := range f.Assays {
		theirs, found := pick.First(pick.Flat(donors, func(d *folder) []assay { return d.Assays }), func(other assay) bool { return other.Name == a.Name })
		if !found || theirs.Path == a.Path {
			continue
		}
		if s, helps := naming.Suggest(a.features(), theirs.features()); helps {
			f.Assays[i].MatchStems, f.Assays[i].Advice = s.Setting == naming.MatchStem, "Against "+theirs.Path+": "+s.Advice()
		}
		if f.Assays[i].MatchStems || a.linksTo(theirs) {
			linked = true
		} else if a.Name == geneAssay || !linked {
			f.LeftOut = fmt.Sprintf("%s shares no %s with %s; set map: to the annotation of the one that has probes or other ids", a.Path, a.unit(), theirs.Path)
			if a.Name == geneAssay {
				return
			}
		}
	}
	if linked {
		f.LeftOut = ""
	}
}

func (a assay) unit() string {
	if a.Name == geneAssay {
		return "gene"
	}
	return "feature"
}
