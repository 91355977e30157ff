package impute

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
)

// twoStudies has 120 donors and 80 recipients, with 200 anchors and 30 targets from five factors. The best R² is about 0.55.
func twoStudies(seed uint64) splitMatrix {
	return lowRankPlusNoise(seed, [4]int{200, 230, 120, 200}, 5, 2)
}

func multiply(a *mat.Dense, factor float64) { a.Scale(factor, a) }

func each(a *mat.Dense, change func(i, j int, value float64) float64) { a.Apply(change, a) }

// studentsT has two degrees of freedom, and so no variance.
func studentsT(random *rand.Rand) float64 {
	return random.NormFloat64() / math.Sqrt(random.ExpFloat64())
}

func TestAutoSurvivesDamage(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	random := rand.New(rand.NewPCG(5, 5))
	scaleRow := func(a *mat.Dense, i int, factor float64) { floats.Scale(factor, a.RawRowView(i)) }
	sprinkle := func(a *mat.Dense) {
		each(a, func(_, _ int, value float64) float64 {
			if random.Float64() < 0.02 {
				return 1e6 * random.NormFloat64()
			}
			return value
		})
	}
	heavyNoise := func(a *mat.Dense) {
		each(a, func(_, _ int, value float64) float64 { return value + studentsT(random)/2 })
	}
	rescale := func(a *mat.Dense) {
		factors := make([]float64, a.RawMatrix().Cols)
		for j := range factors {
			factors[j] = math.Exp(2 * random.NormFloat64())
		}
		linalg.ScaleColumns(a, factors)
	}
	for name, damage := range map[string]func(a splitMatrix){
		"wild cells in donors' anchors":      func(a splitMatrix) { sprinkle(a.a11()) },
		"wild cells in donors' targets":      func(a splitMatrix) { sprinkle(a.a12()) },
		"wild cells in recipients":           func(a splitMatrix) { sprinkle(a.a21()) },
		"heavy tails":                        func(a splitMatrix) { heavyNoise(a.a11()); heavyNoise(a.a12()); heavyNoise(a.a21()) },
		"a donor on another scale":           func(a splitMatrix) { scaleRow(a.whole, 3, 1000) },
		"a recipient on another scale":       func(a splitMatrix) { scaleRow(a.a21(), 3, 1000) },
		"mislabelled donors":                 func(a splitMatrix) { linalg.Rows(a.a12(), 0, 12).Copy(linalg.Copy(linalg.Rows(a.a12(), 50, 62))) },
		"recipients in other units":          func(a splitMatrix) { multiply(a.a21(), 1000) },
		"donors in other units":              func(a splitMatrix) { multiply(a.a11(), 1000) },
		"each donors' anchor on its own":     func(a splitMatrix) { rescale(a.a11()) },
		"each recipients' anchor on its own": func(a splitMatrix) { rescale(a.a21()) },
		"a loud assay of noise beside": func(a splitMatrix) {
			loud := linalg.Columns(a.whole, 0, 110)
			loud.Scale(1e4, normalMatrix(random, 200, 110))
		},
		"unlogged donors' anchors": func(a splitMatrix) {
			each(a.a11(), func(_, _ int, value float64) float64 { return math.Exp(value / 3) })
		},
		"a batch effect in recipients": func(a splitMatrix) {
			linalg.MulAdd(a.a21(), 3, normalMatrix(random, 80, 2), normalMatrix(random, 2, 200))
		},
	} {
		random = rand.New(rand.NewPCG(5, 5))
		clean, a := twoStudies(1), twoStudies(1)
		damage(a)
		want, got := heldOutR2(Auto{}, clean.centredProblem(120), clean), heldOutR2(Auto{}, a.centredProblem(120), a)
		if !(want > 0.4 && got > want*2/3) {
			t.Errorf("%s: R² falls from %.3f to %.3f", name, want, got)
		}
	}
}

func TestOneLoudTargetSpoilsNoOther(t *testing.T) {
	clean, a := twoStudies(2), twoStudies(2)
	linalg.Columns(a.a12(), 0, 1).Scale(1e6, normalMatrix(rand.New(rand.NewPCG(1, 1)), 120, 1))
	others := func(a splitMatrix) float64 {
		holdout := Holdout{centredColumns(a.a21()), centredColumns(linalg.Columns(a.a22(), 1, 30)), between(1, 30)}
		return holdout.Judge(must(Auto{}.Fit(a.centredProblem(120))))[0].Accuracy.R2
	}
	if got, want := others(a), others(clean); !(got > want-0.01) {
		t.Errorf("R² falls from %.3f to %.3f", want, got)
	}
}

// Here the extreme samples are real, and hold most of the variance.
func TestAutoKeepsHeavyTailsThatAreSignal(t *testing.T) {
	for seed := range uint64(6) {
		random := rand.New(rand.NewPCG(seed, 9))
		factors := mat.NewDense(300, 4, nil)
		each(factors, func(int, int, float64) float64 { return studentsT(random) })
		a := splitMatrix{normalMatrix(random, 300, 130), 200, 100}
		linalg.MulAdd(a.whole, 1, factors, normalMatrix(random, 4, 130))
		p := a.centredProblem(200)
		auto, ridge := heldOutR2(Auto{}, p, a), heldOutR2(Ridge{}, p, a)
		if !(auto > 0.8*ridge) {
			t.Errorf("seed %d: R² is %.3f, and %.3f for ridge", seed, auto, ridge)
		}
	}
}

func TestAutoGivesTheMeanOnNoise(t *testing.T) {
	fitted := 0
	for seed := range uint64(60) {
		donors, anchors, targets := []int{8, 30, 100}[seed%3], []int{5, 300}[seed%2], []int{1, 3, 10, 40, 100}[seed%5]
		a := splitMatrix{normalMatrix(rand.New(rand.NewPCG(seed, 4)), donors+5, anchors+targets), donors, anchors}
		if must(Auto{}.Fit(a.centredProblem(donors))).Rank > 0 {
			fitted++
		}
	}
	if fitted > 1 { // its tests let through about one in a hundred
		t.Errorf("%d of 60 problems of pure noise were given more than the mean", fitted)
	}
}

func TestSmallCohortsAdaptSafely(t *testing.T) {
	a := lowRankPlusNoise(3, [4]int{720, 230, 120, 200}, 5, 2)
	model := must(Auto{}.Fit(a.centredProblem(120)))
	for _, size := range []int{2, 3, 5, 10, 30} {
		var base, adapted, rescaled, total float64
		for from := 0; from < 600; from += size {
			x, y := centredColumns(linalg.Rows(a.a21(), from, from+size)), centredColumns(linalg.Rows(a.a22(), from, from+size))
			base += squaredDistance(must(model.Predict(x)), y)
			adapted += squaredDistance(must(must(model.Adapt(x)).Predict(x)), y)
			x.Scale(100, x)
			rescaled += squaredDistance(must(must(model.Adapt(x)).Predict(x)), y)
			total += sumOfSquares(y)
		}
		if adapted-base > 0.03*total || rescaled-base > 0.1*total {
			t.Errorf("cohorts of %d: R² is %.3f, %.3f adapted, and %.3f in other units", size, 1-base/total, 1-adapted/total, 1-rescaled/total)
		}
	}
}
