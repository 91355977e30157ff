package pipeline

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/progress"
	"github.com/integrate/integrate/internal/testenv"
	"github.com/integrate/integrate/pipeline/internal/assess"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/learn"
	"github.com/integrate/integrate/pipeline/internal/plan"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/risk"
)

var dataSets = []string{"ovarian", "ovarian-paper", "adrenal", "glioblastoma", "breast"}

func TestRealDataMatchR(t *testing.T) {
	for _, name := range dataSets {
		t.Run(name, func(t *testing.T) {
			dir := testenv.Shared(t, "data", name)
			expectFolder(t, run(t, filepath.Join(dir, "config.yaml")), filepath.Join(dir, "expected"))
		})
	}
}

func TestRankZeroIsRefused(t *testing.T) {
	out := filepath.Join(t.TempDir(), "out")
	_, err := Run(t.Context(), Options{Config: testenv.Shared(t, "data", "ovarian-paper", "rank-zero.yaml"), Out: out})
	if !IsInputError(err) {
		t.Fatalf("got %v", err)
	}
	// The threshold is 2·sqrt(831/230).
	expectText(t, err.Error(), "rank-zero.yaml:25", "smallest norm", "3.8", "impute.method=auto")
	if _, err := os.Stat(out); err == nil {
		t.Error("the refused run left a folder")
	}
}

func TestPredictRepeatsTheOvarianScores(t *testing.T) {
	dir := testenv.Shared(t, "data", "ovarian")
	done := run(t, filepath.Join(dir, "config.yaml"))
	got := predict(t, PredictOptions{Model: done.dir, Path: filepath.Join(dir, "GSE51088", "mrna.tsv.gz")})
	want := done.table("scores.tsv").where("cohort", "GSE51088").only("sample", "score", "mirna_PC1", "mirna_PC2", "risk", "risk_group")
	expectRows(t, "scores.tsv", got.table("scores.tsv"), want, 1e-9)
}

// With outcomes permuted there is no gain to find. Run with -v for the figures in docs/prediction.md.
func TestNoGainUnderTheNull(t *testing.T) {
	const replicates = 200
	for _, name := range dataSets {
		t.Run(name, func(t *testing.T) {
			design, learning, imputers := loadDesign(t, testenv.Shared(t, "data", name, "config.yaml"))
			paper, err := learn.Fit(design, imputers, learning)
			must(t, err)
			recipients := pick.Each(paper.Recipients, learn.Predictors.Judged)
			random := rand.New(rand.NewPCG(1, 2))
			var honest, apparent, covered, coveredUnwidened, fitted float64
			for range replicates {
				permuteOutcomes(recipients, random)
				found := assess.Discriminate(risk.NewPool(recipients, paper.Pool.Settings), assess.Settings{})
				lead, _ := found.PooledHarrell(found.OutOfSample)
				own, _ := found.PooledHarrell(results.Apparent)
				honest, apparent, fitted = honest+lead.Gain.Value, apparent+own.Gain.Value, fitted+1
				if lead.Gain.Low <= 0 && lead.Gain.High >= 0 {
					covered++
				}
				if math.Abs(lead.Gain.Value) <= 1.96*lead.SE {
					coveredUnwidened++
				}
			}
			t.Logf("out of sample %+.4f, apparent %+.4f, coverage %.3f, without widening %.3f", honest/fitted, apparent/fitted, covered/fitted, coveredUnwidened/fitted)
			if math.Abs(honest/fitted) > 0.01 || covered/fitted < 0.9 {
				t.Error("want a mean within 0.01 of zero and a coverage of at least 0.9")
			}
		})
	}
}

func loadDesign(t *testing.T, path string, set ...string) (*plan.Design, learn.Settings, learn.Imputers) {
	settings, err := config.Load(path, set...)
	must(t, err)
	work := newWorkspace(t.Context(), false, progress.Log{})
	t.Cleanup(func() { work.store.Close() })
	in, err := load(work, settings, sourcesOf(settings))
	must(t, err)
	design, learning, err := prepare(in)
	must(t, err)
	fit := learn.By(in.chosenMethod(settings.Seed), design)
	imputers := pick.Each(pick.All(len(design.Links)), func(k int) *impute.Model {
		imputer, err := fit(k)
		must(t, err)
		return imputer
	})
	return design, learning, func(k int) (*impute.Model, error) { return imputers[k], nil }
}

func permuteOutcomes(cohorts []risk.Cohort, random *rand.Rand) {
	for _, c := range cohorts {
		random.Shuffle(len(c.Patients), func(a, b int) {
			i, j := c.Patients[a], c.Patients[b]
			c.Y.Time[i], c.Y.Time[j] = c.Y.Time[j], c.Y.Time[i]
			c.Y.Event[i], c.Y.Event[j] = c.Y.Event[j], c.Y.Event[i]
		})
	}
}

func BenchmarkOvarianRun(b *testing.B) {
	options := Options{Config: testenv.Shared(b, "data", "ovarian", "config.yaml"), Out: b.TempDir(), NoCache: true}
	for b.Loop() {
		_, err := Run(b.Context(), options)
		must(b, err)
	}
}
