package pipeline

import (
	"fmt"
	"strconv"
	"strings"
	"testing"
)

func (p project) check(set ...string) *Result {
	p.t.Helper()
	result, err := Check(p.t.Context(), Options{Config: p.path("config.yaml"), Set: set}, "")
	must(p.t, err)
	return result
}

// expectWarning wants one warning with the text, and none once the keys that it offers are set.
func (p project) expectWarning(text string, set []string, mend ...string) {
	p.t.Helper()
	count := func(result *Result) int { return strings.Count(strings.Join(result.Warnings, "\n"), text) }
	if got := p.check(set...); count(got) != 1 {
		p.t.Errorf("want %q once in %q", text, got.Warnings)
	}
	if got := p.check(append(set, mend...)...); count(got) != 0 {
		p.t.Errorf("%q does not mend %q", mend, got.Warnings)
	}
}

func (p project) addColumn(table, name string, value func(row int, cells []string) string) {
	p.edit(table, func(g grid) grid {
		return g.withComputed(name, func(row int) string { return value(row, g[row+1]) })
	})
}

func TestStudiesWithDifferentEndpointsAreNamed(t *testing.T) {
	p := newProject(t)
	var keys []string
	for _, name := range []string{"A", "B", "C"} {
		p.addColumn(name+"/clinical.tsv", "PFI.time", func(_ int, cells []string) string { return cells[1] })
		p.addColumn(name+"/clinical.tsv", "PFI", func(_ int, cells []string) string { return cells[2] })
		keys = append(keys, fmt.Sprintf("studies.%s.clinical={path: %[1]s/clinical.tsv, endpoint: pfi, unit: days}",
			name))
	}
	p.expectWarning(`PFI in A, B, but one that is not stated (column "time") in C; `+
		`set studies.C.clinical.endpoint: PFI`, keys[:2], keys[2])
	expectText(t, p.check(keys...).Summary, `time "PFI.time" in days, event "PFI" endpoint: PFI`)
	expectText(t, p.run(keys...).Summary, "The endpoint is the progression-free interval (PFI).")
}

func TestRowsThatRepeatAnOutcomeAndAValueAreDoubted(t *testing.T) {
	p := newProject(t)
	const repeated = 8
	p.edit("B/clinical.tsv", func(g grid) grid {
		for row := 1; row <= repeated; row++ {
			copy(g[row+repeated][1:], g[row][1:])
		}
		return g
	})
	p.addColumn("B/clinical.tsv", "months", func(_ int, cells []string) string {
		return fmt.Sprint(number(t, cells[1]) / 30)
	})
	p.addColumn("B/clinical.tsv", "MRN", func(row int, _ []string) string {
		if row < 2*repeated {
			row %= repeated
		}
		return "H" + strconv.Itoa(row)
	})
	p.expectWarning(`16 samples seem to be only 8 patients: they repeat both their outcome and their "MRN"`, nil,
		"studies.B.clinical.patient=MRN")
}

func TestNormalsUnderAnyHeadingAreNamed(t *testing.T) {
	p := newProject(t)
	p.addColumn("B/clinical.tsv", "source", func(row int, _ []string) string {
		if row < 6 {
			return "normal colon"
		}
		return "colon carcinoma"
	})
	p.expectWarning(`6 of study B's 45 samples seem to be normal tissue`, nil,
		`studies.B.where={"source": {not: ["normal colon"]}}`)
}

func TestABatchThatGoesWithTheOutcomeIsNamed(t *testing.T) {
	p := newProject(t)
	p.addColumn("A/clinical.tsv", "died", func(_ int, cells []string) string { return cells[2] })
	p.addColumn("A/clinical.tsv", "plate", func(row int, _ []string) string { return strconv.Itoa(row % 3) })
	p.expectWarning("differ in outcome", []string{"studies.A.batch=died"}, "studies.A.batch=plate")
}

func TestACodeForUnknownIsNamed(t *testing.T) {
	p := newProject(t)
	p.edit("B/clinical.tsv", func(g grid) grid {
		g[3][3] = "999"
		return g
	})
	p.expectWarning("covariate age is 999 for 1 patient of study B", nil, "studies.B.clinical.recode={age: {999: NA}}")
}

func TestBatchRemovesAShiftBetweenPlatforms(t *testing.T) {
	p := newProject(t)
	shifted := map[string]bool{}
	for j, id := range readGrid(t, p.path("B/mrna.tsv"))[0][1:] {
		shifted[id] = j%2 == 0
	}
	p.addColumn("B/clinical.tsv", "machine", func(_ int, cells []string) string {
		return fmt.Sprint(shifted[cells[0]])
	})
	const batch = "studies.B.batch=machine"
	shiftBy := func(step float64) grid {
		p.changeSamples("B/mrna.tsv", func(j int) bool { return j%2 == 0 }, func(x float64) float64 { return x + step })
		return p.run(batch, "studies.B.assays.mrna.log=none").table("imputed/B.mirna.tsv")
	}
	// Both shifts are so plain that they are hardly shrunk, and so leave nearly the same values.
	near, far := shiftBy(1e8), shiftBy(1e8)
	if len(near[0]) != 1+len(shifted) {
		t.Fatalf("the cohort has %d samples", len(near[0])-1)
	}
	expectRows(t, "imputed", far, near, 0.01)
}

func TestAHeaderPastedFromASeriesMatrixIsOne(t *testing.T) {
	p := newProject(t)
	want := p.run()
	p.edit("B/clinical.tsv", func(g grid) grid {
		g[0][0] = "!Sample_geo_accession"
		return g
	})
	expectSameFiles(t, p.run(), want, "scores.tsv")
}
