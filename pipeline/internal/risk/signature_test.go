package risk

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
)

// The oracle solves the normal equations of the doc comment for every possible next column.
func TestForwardSelectionMinimisesTheShrunkenError(t *testing.T) {
	const patients, features, size = 30, 12, 4
	x := linalg.Copy(whole(simulate(1, features, 1, patients).Blocks[0].Values[0]))
	x.SetCol(5, make([]float64, patients))
	random := rand.New(rand.NewPCG(1, 2))
	dense := pick.Each(pick.All(features), func(int) float64 { return random.NormFloat64() })
	risks := Cox{Coef: dense}.Risks(x)

	var sigma mat.SymDense
	stat.CovarianceMatrix(&sigma, x, nil)
	for i := range features {
		for j := range i {
			sigma.SetSym(i, j, sigma.At(i, j)*patients/(patients+250))
		}
	}
	c := Cox{Coef: dense}.Risks(mat.DenseCopyOf(&sigma))
	solve := func(columns []int) (weights []float64, explained float64) {
		var w mat.VecDense
		if w.SolveVec(submatrix(mat.DenseCopyOf(&sigma), columns, columns), mat.NewVecDense(len(columns), pick.At(c, columns))) != nil {
			return nil, 0
		}
		return w.RawVector().Data, floats.Dot(w.RawVector().Data, pick.At(c, columns))
	}
	var want []int
	for range size {
		gains := pick.Each(pick.All(features), func(j int) float64 {
			_, explained := solve(append(slices.Clip(want), j))
			return explained
		})
		want = append(want, floats.MaxIdx(gains))
	}
	wantWeights, _ := solve(want)
	if got, weights := selectForward(linalg.Copy(x), risks, dense, size); !slices.Equal(got, want) || !floats.EqualApprox(weights, wantWeights, 1e-10) {
		t.Errorf("got %v with %v, want %v with %v", got, weights, want, wantWeights)
	}
	all, weights := selectForward(x, risks, dense, features)
	if len(all) != features-1 || !floats.EqualApprox(weights, pick.At(dense, all), 1e-10) {
		t.Errorf("with room for all, %v have %v, want the dense weights", all, weights)
	}
}

func TestTheSignatureFindsTheFewGenesThatMatter(t *testing.T) {
	d := simulate(2, 1200, 1, 300, 300) // the first 300 follow the hazard
	d.Blocks[0].Values[1].Columns = d.Blocks[0].Values[1].Columns[:1100]
	d.Blocks[0].Values[1].Spread = d.Blocks[0].Values[1].Spread[:1100]
	fits := d.fit(t).Of(Signature)
	used := fits.Final.Parts[0].Used()
	if len(used) != 5 || used[4] >= 300 || math.Abs(floats.Sum(fits.Stability)-5) > 1e-9 || floats.Sum(fits.Stability[300:]) > 0.5 {
		t.Errorf("it has the genes %v, and %v of the stability is on noise", used, floats.Sum(fits.Stability[300:]))
	}
}

func TestTheJudgedPatientsValuesChooseNoFeature(t *testing.T) {
	risksOfOthers := func(seed uint64) []float64 {
		d := simulate(3, 40, 1, 100, 100)
		x := whole(d.Blocks[0].Values[1])
		// Shuffling each gene among half of the cohort keeps its scale, but not its covariances.
		random := rand.New(rand.NewPCG(seed, 1))
		for j := range 40 {
			column := mat.Col(nil, j, x)
			random.Shuffle(50, func(a, b int) { column[a], column[b] = column[b], column[a] })
			x.SetCol(j, column)
		}
		return d.fit(t).Of(Signature).Trials[0].Risks[50:]
	}
	if !floats.EqualApprox(risksOfOthers(1), risksOfOthers(2), 1e-9) {
		t.Error("one half's values change the other half's risks")
	}
}
