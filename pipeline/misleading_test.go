package pipeline

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// cancer draws studies whose genes and miRNAs share some normal factors.
type cancer struct {
	random       *rand.Rand
	factors      int
	noise        float64
	genes, mirna [][]float64 // by feature: its level, then its loadings
}

func newCancer(seed uint64, factors, genes, mirna int, noise float64) *cancer {
	c := &cancer{random: rand.New(rand.NewPCG(seed, 21)), factors: factors, noise: noise}
	c.genes = c.drawFeatures(genes)
	c.mirna = c.drawFeatures(mirna)
	return c
}

func (c *cancer) normals(count int, sd float64) []float64 {
	values := make([]float64, count)
	for i := range values {
		values[i] = sd * c.random.NormFloat64()
	}
	return values
}

func (c *cancer) drawFeatures(count int) (features [][]float64) {
	for range count {
		features = append(features, append([]float64{6 + 5*c.random.Float64()}, c.normals(c.factors, 0.6)...))
	}
	return features
}

// drawn is a study's files, which a test may spoil. The donors have miRNAs.
type drawn struct{ mrna, mirna, clinical grid }

func (c *cancer) draw(prefix string, samples int) drawn {
	d := drawn{
		mrna: grid{{"gene"}}, mirna: grid{{"mirna"}},
		clinical: grid{{"sample", "os_days", "os_event", "sex", "stage", "site"}},
	}
	var traits [][]float64
	for i := range samples {
		id := fmt.Sprintf("%s%03d", prefix, i+1)
		traits = append(traits, c.normals(c.factors, 1))
		death := 900 * c.random.ExpFloat64() / math.Exp(0.7*traits[i][0])
		censoring := 2500 * c.random.Float64()
		status := "0"
		if death < censoring {
			status = "1"
		}
		d.mrna[0] = append(d.mrna[0], id)
		d.mirna[0] = append(d.mirna[0], id)
		d.clinical = append(d.clinical, []string{
			id, fmt.Sprint(math.Ceil(min(death, censoring))), status,
			fmt.Sprint("sex", c.random.IntN(2)), fmt.Sprint(1 + c.random.IntN(4)), fmt.Sprint("site", c.random.IntN(6)),
		})
	}
	d.mrna = append(d.mrna, c.measure("G", c.genes, traits)...)
	d.mirna = append(d.mirna, c.measure("miR-", c.mirna, traits)...)
	return d
}

func (c *cancer) measure(prefix string, features, traits [][]float64) (rows grid) {
	for j, feature := range features {
		row := []string{fmt.Sprint(prefix, j+1)}
		for _, trait := range traits {
			value := feature[0] + c.noise*c.random.NormFloat64()
			for k, loading := range feature[1:] {
				value += loading * trait[k]
			}
			row = append(row, strconv.FormatFloat(value, 'f', 3, 64))
		}
		rows = append(rows, row)
	}
	return rows
}

// mapCells changes each value of a matrix, given its feature and its sample, which count from 0.
func (g grid) mapCells(t *testing.T, change func(feature, sample int, value float64) float64) {
	for j, row := range g[1:] {
		for i, cell := range row[1:] {
			row[i+1] = strconv.FormatFloat(change(j, i, number(t, cell)), 'f', 3, 64)
		}
	}
}

// writeStudies makes a project of donors D and recipients R.
func writeStudies(t *testing.T, donors, recipients drawn) project {
	p := project{t, t.TempDir()}
	for name, content := range map[string]grid{
		"d_mrna": donors.mrna, "d_mirna": donors.mirna, "d_clin": donors.clinical,
		"r_mrna": recipients.mrna, "r_clin": recipients.clinical,
	} {
		content.write(t, p.path(name+".tsv"))
	}
	p.write("config.yaml", `studies:
  - {name: D, assays: {mrna: d_mrna.tsv, mirna: d_mirna.tsv}, clinical: d_clin.tsv}
  - {name: R, assays: {mrna: r_mrna.tsv}, clinical: r_clin.tsv}
impute: auto
`)
	return p
}

// checked gives the warnings of integrate check.
func (p project) checked(set ...string) string {
	p.t.Helper()
	result, err := Check(p.t.Context(), Options{Config: p.path("config.yaml"), Set: set}, "")
	must(p.t, err)
	return strings.Join(result.Warnings, "\n")
}

func usualStudies() (c *cancer, donors, recipients drawn) {
	c = newCancer(1, 4, 40, 24, 0.5)
	return c, c.draw("D", 80), c.draw("R", 60)
}

func expectNoWarning(t *testing.T, warnings string) {
	t.Helper()
	if warnings != "" {
		t.Errorf("warnings: %s", warnings)
	}
}

func TestCleanStudiesSeldomDrawAWarning(t *testing.T) {
	const runs, allowed = 200, 10
	sizes := rand.New(rand.NewPCG(1, 1))
	warned := 0
	for seed := range uint64(runs) {
		c := newCancer(seed, 1+sizes.IntN(8), 8+sizes.IntN(100), 4+sizes.IntN(40), 0.2+sizes.Float64())
		p := writeStudies(t, c.draw("D", 25+sizes.IntN(110)), c.draw("R", 12+sizes.IntN(80)))
		if warnings := p.checked(); warnings != "" {
			t.Logf("seed %d: %s", seed, warnings)
			warned++
		}
	}
	t.Logf("%d of %d runs drew a warning", warned, runs)
	if warned > allowed {
		t.Fail()
	}
}

func TestAnOutcomeAmongTheFeaturesIsSetAside(t *testing.T) {
	_, donors, recipients := usualStudies()
	clean := writeStudies(t, donors, recipients).run()
	disguises := map[string]func(days, dead float64) float64{
		"days":          func(days, _ float64) float64 { return days },
		"whole years":   func(days, _ float64) float64 { return math.Round(days / 365) },
		"minus the log": func(days, _ float64) float64 { return -math.Log(days) },
		"days to death": func(days, dead float64) float64 { return days * dead / dead }, // NaN for the living
		"status":        func(_, dead float64) float64 { return dead },
		"2 for alive":   func(_, dead float64) float64 { return 2 - dead },
	}
	for name, disguise := range disguises {
		row := []string{"ZNF99"}
		for _, patient := range recipients.clinical[1:] {
			row = append(row, fmt.Sprint(disguise(number(t, patient[1]), number(t, patient[2]))))
		}
		spoilt := recipients
		spoilt.mrna = slices.Insert(slices.Clone(recipients.mrna), 20, row)
		if strings.HasPrefix(name, "days") {
			spoilt.mrna = spoilt.mrna.transposed()
		}
		got := writeStudies(t, donors, spoilt).run()
		expectText(t, name+fmt.Sprint(got.Warnings), `"ZNF99" is no measurement but the patients'`)
		expectSameFiles(t, clean, got, "imputed")
	}
}

func TestATimeWithoutOutcomesChoosesNoLog(t *testing.T) {
	_, donors, recipients := usualStudies()
	clean := writeStudies(t, donors, recipients).run()
	recipients.mrna = append(recipients.mrna, append([]string{"futime"}, recipients.clinical.column("os_days")...))
	p := writeStudies(t, donors, recipients)
	got := p.run("studies.R.clinical=null")
	expectText(t, fmt.Sprint(got.Warnings), "futime reaches", "no log is taken")
	expectSameFiles(t, clean, got, "imputed")
}

// asCounts turns logged values into counts of unequal depth.
func asCounts(t *testing.T, c *cancer, g grid) {
	depths := c.normals(len(g[0])-1, 1)
	g.mapCells(t, func(_, sample int, value float64) float64 {
		return math.Round(math.Exp2(value - 2 + depths[sample]))
	})
}

func TestALastRowOfDepthsIsSetAside(t *testing.T) {
	c, donors, recipients := usualStudies()
	asCounts(t, c, donors.mirna)
	clean := writeStudies(t, donors, recipients).run()
	for _, name := range []string{"mapped", "sequenced"} {
		row := []string{name}
		for _, sample := range donors.mirna.transposed()[1:] {
			sum := 0.0
			for _, cell := range sample[1:] {
				sum += number(t, cell)
			}
			row = append(row, fmt.Sprintf("%.0f", sum*(1.1+0.4*c.random.Float64())))
		}
		donors.mirna = append(donors.mirna, row)
		got := writeStudies(t, donors, recipients).run()
		expectText(t, fmt.Sprint(got.Warnings), strconv.Quote(name)+" is no measurement but a depth")
		expectSameFiles(t, clean, got, "imputed")
	}
}

func TestLoggedCountsAreNormalisedAsTheCountsAre(t *testing.T) {
	c, donors, recipients := usualStudies()
	asCounts(t, c, recipients.mrna)
	counts := writeStudies(t, donors, recipients).run()
	recipients.mrna.mapCells(t, func(_, _ int, count float64) float64 { return math.Log2(count + 1) })
	p := writeStudies(t, donors, recipients)
	logged := p.run()
	expectText(t, fmt.Sprint(logged.Warnings), "these are logged counts")
	expectSameFiles(t, logged, p.run("studies.R.assays.mrna.normalise=cpm"), "imputed")
	expectSameFiles(t, logged, run(t, filepath.Join(logged.dir, "config.resolved.yaml")), "imputed")
	want := counts.table("imputed/R.mirna.tsv")
	for j, row := range logged.table("imputed/R.mirna.tsv")[1:] {
		for i, cell := range row[1:] {
			if math.Abs(number(t, cell)-number(t, want[j+1][i+1])) > 0.01 { // the logs have three decimals
				t.Fatalf("%s is %s, but %s from the counts", row[0], cell, want[j+1][i+1])
			}
		}
	}
	expectText(t, p.checked("studies.R.assays.mrna.normalise=none"), "set normalise: logged-cpm")
	expectText(t, p.checked("studies.R.assays.mrna.normalise=tmm"), "set normalise: logged-cpm")

	out := filepath.Join(t.TempDir(), "predicted")
	_, err := Predict(t.Context(), PredictOptions{
		Model: filepath.Join(logged.dir, "model"), Assay: "mrna", Path: p.path("r_mrna.tsv"), CentreAs: "R", Out: out,
	})
	must(t, err)
	predicted, err := filepath.Glob(filepath.Join(out, "imputed", "*.tsv"))
	must(t, err)
	content, err := os.ReadFile(predicted[0])
	must(t, err)
	if string(content) != logged.files("imputed")["imputed/R.mirna.tsv"] {
		t.Error("predict normalises otherwise than the run")
	}
}

func TestDepthThatIsNotInWholeCountsIsWarnedOf(t *testing.T) {
	c, donors, recipients := usualStudies()
	depths := c.normals(80, 1.2)
	donors.mirna.mapCells(t, func(_, sample int, value float64) float64 { return math.Exp2(value + depths[sample]) })
	p := writeStudies(t, donors, recipients)
	expectText(t, p.checked(), "whole samples lie higher or lower", "set studies.D.assays.mirna.normalise: cpm")
	expectNoWarning(t, p.checked("studies.D.assays.mirna.normalise=cpm"))
}

func TestGroupsAreNamedByTheirColumn(t *testing.T) {
	const inFirst = 30
	c, donors, recipients := usualStudies()
	shifts := c.normals(len(donors.mrna), 2)
	donors.mrna.mapCells(t, func(feature, sample int, value float64) float64 {
		if sample < inFirst {
			return value + shifts[feature]
		}
		return value
	})
	expectText(t, writeStudies(t, donors, recipients).checked(), "two groups", "30 of 80 samples (D001,")

	donors.clinical[0] = append(donors.clinical[0], "grp")
	for i := 1; i < len(donors.clinical); i++ {
		donors.clinical[i] = append(donors.clinical[i], fmt.Sprint("g", min(1, (i-1)/inFirst)))
	}
	p := writeStudies(t, donors, recipients)
	expectText(t, p.checked(), `follow the column "grp" (g1 in 50, g0 in 30)`, "studies.D.batch: grp")
	expectNoWarning(t, p.checked("studies.D.batch=grp"))
	expectNoWarning(t, p.checked("studies.D.where.grp=g1"))
}

func TestWrongLabelsAreNamed(t *testing.T) {
	_, donors, recipients := usualStudies()
	header := donors.mirna[0]
	header[5], header[60] = header[60], header[5]
	p := writeStudies(t, donors, recipients)
	expectText(t, p.checked(), "d_mirna.tsv: 2 samples", "first: D005 and D060 fit each other)")
	expectNoWarning(t, p.checked("studies.D.where.sample={not: [D005, D060]}"))

	copy(header[21:], append(slices.Clone(header[22:33]), header[21]))
	expectText(t, writeStudies(t, donors, recipients).checked(), header[21:33]...)
}

func TestOneOfTwoStudiesHalvesTheGenes(t *testing.T) {
	_, donors, recipients := usualStudies()
	for _, row := range recipients.mrna[21:] {
		row[0] = "old" + row[0]
	}
	for _, method := range []string{"auto", "smc"} {
		expectText(t, writeStudies(t, donors, recipients).checked("impute.method="+method),
			"study R cuts the shared mrna features from study D's 40 to 20", "oldG21", "studies.R.assays.mrna.map")
	}
}

func TestEqualBarcodesAreOnePatient(t *testing.T) {
	c := newCancer(1, 4, 40, 24, 0.5)
	p := writeStudies(t, c.draw("TCGA-ZZ-0", 50), c.draw("TCGA-ZZ-0", 80))
	if pairs := len(p.run().table("duplicates.tsv")) - 1; pairs != 50 {
		t.Errorf("%d pairs, want 50", pairs)
	}
	if left := p.run("duplicates=drop").table("cohorts.tsv").where("cohort", "R").column("samples"); left[0] != "30" {
		t.Errorf("%s recipients are left, want 30", left[0])
	}

	p = writeStudies(t, c.draw("TCGA-ZZ-0", 50), c.draw("TCGA-ZZ-0", 50))
	_, err := Check(t.Context(), Options{Config: p.path("config.yaml"), Set: []string{"duplicates=drop"}}, "")
	expectText(t, fmt.Sprint(err), "every sample of study R is of a patient whom another study has too")

	p = writeStudies(t, c.draw("S", 50), c.draw("S", 80))
	if pairs := len(p.run("duplicates=drop").table("duplicates.tsv")) - 1; pairs != 0 {
		t.Errorf("%d pairs among ids that are equal by accident", pairs)
	}
}

func TestTheCostliestStudyIsNamedWithOneAssay(t *testing.T) {
	c, donors, recipients := usualStudies()
	p := writeStudies(t, donors, recipients)
	third := c.draw("T", 60)
	third.mrna[:21].write(t, p.path("t_mrna.tsv"))
	third.clinical.write(t, p.path("t_clin.tsv"))
	p.write("config.yaml", `studies:
  - {name: D, assays: {mrna: d_mrna.tsv}, clinical: d_clin.tsv}
  - {name: R, assays: {mrna: r_mrna.tsv}, clinical: r_clin.tsv}
  - {name: T, assays: {mrna: t_mrna.tsv}, clinical: t_clin.tsv}
survival:
`)
	expectText(t, p.checked(), "study T cuts the shared mrna features from 40 to 20")
}
