package pipeline

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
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

// clearGains counts the replicates in which the combined model's interval is above zero, and tallies their intervals.
func clearGains(t *testing.T, replicates int, studies func(seed uint64) []Study) (gains int, covered coverage) {
	mean := 0.0
	covered = coverage{}
	for seed := range uint64(replicates) {
		found, err := Analyse(t.Context(), studies(seed), Settings{Method: impute.Auto{}, Survival: true})
		must(t, err)
		covered.add(found.found.Survival)
		pool, _ := pick.First(found.Scoreboard, func(p Performance) bool { return p.Model == "combined" && p.Cohort == "pooled" })
		if mean += pool.Gain / float64(replicates); pool.GainLow > 0 {
			gains++
		}
	}
	t.Logf("a clear gain in %d of %d; mean gain %+.4f", gains, replicates, mean)
	return gains, covered
}

// coverage counts, by model and statistic, the pooled intervals that hold 0.5.
type coverage map[string]int

func (c coverage) add(s *results.Survival) {
	for _, model := range []risk.Kind{risk.Genes, risk.Combined, risk.Signature} {
		pooled, _ := s.Scoreboard.Pool(model)
		for name, interval := range map[string]results.Interval{" C": pooled.C, " AUC": s.PooledAUC(model)[0].AUC} {
			if interval.Low <= 0.5 && interval.High >= 0.5 {
				c[string(model)+name]++
			}
		}
	}
}

func (c coverage) expect93Of200(t *testing.T) {
	t.Logf("intervals that hold 0.5: %v", c)
	if counts := slices.Collect(maps.Values(c)); len(counts) != 6 || slices.Min(counts) < 186 {
		t.Error("want at least 93%")
	}
}

// Run with -v for the figures in docs/prediction.md.
func TestAClearGainIsRareUnlessImputingHelps(t *testing.T) {
	if testing.Short() {
		t.Skip("410 analyses")
	}
	for name, w := range map[string]world{"shuffled targets": {100, 60, 30, true, false}, "permuted outcomes": {100, 60, 30, false, true}} {
		t.Run(name, func(t *testing.T) {
			gains, covered := clearGains(t, 200, w.studies)
			if gains > 10 {
				t.Error("want at most 5%")
			}
			if w.permuted {
				covered.expect93Of200(t)
			}
		})
	}
	t.Run("many donors, and risk that acts through a target", func(t *testing.T) {
		if gains, _ := clearGains(t, 10, world{donors: 300, recipients: 200, genes: 150}.studies); gains <= 5 {
			t.Error("want most")
		}
	})
}

func TestAClearGainIsRareOnRealGenesWithPermutedOutcomes(t *testing.T) {
	for _, name := range []string{"ovarian-paper", "glioblastoma", "breast"} {
		t.Run(name, func(t *testing.T) {
			d, learning, imputers := loadDesign(t, testenv.Shared(t, "data", name, "config.yaml"), "impute.method=auto", "survival={score: none, screen_p: 1}")
			random, gains, covered := rand.New(rand.NewPCG(1, 2)), 0, coverage{}
			for range 200 {
				found := withPermutedOutcomes(t, d, imputers, learning, random)
				covered.add(&found)
				if pooled, _ := found.Scoreboard.Pool(risk.Combined); pooled.Gain.Low > 0 {
					gains++
				}
			}
			covered.expect93Of200(t)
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
