package impute

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
)

// logEvidence is log L(λ) by its definition, less a constant, for the first of the targets.
func logEvidence(x, y *mat.Dense, dimension int, penalty float64) float64 {
	covariance := identity(x.RawMatrix().Rows, x.RawMatrix().Rows)
	linalg.MulAdd(covariance, 1/penalty, x, x.T())
	var solved mat.VecDense
	if err := solved.SolveVec(covariance, y.ColView(0)); err != nil {
		panic(err)
	}
	logDeterminant, _ := mat.LogDet(covariance)
	return -(float64(dimension)*math.Log(mat.Dot(&solved, y.ColView(0))) + logDeterminant) / 2
}

func TestAnOmissionGivesTheKeptDonorsOwnRidgeAndEvidence(t *testing.T) {
	parts := map[string][][]int{
		"a fold":             {between(3, 12), between(12, 22), between(27, 40)},
		"a study":            {between(0, 12), nil, between(25, 40)},
		"all but one of one": {between(0, 12), {17}, between(25, 39)},
	}
	for _, anchors := range []int{8, 30, 90} {
		a := lowRankPlusNoise(uint64(anchors), [4]int{41, anchors + 3, 40, anchors}, 3, 1)
		p := a.centredProblem(12, 13, 15)
		d := plainDonors(p, robustDonors(p))
		all := equalWeights(d.cohorts, nil)
		all.weights = pick.Each(pick.All(p.donors), func(i int) float64 { return 1 / float64(1+i%3) })
		whole := must(decompose(d, all))
		allX, _ := all.apply(p.a11)
		allY, _ := all.apply(p.a12)
		projected := whole.projection(allY)
		for name, cohorts := range parts {
			kept := all.restrict(cohorts, nil)
			x, _ := kept.apply(p.a11)
			y, _ := kept.apply(p.a12)
			o := newOmission(whole.evidence, all, kept)
			outside := linalg.TakeRows(allY, o.places)
			linalg.MulAdd(outside, -1, o.u, projected.inside)
			var gaps []float64
			for _, g := range []int{3, 9, 15} {
				what, penalty := fmt.Sprint(anchors, " anchors, ", name, ", penalty ", g), whole.grid[g]
				at := o.at(whole.unfitted(penalty))
				filled, lost := at.fillIn(projected.inside, outside)
				scaleRowsBy(filled, whole.inverses(penalty))
				coefficients := linalg.Mul(allX.T(), linalg.Mul(whole.u(), filled))
				checkClose(t, what, coefficients, solveRidge(x, y, anchors, penalty), 1e-9)

				residual := whole.residuals(projected).At(0, g) - lost[0]
				got := logLikelihood(float64(kept.dimension()), residual, whole.logDeterminants[g]+at.logDeterminant)
				gaps = append(gaps, got-logEvidence(x, y, kept.dimension(), penalty))
			}
			if !(slices.Max(gaps)-slices.Min(gaps) < 1e-8) {
				t.Errorf("%d anchors, %s: the evidence is off by %v, which is no constant", anchors, name, gaps)
			}
		}
	}
}

// omitFrom lets small problems be judged by omissions.
func omitFrom(t *testing.T, rank int) {
	usual := manyDirections
	manyDirections = rank
	t.Cleanup(func() { manyDirections = usual })
}

func TestOmissionsJudgeAutoNearlyAsNewFitsDo(t *testing.T) {
	for name, a := range map[string]splitMatrix{
		"tall":      lowRankPlusNoise(1, [4]int{301, 160, 300, 120}, 20, 3),
		"wide":      lowRankPlusNoise(2, [4]int{301, 440, 300, 400}, 20, 3),
		"noiseless": lowRankPlusNoise(3, [4]int{301, 160, 300, 120}, 100, 0),
		"followers": followers(300, 200, 40, 4),
		"noise":     followers(300, 200, 40, 1000),
	} {
		t.Run(name, func(t *testing.T) {
			judge := func() []Judgement {
				p := a.centredProblem(70, 110, 120)
				return slices.Concat(p.Judge(1, Auto{}), p.JudgeLeftOut(pick.All(70), Auto{}))
			}
			afresh := judge()
			omitFrom(t, 100)
			omitting := judge()
			for i, want := range afresh {
				if got := omitting[i]; !(math.Abs(got.Accuracy.R2-want.Accuracy.R2) < 0.01) {
					t.Errorf("judgement %d: R² is %.4f (%v), and %.4f afresh", i, got.Accuracy.R2, got.Err, want.Accuracy.R2)
				}
			}
			if name != "noiseless" && omitting[0].Accuracy.R2 == afresh[0].Accuracy.R2 {
				t.Error("nothing was omitted")
			}
		})
	}
}

// A steep prior follows the held-out donors' anchors too, which helps a fold. Its lack of a fifth of the donors must cost more.
func TestOmissionsDoNotOverstateTheFittedModel(t *testing.T) {
	omitFrom(t, 100)
	for _, anchors := range []int{270, 1000} {
		a := lowRankPlusNoise(1, [4]int{1800, anchors + 60, 300, anchors}, 80, 8)
		p := a.centredProblem(150, 150)
		if stated, onNew := p.Judge(1, Auto{})[0].Accuracy.R2, heldOutR2(Auto{}, p, a); !(0 < stated && stated < onNew) {
			t.Errorf("%d anchors: R² is stated as %.4f, and is %.4f on new samples", anchors, stated, onNew)
		}
	}
}

func TestAnOmittedPatientsOtherRowsAreOmittedToo(t *testing.T) {
	omitFrom(t, 50)
	twice := slices.Concat(pick.All(100), pick.All(101))
	a := followers(100, 220, 30, 30)
	a = splitMatrix{linalg.TakeRows(a.whole, twice), 200, 220}
	blocks := a.centredProblem(200).Blocks()
	blocks.SamePatient = pick.Each(twice[:200], func(row int) int { return row + 1 })
	r2 := must(NewProblem(blocks)).Judge(1, Auto{})[0].R2
	if noise := slices.Max(r2[1:]); !(noise < 0.15 && r2[0] > 0.8) {
		t.Errorf("R² is %.3f for the follower, and up to %.3f for noise", r2[0], noise)
	}
}

// The left-out study varies along a direction that the others lack, which Adapt must see although the whole has it.
func TestAnOmittedStudyIsAdaptedToTheOthersAlone(t *testing.T) {
	a := lowRankPlusNoise(1, [4]int{301, 160, 300, 120}, 20, 1)
	random := rand.New(rand.NewPCG(1, 1))
	linalg.MulAdd(linalg.Block(a.whole, 0, 70, 0, 120), 3, normalMatrix(random, 70, 1), normalMatrix(random, 1, 120))
	p := a.centredProblem(70, 110, 120)
	whole, others := must(p.autoFit()), [][]int{nil, between(70, 180), between(180, 300)}
	likeness := func(l *learner) float64 {
		m := &Model{mapping: l.autoMap(newDirectMap(linearMap{left: l.directions(), right: l.fitAll().right}, nil))}
		return must(m.Adapt(linalg.Rows(p.a11, 0, 70))).mapping.(autoMap).likeness
	}
	if got, want := likeness(whole.omitAllBut(others)), likeness(must(whole.refit(others))); !(math.Abs(got-want) < 1e-3 && want < 0.9) {
		t.Errorf("the likeness is %.4f, and %.4f afresh", got, want)
	}
}
