package collect

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/pipeline/internal/present/summary"
	"github.com/integrate/integrate/pipeline/internal/results"
)

// fake describes a result folder. Its gain is a tenth of its R².
type fake struct {
	folder, method, data, version string
	seed                          int
	r2                            float64
	fits                          []string // none leaves out the survival analysis
	scoreboard                    bool
	more                          string // further settings, as JSON
}

func save(t *testing.T, path, text string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
}

func (f fake) write(t *testing.T) string {
	t.Helper()
	if f.fits != nil {
		if f.scoreboard {
			f.more += `"survival": {"model": "paper"},`
			save(t, f.folder+"/prediction.tsv", "model\tcohort\tc\tse\tgain\tgain_se\ngenes\tpooled\t0.61\t0.02\t0\t0\ncombined\tpooled\t0.62\t0.03\t0.01\t0.005\n")
		} else {
			f.more += `"survival": {"components": 2},`
		}
		rows := "cohort\tstatistic\tfit\tc_base\tc_full\tdelta\tse\tc_base_se\tc_full_se\n"
		for _, fit := range f.fits {
			rows += fmt.Sprintf("pooled\tharrell\t%s\t0.5\t0.6\t%g\t0.01\t0.02\t0.03\n", fit, f.r2/10)
		}
		save(t, f.folder+"/concordance.tsv", rows)
	}
	path := strings.Repeat("../", f.seed) + "A/mrna.tsv" // the same file, seen from different depths
	save(t, f.folder+"/summary.json", fmt.Sprintf(`{"format_version": 1, "version": "v1%s", "seed": %d, "inputs": [{"path": %q, "sha256": "00%s"}],
		"settings": {%s "seed": %[2]d, "output": %[6]q, "impute": {"method": %[7]q}, "studies": [{"name": "A", "assays": {"mrna": {"path": %[3]q}}}]}}`,
		f.version, f.seed, path, f.data, f.more, f.folder, f.method))
	save(t, f.folder+"/imputation.tsv", fmt.Sprintf("assay\tcohort\tmethod\tr2\nmirna\tA-holdout\t%s\t%g\nmirna\tA-holdout\tknn\tNA\n", f.method, f.r2))
	return f.folder
}

func collected(t *testing.T, fakes ...fake) *results.Collection {
	t.Helper()
	t.Chdir(t.TempDir())
	var folders []string
	for _, f := range fakes {
		folders = append(folders, f.write(t))
	}
	c, err := Run(t.Context(), folders, "out")
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestSpreadMatchesR(t *testing.T) {
	var fakes []fake
	for i, r2 := range []float64{0.4, -0.2, math.NaN(), 0.1, 0.9} {
		fakes = append(fakes, fake{folder: fmt.Sprint("run", i), method: "smc", seed: 5 - i, r2: r2})
	}
	group := collected(t, fakes...).Groups[0]
	s := group.Spreads[0]
	// x <- c(0.4, -0.2, 0.1, 0.9); c(mean(x), sd(x), quantile(x))
	want := []float64{0.3, 0.469041575982343, -0.2, 0.025, 0.25, 0.525, 0.9}
	got := []float64{s.Mean, s.SD, s.Min, s.Q1, s.Median, s.Q3, s.Max}
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) || s.Defined != 4 || s.Positive != 3 {
		t.Errorf("got %+v, want %v from 4 values, 3 of them positive", s, want)
	}
	if s.Values[0] != 0.9 || group.Runs[0].Seed != 1 {
		t.Errorf("not in order of seed: %v", s.Values)
	}
	if never := group.Spreads[1]; never.Defined != 0 || !math.IsNaN(never.Median) || never.Leading {
		t.Errorf("a method that always failed gave %+v", never)
	}
}

func TestTidyTable(t *testing.T) {
	collected(t, fake{folder: "=run", method: "smc", seed: 7, r2: 0.5, scoreboard: true, fits: []string{results.CrossStudy}})
	want := `group	run	seed	measure	cohort	assay	method	statistic	fit	value	se	model
all runs	'=run	7	r2	A-holdout	mirna	smc	NA	NA	0.5	NA	NA
all runs	'=run	7	r2	A-holdout	mirna	knn	NA	NA	NA	NA	NA
all runs	'=run	7	c	pooled	NA	NA	NA	NA	0.61	0.02	genes
all runs	'=run	7	c	pooled	NA	NA	NA	NA	0.62	0.03	combined
all runs	'=run	7	gain_over_genes	pooled	NA	NA	NA	NA	0.01	0.005	combined
all runs	'=run	7	gain	pooled	NA	NA	harrell	cross-study	0.05	0.01	NA
all runs	'=run	7	c_full	pooled	NA	NA	harrell	cross-study	0.6	0.03	NA
all runs	'=run	7	c_base	pooled	NA	NA	harrell	cross-study	0.5	0.02	NA
`
	if got, _ := os.ReadFile("out/collected.tsv"); string(got) != want {
		t.Errorf("got\n%s", got)
	}
}

func TestGroups(t *testing.T) {
	const many = `"a": 1, "b": 1, "c": 1, "d": 1,`
	for name, c := range map[string]struct {
		fakes    []fake
		want     string
		warnings int
	}{
		"by setting": {[]fake{{folder: "a", method: "smc"}, {folder: "b", method: "auto"}, {folder: "c", method: "smc", seed: 1}}, "impute.method=smc 2; impute.method=auto 1", 0},
		"absent key": {[]fake{{folder: "a"}, {folder: "b", fits: []string{}}}, "survival.components=none 1; survival.components=2 1", 0},
		"by version": {[]fake{{folder: "a"}, {folder: "b", version: ".1"}}, "integrate=v1 1; integrate=v1.1 1", 1},
		"repeated":   {[]fake{{folder: "a"}, {folder: "a"}, {folder: "copy"}}, "all runs 1", 1},
		// printf 00 | sha256sum; printf 0011 | sha256sum
		"by content": {[]fake{{folder: "a"}, {folder: "b", data: "11"}}, "studies.A.assays.mrna.path=mrna.tsv#f15343 1; studies.A.assays.mrna.path=mrna.tsv#a8d0b6 1", 0},
		"by folder": {[]fake{
			{folder: "runs/ovary/1"}, {folder: "runs/ovary/2", seed: 2}, {folder: "runs/breast/1", more: many}, {folder: "runs/breast/2", seed: 2, more: many},
		}, "ovary 2; breast 2", 0},
		"side by side": {[]fake{{folder: "o1"}, {folder: "o2", seed: 2}, {folder: "b1", more: many}}, "o1 and 1 more 2; b1 1", 0},
	} {
		t.Run(name, func(t *testing.T) {
			found := collected(t, c.fakes...)
			var got []string
			for _, g := range found.Groups {
				got = append(got, fmt.Sprint(g.Label, " ", len(g.Runs)))
			}
			if strings.Join(got, "; ") != c.want || len(found.Warnings) != c.warnings {
				t.Errorf("got %q with warnings %q, want %q", got, found.Warnings, c.want)
			}
		})
	}
}

func TestLeadsOutOfSample(t *testing.T) {
	for want, fits := range map[string][]string{
		results.CrossStudy:     {results.Apparent, results.CrossStudy},
		results.CrossValidated: {results.Apparent, results.CrossValidated, results.CrossStudy},
		"":                     {results.Apparent},
	} {
		c := collected(t, fake{folder: "a", method: "smc", r2: 0.5, fits: fits})
		got := ""
		for _, s := range c.Groups[0].Spreads {
			if s.Leading && s.Measure == results.MeasureGain {
				got += s.Fit
			}
		}
		if text := summary.Collection(c, "out") + strings.Join(c.Answer, " "); got != want || !strings.Contains(text, want) || strings.Contains(text, results.Apparent) {
			t.Errorf("of %v the lead is %q:\n%s", fits, got, text)
		}
	}
}

func TestFoldersThatAreNoWholeResult(t *testing.T) {
	const removed = "\x00"
	for _, c := range []struct{ file, text, want string }{
		{"", removed, "is not a folder"},
		{"summary.json", removed, "has no summary.json"},
		{"concordance.tsv", removed, "has no concordance.tsv"},
		{"summary.json", `{"seed": `, "is damaged"},
		{"summary.json", `{}`, "not the summary of an analysis"},
		{"summary.json", `{"format_version": 2, "seed": "x"}`, "newer integrate"},
		{"imputation.tsv", "assay\tcohort\tmethod\tr2\nm\tA\tsmc\t0.", "cut short"},
		{"imputation.tsv", "assay\tcohort\tmethod\nm\tA\tsmc\n", `no column "r2"`},
		{"imputation.tsv", "assay\tcohort\tmethod\tr2\nm\tA\tsmc\thigh\n", "imputation.tsv:2"},
		{".integrate-work/journal", "{}", "was killed"},
	} {
		t.Chdir(t.TempDir())
		path := filepath.Join(fake{folder: "run", method: "smc", fits: []string{results.Apparent}}.write(t), c.file)
		if c.text != removed {
			save(t, path, c.text)
		} else if err := os.RemoveAll(path); err != nil {
			t.Fatal(err)
		}
		if _, err := Run(t.Context(), []string{"run"}, "out"); !fault.Is(err) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want a fault with %q", err, c.want)
		}
		if _, err := os.Stat("out"); err == nil {
			t.Errorf("%s: an output folder was left", c.want)
		}
	}
}

func TestOutputFolder(t *testing.T) {
	collected(t, fake{folder: "run", method: "smc"})
	if _, err := Run(t.Context(), []string{"out", "run"}, "out"); err != nil {
		t.Errorf("an earlier collection among the folders: %v", err)
	}
	save(t, "run/.integrate-manifest", "./summary.json\n")
	if _, err := Run(t.Context(), []string{"run"}, "run"); !fault.Is(err) || !strings.Contains(err.Error(), "another command") {
		t.Errorf("collecting into a run's folder gave %v", err)
	}
}

func TestARunWithOneAssayHasOnlyItsModels(t *testing.T) {
	t.Chdir(t.TempDir())
	save(t, "run/summary.json", `{"format_version": 1, "version": "v1", "settings": {"survival": {"model": "genes"}}}`)
	save(t, "run/imputation.tsv", "assay\tcohort\tmethod\tr2\n")
	save(t, "run/concordance.tsv", "cohort\tstatistic\tfit\n")
	save(t, "run/prediction.tsv", "model\tcohort\tc\tse\tgain\tgain_se\n"+
		"genes\tA\t0.7\t0.1\t0\t0\ngenes\tpooled\t0.61\t0.02\t0\t0\nsignature\tpooled\t0.6\t0.03\t-0.01\t0.005\n")
	c, err := Run(t.Context(), []string{"run"}, "out")
	if err != nil {
		t.Fatal(err)
	}
	var leading []string
	for _, s := range c.Groups[0].Spreads {
		if s.Leading {
			leading = append(leading, fmt.Sprint(s.Measure, " ", s.Model, " ", s.Median))
		}
	}
	if !slices.Equal(leading, []string{"c genes 0.61", "c signature 0.6"}) {
		t.Errorf("got %q", leading)
	}
}
