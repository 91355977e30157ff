package plan

import (
	"fmt"
	"strings"
	"testing"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// measured is the columns that a cohort of some size has of genes and miRNA.
type measured struct {
	samples      int
	genes, mirna []int
}

func links(t *testing.T, cohorts ...measured) (described []string, warnings string) {
	t.Helper()
	mirna, genes := &assay{name: "mirna", features: make([]string, 4)}, &assay{name: "mrna", features: make([]string, 10)}
	var groups []cohort.Group
	for i, c := range cohorts {
		groups = append(groups, cohort.Group{Name: fmt.Sprint(i), Rows: pick.All(c.samples)})
		for a, usable := range map[*assay][]int{genes: c.genes, mirna: c.mirna} {
			if usable != nil {
				a.offers = append(a.offers, offer{group: i, usable: usable, at: pick.All(len(a.features))})
			}
		}
	}
	var notes study.Notes
	found, err := link(groups, []*assay{mirna, genes}, Settings{Main: "mrna"}, &notes)
	if err != nil {
		t.Fatal(err)
	}
	return pick.Each(found, func(l Link) string { return fmt.Sprint(l.Inputs, l.Targets, l.Donors, l.Recipients) }), strings.Join(notes.Warnings, "\n")
}

func TestLinks(t *testing.T) {
	all, pair := pick.All(10), []int{0, 1}
	for name, c := range map[string]struct {
		cohorts []measured
		want    []string
		warning string
	}{
		"like recipients share a fit": {
			[]measured{{50, []int{0, 1, 2}, pair}, {20, all, nil}, {20, pair, nil}, {20, []int{0, 1, 2, 7}, nil}},
			[]string{"[{mrna [0 1 2]}] {mirna [0 1]} [0] [1 3]", "[{mrna [0 1]}] {mirna [0 1]} [0] [2]"}, "",
		},
		"any assay is an input": {
			[]measured{{50, pair, pair}, {20, nil, []int{1, 3}}},
			[]string{"[{mirna [1]}] {mrna [0 1]} [0] [1]"}, "",
		},
		"each target has the donors that measured it": {
			[]measured{{50, pair, pair}, {30, pair, []int{1, 2}}, {20, pair, nil}},
			[]string{"[{mrna [0 1]}] {mirna [0]} [0] [2]", "[{mrna [0 1]}] {mirna [1]} [0 1] [2]", "[{mrna [0 1]}] {mirna [2]} [1] [2]"}, "",
		},
		"a donor with few inputs does not cut the others'": {
			[]measured{{50, all, pair}, {20, []int{4}, pair}, {20, all, nil}},
			[]string{"[{mrna [0 1 2 3 4 5 6 7 8 9]}] {mirna [0 1]} [0] [2]"}, "cohort 1 does not teach mirna to cohort 2",
		},
		"a handful of donors teach no feature alone": {
			[]measured{{50, pair, []int{0}}, {4, pair, pair}, {20, pair, nil}},
			[]string{"[{mrna [0 1]}] {mirna [0]} [0 1] [2]"}, "",
		},
		"no shared input, no link": {
			[]measured{{50, pair, pair}, {20, []int{5}, nil}, {20, pair, nil}},
			[]string{"[{mrna [0 1]}] {mirna [0 1]} [0] [2]"}, "mirna is not imputed in cohort 1",
		},
	} {
		got, warnings := links(t, c.cohorts...)
		if fmt.Sprint(got) != fmt.Sprint(c.want) || !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%s: got %q and %q", name, got, warnings)
		}
	}
}

func TestTwinsAmongTheDonorsShareALabel(t *testing.T) {
	with := func(twins ...string) *cohort.Cohort {
		return &cohort.Cohort{Records: pick.Each(twins, func(twin string) study.Record { return study.Record{Twin: twin} })}
	}
	got := samePatient(cohort.Cohorts{with("", "x", "alone"), with("", "x")})
	if got[1] == 0 || got[1] != got[4] || got[0]+got[2]+got[3] != 0 || samePatient(cohort.Cohorts{with("", "", "alone")}) != nil {
		t.Errorf("got %v", got)
	}
}
