package impute

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
)

// A tissue draws cohorts whose targets are a linear map of independent anchors, plus as much noise again.
type tissue struct {
	random *rand.Rand
	link   *mat.Dense // anchors × targets
}

func newTissue(seed uint64, anchors, targets int) tissue {
	t := tissue{random: rand.New(rand.NewPCG(seed, 1))}
	t.link = t.normal(anchors, targets)
	t.link.Scale(1/math.Sqrt(float64(anchors)), t.link)
	return t
}

func (t tissue) normal(rows, columns int) *mat.Dense {
	a := mat.NewDense(rows, columns, nil)
	a.Apply(func(int, int, float64) float64 { return t.random.NormFloat64() }, a)
	return a
}

// relative is a tissue whose map has the given correlation with this one's.
func (t tissue) relative(seed uint64, correlation float64) tissue {
	anchors, targets := t.link.Dims()
	other := newTissue(seed, anchors, targets)
	other.link.Scale(math.Sqrt(1-correlation*correlation), other.link)
	floats.AddScaled(other.link.RawMatrix().Data, correlation, t.link.RawMatrix().Data)
	return other
}

func centredCopy(a *mat.Dense) *mat.Dense {
	centred := linalg.Copy(a)
	linalg.AddToRows(centred, -1, linalg.ColumnMeans(a))
	return centred
}

func (t tissue) draw(samples int) Holdout {
	anchors, targets := t.link.Dims()
	x, y := t.normal(samples, anchors), t.normal(samples, targets)
	linalg.MulAdd(y, 1, x, t.link)
	return Holdout{Anchors: centredCopy(x), Measured: centredCopy(y)}
}

// referencesOf has only the listed anchors and targets of the cohorts.
func referencesOf(anchors, targets []int, cohorts ...Holdout) References {
	r := References{Anchors: anchors, Targets: targets}
	for _, c := range cohorts {
		read := func(from, to int) (*mat.Dense, *mat.Dense, error) {
			x, y := linalg.TakeColumns(c.Anchors, anchors), linalg.TakeColumns(c.Measured, targets)
			return centredCopy(linalg.Rows(x, from, to)), centredCopy(linalg.Rows(y, from, to)), nil
		}
		r.Cohorts = append(r.Cohorts, Reference{Samples: c.Anchors.RawMatrix().Rows, Read: read})
	}
	return r
}

func problemWith(t *testing.T, r References, donors Holdout) *Problem {
	t.Helper()
	prior, err := r.Learn()
	if err == nil {
		prior, err = RestorePrior(prior.State())
	}
	if err != nil {
		t.Fatal(err)
	}
	p, err := NewProblem(Blocks{
		A11: donors.Anchors, A12: donors.Measured, A21: InMemory(donors.Anchors),
		DonorCohorts: []int{donors.Anchors.RawMatrix().Rows}, Prior: prior,
	})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// fitAndRestore gives the model as a later run would have it, and the trust.
func fitAndRestore(t *testing.T, method Method, p *Problem) (*Model, []float64) {
	t.Helper()
	fitted, err := method.Fit(p)
	if err != nil {
		t.Fatal(err)
	}
	restored, err := Restore(fitted.State())
	if err != nil {
		t.Fatal(err)
	}
	return restored, fitted.Trust
}

func TestDonorsTrustReferencesByTheirWorth(t *testing.T) {
	own := newTissue(1, 60, 30)
	noise := Holdout{Anchors: own.draw(300).Anchors, Measured: own.draw(300).Measured}
	p := problemWith(t, referencesOf(pick.All(60), pick.All(30),
		own.relative(2, 0.95).draw(1100), // which is read in two parts
		own.relative(3, 0.5).draw(300),
		own.relative(4, -0.5).draw(300),
		noise,
	), own.draw(30))
	with, trust := fitAndRestore(t, Auto{}, p)
	without, _ := fitAndRestore(t, AutoWithoutPrior{}, p)
	if trust[0] < 2*trust[1] || trust[2] > 0.05 || trust[3] != 0 {
		t.Errorf("the trust in a close, a distant, a contrary and a shuffled reference is %.2f", trust)
	}
	// The map explains half of the variance, and the closest reference has 0.95² of that. Thirty donors span
	// half of the anchors, so they cannot reach a quarter.
	judged := own.draw(500).Judge(with, without)
	if judged[0].Accuracy.R2 < 0.35 || judged[1].Accuracy.R2 > 0.25 {
		t.Errorf("R² is %.3f with the references and %.3f without", judged[0].Accuracy.R2, judged[1].Accuracy.R2)
	}
}

func TestUselessReferencesChangeNothing(t *testing.T) {
	own := newTissue(1, 40, 20)
	donors, later := own.draw(80), own.draw(5).Anchors
	for name, useless := range map[string]Holdout{
		"shuffled":  {Anchors: own.draw(200).Anchors, Measured: own.draw(200).Measured},
		"unrelated": own.relative(2, 0).draw(200),
		"contrary":  own.relative(3, -1).draw(200),
	} {
		p := problemWith(t, referencesOf(pick.All(40), pick.All(20), useless), donors)
		with, trust := fitAndRestore(t, Auto{}, p)
		without, _ := fitAndRestore(t, AutoWithoutPrior{}, p)
		got, _ := with.Predict(later)
		want, _ := without.Predict(later)
		if !mat.Equal(got, want) || !slices.Equal(trust, []float64{0}) {
			t.Errorf("%s: the imputed values change, with a trust of %v", name, trust)
		}
	}
}

// Cross-validation works from Gram matrices and offsets, and a model from one gathered map.
func TestFoldsImputeAsTheModelOfTheirDonorsDoes(t *testing.T) {
	for _, size := range []struct{ donors, targets int }{{30, 12}, {90, 12}, {30, 150}} {
		t.Run(fmt.Sprint(size), func(t *testing.T) {
			own := newTissue(5, 40, size.targets)
			own.link.Set(7, 3, 3) // a target that follows one anchor
			some := func(count int) []int { return pick.Where(pick.All(count), func(j int) bool { return j%4 != 0 }) }
			references := referencesOf(some(40), some(size.targets), own.draw(200), own.relative(6, 0.7).draw(200))
			p := problemWith(t, references, own.draw(size.donors))
			_, imputed, failures := CrossValidate(p, []Method{Auto{}}, 1)
			f := drawFolds(p, 1, nil)[0]
			training, err := p.Subset(f.training[0], nil)
			if err != nil || failures[0] != nil {
				t.Fatal(err, failures)
			}
			model, trust := fitAndRestore(t, Auto{}, training)
			if floats.Sum(trust) == 0 {
				t.Fatal("the references are not used")
			}
			whole, _ := p.borrowedFit()
			direct := model.mapping.(autoMap).directMap
			want := direct.over(plainAnchors{f.heldPart(whole.taughtSet.anchors)}).columns(0, size.targets)
			if !mat.EqualApprox(linalg.TakeRows(imputed[0], f.held[0]), want, 1e-8) {
				t.Error("the fold and the model differ")
			}
		})
	}
}

func TestEachReferenceIsJudgedByTheOthers(t *testing.T) {
	shared := newTissue(1, 30, 10)
	lacking := shared.draw(300)
	lacking.Measured.SetCol(0, make([]float64, 300))
	judged, err := referencesOf(pick.All(30), pick.All(10), shared.draw(300), shared.draw(300), lacking).Judge()
	if err != nil {
		t.Fatal(err)
	}
	// The map explains half of the variance.
	if like := judged[0].Accuracy.R2; like < 0.4 || like > 0.55 {
		t.Errorf("R² is %.3f in a like tissue", like)
	}
	if !math.IsNaN(judged[2].R2[0]) || judged[2].Accuracy.R2 < 0.4 || judged[0].R2[0] < 0.3 {
		t.Errorf("with a target that one cohort lacks, R² is %.3f there and %.3f elsewhere", judged[2].R2, judged[0].R2)
	}
	// A cohort that is unlike the others can be predicted only by a fit that has seen it.
	judged, err = referencesOf(pick.All(30), pick.All(10), shared.draw(100), shared.relative(2, 0).draw(900)).Judge()
	if err != nil || judged[1].Accuracy.R2 > 0 {
		t.Errorf("R² is %.3f in an unlike tissue, with error %v", judged[1].Accuracy.R2, err)
	}
}

func TestAPriorMustFitItsBlocks(t *testing.T) {
	own := newTissue(1, 10, 4)
	donors := own.draw(20)
	prior, err := referencesOf(pick.All(10), pick.All(4), own.draw(100)).Learn()
	if err != nil {
		t.Fatal(err)
	}
	for name, b := range map[string]Blocks{
		"not centred":   {A11: donors.Anchors, A12: donors.Measured},
		"fewer targets": {A11: donors.Anchors, A12: linalg.Columns(donors.Measured, 0, 3), DonorCohorts: []int{20}},
	} {
		b.A21 = InMemory(donors.Anchors)
		b.Prior = prior
		if _, err := NewProblem(b); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}

func TestBorrowingWithOddDonors(t *testing.T) {
	own := newTissue(1, 30, 8)
	prior, err := referencesOf(pick.All(30), pick.All(8), own.draw(200), own.draw(200)).Learn()
	if err != nil {
		t.Fatal(err)
	}
	designs := map[string]Blocks{
		"three":        {DonorCohorts: []int{3}},
		"five":         {DonorCohorts: []int{5}},
		"a lone donor": {DonorCohorts: []int{9, 1}},
		"twins":        {DonorCohorts: []int{8}, SamePatient: []int{1, 1, 0, 0, 2, 0, 2, 0}},
	}
	for _, name := range slices.Sorted(maps.Keys(designs)) { // they draw from one stream
		b := designs[name]
		cohorts := pick.Each(b.DonorCohorts, own.draw)
		b.A11 = stackRows(pick.Each(cohorts, func(c Holdout) *mat.Dense { return c.Anchors }))
		b.A12 = stackRows(pick.Each(cohorts, func(c Holdout) *mat.Dense { return c.Measured }))
		constant := make([]float64, b.A11.RawMatrix().Rows)
		b.A11.SetCol(0, constant)
		b.A12.SetCol(0, constant)
		b.A21 = InMemory(b.A11)
		b.Prior = prior
		p, err := NewProblem(b)
		if err != nil {
			t.Fatal(err)
		}
		model, _ := fitAndRestore(t, Auto{}, p) // which refuses a number that is not finite
		judged := append(p.Judge(1, Auto{}), own.draw(200).Judge(model)...)
		if judged[0].Err != nil || judged[1].Err != nil || judged[1].Accuracy.R2 < 0.2 { // of a possible half
			t.Errorf("%s: R² is %.3f in new samples, with errors %v and %v",
				name, judged[1].Accuracy.R2, judged[0].Err, judged[1].Err)
		}
	}
}
