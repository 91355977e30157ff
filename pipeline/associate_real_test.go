package pipeline

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/testenv"
	"github.com/integrate/integrate/io/clinical"
	"github.com/integrate/integrate/io/matrix"
	"github.com/integrate/integrate/pipeline/internal/associate"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/study"
	"github.com/integrate/integrate/survival"
)

// Run these with -v for the figures in docs/associations.md.

func imputeSet(t *testing.T, name string, set ...string) associate.Data {
	t.Helper()
	settings, err := config.Load(testenv.Shared(t, "data", name, "config.yaml"), append(set, "impute.method=auto")...)
	must(t, err)
	return imputeOnly(t, settings, sourcesOf(settings))
}

// Each assay has a 5% chance of its own, so a run of two may have nearly 10%. Correlated features leave it less.
func TestPermutedOutcomesGiveNoAssociations(t *testing.T) {
	const runs, most = 200, 14
	sets := []string{"ovarian", "ovarian-paper", "adrenal", "glioblastoma", "breast", "bladder"}
	inEither := 0
	for _, name := range sets {
		t.Run(name, func(t *testing.T) {
			data := imputeSet(t, name)
			random := rand.New(rand.NewPCG(1, 2))
			finding := map[string]int{}
			for range runs {
				for _, c := range data.Design.Cohorts {
					random.Shuffle(len(c.Records), func(i, j int) {
						c.Records[i], c.Records[j] = c.Records[j], c.Records[i]
					})
				}
				either := 0
				for _, a := range associationsIn(t, data) {
					found, _ := a.Found()
					finding[a.Assay] += min(found, 1)
					either = max(either, min(found, 1))
				}
				finding["either"] += either
			}
			t.Logf("of %d runs, those that find anything: %v", runs, finding)
			if max(finding["mirna"], finding["mrna"]) > most {
				t.Errorf("want at most %d in an assay", most)
			}
			inEither += finding["either"]
		})
	}
	if inEither > most*len(sets) {
		t.Errorf("%d of %d runs find something in either assay", inEither, runs*len(sets))
	}
}

// hideHoldout takes the holdout's outcomes away, and returns its plain estimates from the measured miRNAs.
func hideHoldout(t *testing.T, data associate.Data) []float64 {
	t.Helper()
	holdout, _ := pick.First(data.Design.Cohorts, func(c *cohort.Cohort) bool {
		return strings.HasSuffix(c.Name, "-holdout")
	})
	block := holdout.Block("mirna")
	values, err := block.Values()
	must(t, err)
	known := pick.Where(pick.All(len(holdout.Records)), func(i int) bool { return holdout.Records[i].Known })
	y, _ := study.Outcomes(holdout.Records)
	unseen := slices.Repeat([]float64{math.NaN()}, len(data.Design.Features["mirna"]))
	for j, column := range block.Columns {
		unseen[column] = plainCox(y, pick.At(mat.Col(nil, j, values), known)).Value
	}
	holdout.Records = make([]study.Record, len(holdout.Records))
	return unseen
}

// plainCox is for one standard deviation, with the larger of the model's standard error and the robust one.
func plainCox(y survival.Outcomes, x []float64) survival.Estimate {
	fit, err := survival.FitCox(y, mat.NewDense(len(x), 1, x), []string{"x"}, survival.CoxOptions{})
	if err != nil {
		return survival.Estimate{Value: math.NaN(), SE: math.NaN()}
	}
	sd := stat.StdDev(x, nil)
	return survival.Estimate{Value: fit.Coef[0] * sd, SE: max(fit.SE[0], fit.RobustSE()[0]) * sd}
}

// squaredErrors are means over the features that have all three estimates.
func squaredErrors(a results.Associations, truth []float64) (corrected, donors float64) {
	var corrections, own []float64
	for _, j := range a.Ranked {
		if f := a.Features[j]; !math.IsNaN(truth[j]) {
			corrections = append(corrections, squareOf(f.Value-truth[j]))
			own = append(own, squareOf(f.Measured.Value-truth[j]))
		}
	}
	return stat.Mean(corrections, nil), stat.Mean(own, nil)
}

// expectNoFurther compares with the holdouts of several designs.
func expectNoFurther(t *testing.T, designs int, design func(k int) associate.Data) {
	t.Helper()
	var differences, alone, gains []float64
	for k := range designs {
		data := design(k)
		unseen := hideHoldout(t, data)
		mirna := associationsIn(t, data)[0]
		corrected, donors := squaredErrors(mirna, unseen)
		differences = append(differences, corrected-donors)
		alone = append(alone, donors)
		gains = append(gains, mirna.Gain())
	}
	difference, sd := stat.MeanStdDev(differences, nil)
	se := stat.StdErr(sd, float64(designs))
	t.Logf("squared difference: donors %.4f, corrected %+.5f ± %.5f, at worst %+.5f; precision %+.1f%%",
		stat.Mean(alone, nil), difference, se, slices.Max(differences), 100*stat.Mean(gains, nil))
	if difference > 2*se {
		t.Error("the correction is clearly further off")
	}
}

func TestOtherStudiesDoNoHarm(t *testing.T) {
	for _, name := range []string{"ovarian", "ovarian-paper", "bladder"} {
		t.Run(name, func(t *testing.T) {
			expectNoFurther(t, 10, func(k int) associate.Data {
				return imputeSet(t, name, "studies.TCGA.holdout={fraction: 0.5}", fmt.Sprint("seed=", k+1))
			})
		})
	}
}

func TestOtherCancersDoNoHarm(t *testing.T) {
	cancers := readCancers(t)
	expectNoFurther(t, len(cancers), func(k int) associate.Data {
		studies := []Study{cancers[k], cancers[(k+1)%len(cancers)], cancers[(k+2)%len(cancers)]}
		studies[0].Holdout = pick.Few(studies[0].Clinical.IDs, len(studies[0].Clinical.IDs)/2)
		for i := 1; i < len(studies); i++ {
			studies[i].Assays = map[string]*matrix.Matrix{"mrna": studies[i].Assays["mrna"]}
		}
		return imputeStudies(t, studies, unlogged(studies)...)
	})
}

func unlogged(studies []Study) []string {
	set := []string{"anchor=mrna", "impute.method=auto", "duplicates=ignore"}
	for _, s := range studies {
		for assay := range s.Assays {
			set = append(set, fmt.Sprintf("studies.%s.assays.%s.log=none", s.Name, assay))
		}
	}
	return set
}

// readCancers gives the patients of pancancer who have an outcome, with miRNA as log2(x + 1).
func readCancers(t *testing.T) (cancers []Study) {
	t.Helper()
	assays := map[string]*matrix.Matrix{}
	for _, assay := range []string{"mrna", "mirna"} {
		var err error
		path := testenv.Shared(t, "data", "pancancer", assay+".tsv.gz")
		assays[assay], _, err = matrix.ReadFile(path, matrix.Options{})
		must(t, err)
	}
	for i, value := range assays["mirna"].Values {
		assays["mirna"].Values[i] = math.Log2(value + 1)
	}
	table := readGrid(t, testenv.Shared(t, "data", "pancancer", "clinical.tsv"))
	for _, name := range slices.Sorted(slices.Values(pick.Distinct(table.column("cancer")))) {
		outcomes := new(clinical.Table)
		for _, row := range table.where("cancer", name).only("sample", "time", "event")[1:] {
			if days, err := strconv.ParseFloat(row[1], 64); err == nil && (row[2] == "0" || row[2] == "1") {
				outcomes.IDs = append(outcomes.IDs, row[0])
				outcomes.Days = append(outcomes.Days, days)
				outcomes.Event = append(outcomes.Event, row[2] == "1")
			}
		}
		cancer := Study{Name: name, Clinical: outcomes, Assays: map[string]*matrix.Matrix{}}
		for assay, all := range assays {
			places := pick.Places(all.Columns)
			at := pick.Each(outcomes.IDs, func(id string) int { return places[id] })
			own := &matrix.Matrix{Rows: all.Rows, Columns: outcomes.IDs}
			for row := range slices.Chunk(all.Values, len(all.Columns)) {
				own.Values = append(own.Values, pick.At(row, at)...)
			}
			cancer.Assays[assay] = own
		}
		cancers = append(cancers, cancer)
	}
	return cancers
}

// unsampled gives the ids that R's sample does not draw among a third of them.
func unsampled(t *testing.T, ids []string, seed int) []string {
	t.Helper()
	if _, err := exec.LookPath("Rscript"); err != nil {
		t.Skip("no Rscript on PATH")
	}
	script := fmt.Sprintf("set.seed(%d); cat(seq_len(%d)[-sample(%[2]d, %[2]d %%/%% 3)])", seed, len(ids))
	out, err := exec.CommandContext(t.Context(), "Rscript", "--default-packages=base", "-e", script).Output()
	must(t, err)
	return pick.Each(strings.Fields(string(out)), func(place string) string { return ids[int(number(t, place))-1] })
}

// The splits and the measures are those of reference/associate.R.
func TestAThirdAsDonorsFindsWhatAllWould(t *testing.T) {
	var ratios, gains []float64
	var found, byDonors, unfounded int
	for _, cancer := range readCancers(t) {
		y := survival.Outcomes{Time: cancer.Clinical.Days, Event: cancer.Clinical.Event}
		mirna, full := cancer.Assays["mirna"], map[string]survival.Estimate{}
		for j, row := range slices.Collect(slices.Chunk(mirna.Values, len(mirna.Columns))) {
			full[mirna.Rows[j]] = plainCox(y, row)
		}
		for seed := 1; seed <= 3; seed++ {
			cancer.Holdout = unsampled(t, cancer.Clinical.IDs, seed)
			a := associationsIn(t, imputeStudies(t, []Study{cancer}, unlogged([]Study{cancer})...))[0]
			truth := pick.Each(a.Features, func(f results.Association) float64 { return full[f.Feature].Value })
			corrected, donors := squaredErrors(a, truth)
			ratios = append(ratios, corrected/donors)
			gains = append(gains, a.Gain())
			all, measured := a.Found()
			found += all
			byDonors += measured
			unfounded += pick.Count(a.Features, func(f results.Association) bool {
				return f.Found() && math.Abs(full[f.Feature].Value) < 1.96*full[f.Feature].SE
			})
		}
	}
	ratio := stat.Mean(ratios, nil)
	t.Logf("error ratio %.3f; precision %+.0f%%; in %d splits %d found, %d of them unfounded, and %d by the donors",
		ratio, 100*stat.Mean(gains, nil), len(ratios), found, unfounded, byDonors)
	if ratio > 0.85 || found < 2*byDonors || 10*unfounded > found {
		t.Error("want an error of at most 0.85, twice the donors' findings, and at most a tenth unfounded")
	}
}
