package pipeline

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/testenv"
	"github.com/integrate/integrate/io/clinical"
	"github.com/integrate/integrate/io/matrix"
	"github.com/integrate/integrate/pipeline/internal/assess"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/learn"
	"github.com/integrate/integrate/pipeline/internal/plan"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/risk"
)

// A world has donors and two recipients. Each of five targets follows all the genes a little, and the hazard follows the first.
type world struct {
	donors, recipients, genes int
	shuffled, permuted        bool // the donors' targets; everyone's outcomes
}

func (w world) studies(seed uint64) (studies []Study) {
	random := rand.New(rand.NewPCG(seed, 12))
	normal := func(rows, columns int, sd float64) *mat.Dense {
		return mat.NewDense(rows, columns, pick.Each(pick.All(rows*columns), func(int) float64 { return sd * random.NormFloat64() }))
	}
	names := func(stem string, count int) []string {
		return pick.Each(pick.All(count), func(i int) string { return fmt.Sprint(stem, i) })
	}
	effects := normal(5, w.genes, 1/math.Sqrt(float64(w.genes)))
	for k, n := range []int{w.donors, w.recipients, w.recipients} {
		name := "DRS"[k : k+1]
		genes, targets, samples := normal(w.genes, n, 1), normal(5, n, 0.5), names(name, n)
		linalg.MulAdd(targets, 1, effects, genes)
		study := Study{Name: name, Assays: map[string]*matrix.Matrix{"mrna": {Rows: names("gene", w.genes), Columns: samples, Values: genes.RawMatrix().Data}}}
		study.Clinical = &clinical.Table{IDs: reorder(samples, w.permuted, random)}
		for _, level := range targets.RawRowView(0) {
			death, censoring := random.ExpFloat64()*math.Exp(-0.7*level), 2*random.ExpFloat64()
			study.Clinical.Days, study.Clinical.Event = append(study.Clinical.Days, math.Ceil(1000*min(death, censoring))), append(study.Clinical.Event, death < censoring)
		}
		if k == 0 {
			study.Assays["mirna"] = &matrix.Matrix{Rows: names("mir", 5), Columns: reorder(samples, w.shuffled, random), Values: targets.RawMatrix().Data}
		}
		studies = append(studies, study)
	}
	return studies
}

func reorder(ids []string, wanted bool, random *rand.Rand) []string {
	if !wanted {
		return ids
	}
	return pick.At(ids, random.Perm(len(ids)))
}

// clearGains counts the replicates in which the combined model's interval is above zero.
func clearGains(t *testing.T, replicates int, studies func(seed uint64) []Study) (gains int) {
	mean := 0.0
	for seed := range uint64(replicates) {
		found, err := Analyse(t.Context(), studies(seed), Settings{Method: impute.Auto{}, Survival: true})
		must(t, err)
		pool, _ := pick.First(found.Scoreboard, func(p Performance) bool { return p.Model == "combined" && p.Cohort == "pooled" })
		if mean += pool.Gain / float64(replicates); pool.GainLow > 0 {
			gains++
		}
	}
	t.Logf("a clear gain in %d of %d; mean gain %+.4f", gains, replicates, mean)
	return gains
}

// Run with -v for the figures in docs/prediction.md.
func TestAClearGainIsRareUnlessImputingHelps(t *testing.T) {
	if testing.Short() {
		t.Skip("410 analyses")
	}
	for name, w := range map[string]world{"shuffled targets": {100, 60, 30, true, false}, "permuted outcomes": {100, 60, 30, false, true}} {
		t.Run(name, func(t *testing.T) {
			if clearGains(t, 200, w.studies) > 10 {
				t.Error("want at most 5%")
			}
		})
	}
	t.Run("many donors, and risk that acts through a target", func(t *testing.T) {
		if clearGains(t, 10, world{donors: 300, recipients: 200, genes: 150}.studies) <= 5 {
			t.Error("want most")
		}
	})
}

func TestAClearGainIsRareOnRealGenesWithPermutedOutcomes(t *testing.T) {
	for _, name := range []string{"ovarian-paper", "glioblastoma", "breast"} {
		t.Run(name, func(t *testing.T) {
			d, learning, imputers := loadDesign(t, testenv.Shared(t, "data", name, "config.yaml"), "impute.method=auto", "survival={score: none, screen_p: 1}")
			random, gains := rand.New(rand.NewPCG(1, 2)), 0
			for range 200 {
				board := withPermutedOutcomes(t, d, imputers, learning, random).Scoreboard
				if pooled, _ := board.Pool(risk.Combined); pooled.Gain.Low > 0 {
					gains++
				}
			}
			if t.Logf("a clear gain in %d of 200", gains); gains > 10 {
				t.Error("want at most 5%")
			}
		})
	}
}

// withPermutedOutcomes shuffles them within each cohort, and judges every model.
func withPermutedOutcomes(t *testing.T, d *plan.Design, imputers learn.Imputers, s learn.Settings, random *rand.Rand) results.Survival {
	for _, c := range d.Cohorts {
		c.Records = pick.At(c.Records, random.Perm(len(c.Records)))
	}
	fitted, err := learn.Fit(d, imputers, s)
	must(t, err)
	must(t, fitted.FitModels(d, s, true, nil))
	return assess.Analyse(fitted, assess.Settings{Horizons: config.Days(s.Survival.Horizons)}).Survival
}
