package impute

import (
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// scriptedRecipients claims a number of rows, counts its visits, and fails from one of them on.
type scriptedRecipients struct {
	Recipients
	rows, visits, failFrom int
}

var errUnreadable = errors.New("the study cannot be read")

func (s *scriptedRecipients) Rows() int { return s.rows }

func (s *scriptedRecipients) Each(visit func(*mat.Dense) error) error {
	if s.visits++; s.failFrom > 0 && s.visits >= s.failFrom {
		return errUnreadable
	}
	return s.Recipients.Each(visit)
}

func TestNewProblemRefusesBadBlocks(t *testing.T) {
	holding := func(rows, columns int, last float64) *mat.Dense {
		a := mat.NewDense(rows, columns, nil)
		a.Set(rows-1, columns-1, last)
		return a
	}
	for want, spoil := range map[string]func(b *Blocks){
		"A11 is empty":                    func(b *Blocks) { b.A11 = nil },
		"A12 is empty":                    func(b *Blocks) { b.A12 = &mat.Dense{} },
		"A21 is empty":                    func(b *Blocks) { b.A21 = nil },
		"at least one recipient":          func(b *Blocks) { b.A21 = InMemory(nil, &mat.Dense{}) },
		"A11 has 4 rows and A12 has 5":    func(b *Blocks) { b.A12 = holding(5, 2, 1) },
		"A21 has 2 columns from row 3 on": func(b *Blocks) { b.A21 = InMemory(holding(2, 3, 1), holding(2, 2, 1)) },
		"A11: row 4, column 3 is NaN":     func(b *Blocks) { b.A11 = holding(4, 3, math.NaN()) },
		"A12: row 4, column 2 is +Inf":    func(b *Blocks) { b.A12 = holding(4, 2, math.Inf(1)) },
		"A21: row 5, column 3 is -Inf":    func(b *Blocks) { b.A21 = InMemory(holding(2, 3, 1), holding(3, 3, math.Inf(-1))) },
		"A11 is 1e+200: rescale":          func(b *Blocks) { b.A11 = holding(4, 3, 1e200) },
		"A12 is 1e-200: rescale":          func(b *Blocks) { b.A12 = holding(4, 2, 1e-200) },
		"add up to 3 rows but A11 has 4":  func(b *Blocks) { b.DonorCohorts = []int{1, 2} },
		"cohort 2 has size 0":             func(b *Blocks) { b.DonorCohorts = []int{4, 0} },
		"its Rows method says 1":          func(b *Blocks) { b.A21 = &scriptedRecipients{Recipients: b.A21, rows: 1} },
		"its Rows method says 3":          func(b *Blocks) { b.A21 = &scriptedRecipients{Recipients: b.A21, rows: 3} },
	} {
		b := Blocks{A11: holding(4, 3, 1), A12: holding(4, 2, 1), A21: InMemory(holding(2, 3, 1))}
		spoil(&b)
		if _, err := NewProblem(b); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAFailedVisitIsReportedWheneverItHappens(t *testing.T) {
	a := splitMatrix{matrixWithValues(rand.New(rand.NewPCG(7, 7)), 60, 30, rankFour(1e-8)), 12, 10}
	fit := func(failFrom int) (visits int, err error) {
		recipients := &scriptedRecipients{Recipients: InMemory(a.a21()), rows: 48, failFrom: failFrom}
		p, err := NewProblem(Blocks{A11: a.a11(), A12: a.a12(), A21: recipients})
		if err == nil {
			_, err = SMC{C: 4}.Fit(p)
		}
		return recipients.visits, err
	}
	visits, err := fit(0)
	if err != nil || visits < 3 {
		t.Fatalf("%d visits and error %v: the ill-conditioned route was not taken", visits, err)
	}
	for failFrom := 1; failFrom <= visits; failFrom++ {
		if _, err := fit(failFrom); !errors.Is(err, errUnreadable) {
			t.Errorf("failing at visit %d gave %v", failFrom, err)
		}
	}
}

func TestConcurrentFitsShareOnePassAndAgreeToTheByte(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	a := noisyFactors(500, 400, 180, 260)
	before := mat.DenseCopyOf(a.whole)
	want, _ := a.complete(t, SMC{})

	runtime.GOMAXPROCS(5)
	recipients := &scriptedRecipients{Recipients: InMemory(a.a21()), rows: 320}
	p, err := NewProblem(Blocks{A11: a.a11(), A12: a.a12(), A21: recipients})
	if err != nil {
		t.Fatal(err)
	}
	var group sync.WaitGroup
	for range 3 {
		group.Go(func() {
			model, err := SMC{}.Fit(p)
			if err != nil {
				t.Error(err)
				return
			}
			for name, factor := range want.State().Matrices {
				if !mat.Equal(model.State().Matrices[name], factor) {
					t.Errorf("the %s factor depends on the threads", name)
				}
			}
		})
	}
	group.Wait()
	if recipients.visits != 2 {
		t.Errorf("%d visits, want one to check and one for the Gram matrix", recipients.visits)
	}
	if !mat.Equal(a.whole, before) {
		t.Error("the input was modified")
	}
}

func TestSharedDecompositions(t *testing.T) {
	for i, shape := range smcShapes {
		for _, spectrum := range smcSpectra {
			a := splitMatrix{matrixWithValues(rand.New(rand.NewPCG(8, uint64(i))), shape.p1, shape.p2, spectrum.value), shape.m1, shape.m2}
			p := a.problem(t)
			svd, err := p.donorSVD()
			if err != nil {
				t.Fatal(err)
			}
			var image mat.Dense
			image.Mul(a.a11().T(), svd.u)
			for j, want := range gonumValues(a.a11()) {
				if length := mat.Norm(image.ColView(j), 2); math.Abs(svd.values[j]-want) > 1e-12 || math.Abs(length-want) > 1e-12 {
					t.Errorf("%s, %s: singular value %d is %g with an image of length %g, want %g", shape.name, spectrum.name, j, svd.values[j], length, want)
				}
			}

			factor, err := p.recipientFactor()
			if err != nil {
				t.Fatal(err)
			}
			var got, want mat.Dense
			got.Mul(factor.T(), factor)
			want.Mul(a.a21().T(), a.a21())
			if rows, _ := factor.Dims(); rows > min(a.a21().Dims()) || !(relativeGap(&got, &want) < 1e-13) {
				t.Errorf("%s, %s: a factor of %d rows is off by %g", shape.name, spectrum.name, rows, relativeGap(&got, &want))
			}
		}
	}
}
