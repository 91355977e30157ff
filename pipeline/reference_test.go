package pipeline

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/integrate/integrate/internal/cache"
	"github.com/integrate/integrate/internal/pick"
)

const (
	atlasGenes  = 60
	atlasMiRNAs = 12
)

// An atlas is invented patients of four cancers, in which each miRNA is a mostly shared function of the genes, plus as
// much noise again. The user's study has the first patients of cancer A.
type atlas struct {
	project
	genes, mirna, clinical grid // a row for each patient
}

func newAtlas(t *testing.T) atlas {
	random := rand.New(rand.NewPCG(1, 2))
	normal := func(n int) (values []float64) {
		for range n {
			values = append(values, random.NormFloat64())
		}
		return values
	}
	text := func(id string, values []float64) []string {
		row := []string{id}
		for _, value := range values {
			row = append(row, strconv.FormatFloat(8+value, 'f', 3, 64))
		}
		return row
	}
	a := atlas{project: project{t: t, dir: t.TempDir()}}
	a.genes = grid{numbered("GENE", atlasGenes)}
	a.mirna = grid{numbered("hsa-mir-", atlasMiRNAs)}
	a.clinical = grid{{"sample", "cancer", "time", "event"}}
	shared := normal(atlasGenes * atlasMiRNAs)
	for _, cancer := range []string{"A", "B", "C", "D"} {
		own := normal(len(shared))
		for i := range 150 {
			id := fmt.Sprintf("TCGA-%s1-%04d", cancer, i)
			x, y := normal(atlasGenes), normal(atlasMiRNAs)
			for k, weight := range shared {
				y[k/atlasGenes] += (0.95*weight + 0.3*own[k]) * x[k%atlasGenes] / math.Sqrt(atlasGenes)
			}
			days := 1 + int(1000*random.ExpFloat64()/math.Exp(x[0]))
			a.genes = append(a.genes, text(id, x))
			a.mirna = append(a.mirna, text(id, y))
			a.clinical = append(a.clinical, []string{id, cancer, strconv.Itoa(days), "1"})
		}
	}
	a.save("own", 0, 120)
	a.save("all", 0, 600)
	a.save("others", 120, 600)
	return a
}

func numbered(prefix string, count int) []string {
	header := []string{"id"}
	for j := range count {
		header = append(header, prefix+strconv.Itoa(j+1))
	}
	return header
}

// save writes the three files of patients [from, to).
func (a atlas) save(name string, from, to int) {
	rows := func(g grid) grid { return slices.Concat(g[:1], g[1+from:1+to]) }
	rows(a.genes).transposed().write(a.t, a.path(name+"-mrna.tsv"))
	rows(a.mirna).transposed().write(a.t, a.path(name+"-mirna.tsv"))
	rows(a.clinical).write(a.t, a.path(name+"-clinical.tsv"))
}

const (
	fewDonors    = "{name: own, assays: {mrna: own-mrna.tsv, mirna: own-mirna.tsv}, holdout: {fraction: 0.75}}"
	panReference = "{name: pan, role: reference, split_by: cancer, assays: {mrna: X-mrna.tsv, mirna: X-mirna.tsv}, " +
		"clinical: {path: X-clinical.tsv, unit: days}}"
)

func referenceOf(files string) string { return strings.ReplaceAll(panReference, "X-", files+"-") }

func (a atlas) configure(studies ...string) atlas {
	a.write("config.yaml", "studies: ["+strings.Join(studies, ", ")+"]\nimpute: {method: auto}\n")
	return a
}

func (o outcome) r2(method string) float64 {
	return number(o.t, o.table("imputation.tsv").where("method", method).column("r2")[0])
}

func TestReferencesTeachAutoAndNothingElse(t *testing.T) {
	a := newAtlas(t)
	alone := a.configure(fewDonors).run()
	taught := a.configure(fewDonors, referenceOf("all")).run()
	// The genes explain half of the variance, of which 30 donors of 60 genes cannot learn half.
	with, without := taught.r2("auto"), taught.r2("auto-without-references")
	if with < 0.3 || without != alone.r2("auto") {
		t.Errorf("R² is %.3f with references and %.3f without, and %.3f in a run that has none",
			with, without, alone.r2("auto"))
	}
	expectSameFiles(t, alone, taught, "cohorts.tsv", "exclusions.tsv", "duplicates.tsv", "shift.tsv")
	expectText(t, taught.Summary, "120 patients of the references were left out",
		"480 patients in 4 cohorts", "change R² by +0.")
	got := taught.table("references.tsv").column("patients")
	if !slices.Equal(got, []string{"30", "150", "150", "150"}) {
		t.Errorf("the references have %v patients", got)
	}
	again := run(t, taught.dir+"/config.resolved.yaml")
	expectSameFiles(t, taught, again, "imputation.tsv", "references.tsv", "imputed/", "uncertainty.tsv")

	named := a.run("impute.method=ridge")
	expectSameFiles(t, a.configure(fewDonors).run("impute.method=ridge"), named, "imputation.tsv", "imputed/")
	expectText(t, strings.Join(named.Warnings, " "), "ridge ignores them")
}

func TestOverlapIsFoundByBarcodeOrByValues(t *testing.T) {
	a := newAtlas(t)
	byHand := a.configure(fewDonors, referenceOf("others")).run()
	a.configure(fewDonors, referenceOf("all"))
	expectSameFiles(t, byHand, a.run(), "imputation.tsv", "references.tsv", "imputed/")

	for i := range 120 {
		id := fmt.Sprint("anonymous", i)
		a.genes[1+i][0], a.mirna[1+i][0], a.clinical[1+i][0] = id, id, id
	}
	a.save("all", 0, 600)
	expectSameFiles(t, byHand, a.run(), "imputation.tsv", "references.tsv", "imputed/")
}

func TestFaultsOfAReference(t *testing.T) {
	a := newAtlas(t)
	renamed := func(g grid, prefix string) grid {
		return slices.Concat(grid{numbered(prefix, len(g[0])-1)}, g[1:]).transposed()
	}
	renamed(a.genes, "ILMN_").write(t, a.path("probes.tsv"))
	renamed(a.mirna, "hsa-miR-x").write(t, a.path("mature.tsv"))
	usual := referenceOf("all")
	for want, reference := range map[string]string{
		"shares 0 of its 60 features":       strings.Replace(usual, "all-mrna", "probes", 1),
		"set match: mirna-stem":             strings.Replace(usual, "all-mirna", "mature", 1),
		"no reference has patients with":    strings.Replace(usual, ", mirna: all-mirna.tsv", "", 1),
		"none of your studies' assays":      strings.NewReplacer("mrna:", "genes:", "mirna:", "small:").Replace(usual),
		"remove its holdout":                strings.Replace(usual, "split_by", "holdout: all, split_by", 1),
		"120 of this reference's 120 patie": referenceOf("own"),
	} {
		a.configure(fewDonors, reference)
		_, err := Check(t.Context(), Options{Config: a.path("config.yaml")}, "")
		if !IsInputError(err) {
			t.Fatalf("%s: got %v", want, err)
		}
		expectText(t, err.Error(), want)
	}
}

const onlyGenes = "{name: own, assays: {mrna: own-mrna.tsv}, clinical: {path: own-clinical.tsv, unit: days}}"

func TestReferencesAloneImpute(t *testing.T) {
	a := newAtlas(t)
	a.configure(onlyGenes, referenceOf("all"))
	alone := a.run("survival={}", "outputs=[imputed, integrated]", "impute.compare=[ridge]")
	expectText(t, alone.Summary, "from the references alone by auto", "R² runs from")
	expectText(t, strings.Join(alone.Warnings, " "), "ridge is left out of the comparison")
	if got := alone.table("imputation.tsv").where("evidence", "left-out-reference").column("cohort"); len(got) != 5 {
		t.Errorf("the left-out references and the recipient are %v", got)
	}

	// The run never saw what the study measured. The genes explain half of its variance.
	imputed, truth := alone.table("imputed/own.mirna.tsv"), readGrid(t, a.path("own-mirna.tsv"))
	widths := alone.table("uncertainty.tsv").column("half_width_90")
	var lost, total, covered float64
	for j, row := range truth[1:] {
		for i, cell := range row[1:] {
			measured := number(t, cell) - 8
			miss := measured - number(t, imputed[1+j][1+i])
			lost += miss * miss
			total += measured * measured
			if math.Abs(miss) <= number(t, widths[j]) {
				covered += 1.0 / (120 * atlasMiRNAs)
			}
		}
	}
	if r2 := 1 - lost/total; r2 < 0.3 || covered < 0.86 || covered > 0.94 {
		t.Errorf("R² is %.3f, and the 90%% intervals cover %.3f", r2, covered)
	}

	judged := a.configure(strings.Replace(fewDonors, "{fraction: 0.75}", "all", 1), referenceOf("all")).run()
	expectSameFiles(t, alone, judged, "imputed/")
	expectText(t, judged.Summary, "in studies held out whole")

	for want, studies := range map[string][]string{
		"set split_by":      {onlyGenes, strings.Replace(referenceOf("all"), "split_by: cancer, ", "", 1)},
		"nobody to analyse": {referenceOf("all")},
	} {
		_, err := Check(t.Context(), Options{Config: a.configure(studies...).path("config.yaml")}, "")
		if !IsInputError(err) {
			t.Fatalf("%s: got %v", want, err)
		}
		expectText(t, err.Error(), want)
	}
}

func TestASavedModelNeedsNoReference(t *testing.T) {
	a := newAtlas(t)
	for _, own := range []string{onlyGenes, strings.Replace(fewDonors, ", holdout: {fraction: 0.75}", "", 1)} {
		later := "{name: later, assays: {mrna: later-mrna.tsv}}"
		a.save("later", 120, 150)
		a.save("others", 150, 600)
		taught := a.configure(own, later, referenceOf("others")).run()
		must(t, os.Remove(a.path("others-mrna.tsv")))
		got := predict(t, PredictOptions{Model: taught.dir + "/model", Name: "later", Path: a.path("later-mrna.tsv")})
		expectSameFiles(t, got, taught, "imputed/later.")
	}
}

// A seed that draws other donors needs a new fit and a new cross-validation. Any other needs only the latter.
func TestAnotherSeedDoesNotLearnTheReferencesAgain(t *testing.T) {
	listed := strings.Replace(fewDonors, "fraction: 0.75", "samples: later.txt", 1)
	for own, newEntries := range map[string]int{fewDonors: 2, listed: 1} {
		t.Setenv("INTEGRATE_CACHE", t.TempDir())
		a := newAtlas(t).configure(own, referenceOf("all"))
		a.write("later.txt", strings.Join(pick.Each(a.clinical[31:121], func(row []string) string { return row[0] }), "\n"))
		a.run()
		before, _, err := cache.Usage(os.Getenv("INTEGRATE_CACHE"))
		must(t, err)
		reusing := a.run("seed=2")
		after, _, err := cache.Usage(os.Getenv("INTEGRATE_CACHE"))
		must(t, err)
		if after-before != newEntries {
			t.Errorf("%s: another seed adds %d entries to the cache, want %d", own, after-before, newEntries)
		}
		t.Setenv("INTEGRATE_CACHE", t.TempDir())
		expectSameFiles(t, reusing, a.run("seed=2"), "imputation.tsv", "imputed/", "model/")
	}
}
