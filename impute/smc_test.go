package impute

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

var smcShapes = []struct {
	name           string
	p1, p2, m1, m2 int
}{
	{"square", 60, 60, 20, 20},
	{"tall", 150, 40, 30, 18},
	{"more anchors than donors", 90, 70, 16, 45},
	{"wide", 36, 130, 20, 100},
	{"more donors than features", 100, 24, 60, 15},
	{"few recipients", 33, 50, 30, 25},
	{"one target", 50, 21, 25, 20},
	{"one anchor", 30, 10, 12, 1},
	{"one donor", 12, 30, 1, 20},
}

var smcSpectra = []struct {
	name  string
	value func(j int) float64
}{
	{"slow decay", func(j int) float64 { return math.Pow(float64(j+1), -0.8777) }},
	{"flat", func(j int) float64 { return 1 - float64(j)/200 }},
	{"fast decay", func(j int) float64 { return math.Pow(0.5, float64(j)) }},
	{"decay past rounding", func(j int) float64 { return math.Pow(0.12, float64(j)) }},
	{"rank 4", rankFour(0)},
	{"rank 4 and faint noise", rankFour(1e-8)},
	{"rank 4 and noise", rankFour(1e-2)},
}

// rankFour falls gently over four values and then drops to about noise.
func rankFour(noise float64) func(j int) float64 {
	return func(j int) float64 {
		if j < 4 {
			return 1 - 0.1*float64(j)
		}
		return noise * (1 - float64(j)/200)
	}
}

// forEachSMCCase runs check on seeded matrices of every shape and spectrum, with both thresholds.
func forEachSMCCase(t *testing.T, seeds int, check func(t *testing.T, a splitMatrix, method SMC)) {
	for i, shape := range smcShapes {
		for j, spectrum := range smcSpectra {
			for seed := range seeds {
				random := rand.New(rand.NewPCG(uint64(seed), uint64(100*i+j)))
				a := splitMatrix{matrixWithValues(random, shape.p1, shape.p2, spectrum.value), shape.m1, shape.m2}
				if seed%2 == 1 {
					centreCohorts(a)
				}
				for _, threshold := range []Threshold{Row, Column} {
					t.Run(fmt.Sprint(shape.name, "/", spectrum.name, "/", seed, "/", threshold), func(t *testing.T) {
						check(t, a, SMC{Threshold: threshold, C: []float64{2, 2, 1.2, 4}[seed%4]})
					})
				}
			}
		}
	}
}

// centreCohorts centres two donor cohorts and the recipients, which costs each a rank.
func centreCohorts(a splitMatrix) {
	p1, p2 := a.whole.Dims()
	for _, cohort := range [][2]int{{0, a.m1 / 2}, {a.m1 / 2, a.m1}, {a.m1, p1}} {
		if cohort[1]-cohort[0] < 2 {
			continue
		}
		rows := a.whole.Slice(cohort[0], cohort[1], 0, p2).(*mat.Dense)
		for j := range p2 {
			column := mat.Col(nil, j, rows)
			floats.AddConst(-stat.Mean(column, nil), column)
			rows.SetCol(j, column)
		}
	}
}

// smcOutcome returns the rank and estimate, or 0 and nil when there is no rank.
func smcOutcome(t *testing.T, method SMC, p *Problem, anchors *mat.Dense) (int, *mat.Dense) {
	t.Helper()
	model, err := method.Fit(p)
	if _, none := errors.AsType[*NoRankError](err); none {
		return 0, nil
	}
	if err != nil {
		t.Fatal(err)
	}
	a22, err := model.Predict(anchors)
	if err != nil {
		t.Fatal(err)
	}
	return model.Rank, a22
}

func checkSameOutcome(t *testing.T, what string, rank int, a22 mat.Matrix, wantRank int, want func() mat.Matrix) {
	t.Helper()
	if rank != wantRank {
		t.Fatalf("%s: rank %d, want %d", what, rank, wantRank)
	}
	if rank == 0 {
		return
	}
	if gap := relativeGap(a22, want()); !(gap < 1e-8) {
		t.Errorf("%s: the estimate at rank %d is off by %g", what, rank, gap)
	}
}

func TestSMCMatchesTheLiteralLoop(t *testing.T) {
	forEachSMCCase(t, 4, func(t *testing.T, a splitMatrix, method SMC) {
		literal := newLiteralSMC(a, method.Threshold, method.C)
		rank, a22 := smcOutcome(t, method, a.problem(t), a.a21())
		checkSameOutcome(t, "against the literal loop", rank, a22, literal.rank(), func() mat.Matrix { return literal.estimate(rank) })
	})
}

func TestSMCIgnoresScaleOrderAndBatches(t *testing.T) {
	forEachSMCCase(t, 2, func(t *testing.T, a splitMatrix, method SMC) {
		wantRank, want := smcOutcome(t, method, a.problem(t), a.a21())
		check := func(what string, p *Problem) {
			rank, a22 := smcOutcome(t, method, p, a.a21())
			checkSameOutcome(t, what, rank, a22, wantRank, func() mat.Matrix { return want })
		}
		for _, scale := range []float64{1e-100, 1e-3, 1e3, 1e100} {
			scaled := splitMatrix{&mat.Dense{}, a.m1, a.m2}
			scaled.whole.Scale(scale, a.whole)
			check(fmt.Sprint("scaled by ", scale), scaled.problem(t))
		}

		p1, _ := a.whole.Dims()
		random := rand.New(rand.NewPCG(1, 2))
		order := random.Perm(a.m1)
		for _, i := range random.Perm(p1 - a.m1) {
			order = append(order, a.m1+i)
		}
		permuted := splitMatrix{mat.DenseCopyOf(a.whole), a.m1, a.m2}
		permuted.whole.PermuteRows(order, false)
		check("permuted", permuted.problem(t))

		var batches []*mat.Dense
		for from, size := a.m1, 1; from < p1; from, size = from+size, size+3 {
			batches = append(batches, a.whole.Slice(from, min(from+size, p1), 0, a.m2).(*mat.Dense))
		}
		batched, err := NewProblem(Blocks{A11: a.a11(), A12: a.a12(), A21: InMemory(batches...)})
		if err != nil {
			t.Fatal(err)
		}
		check("in batches", batched)
	})
}

func TestSMCRecoversExactLowRank(t *testing.T) {
	const rank = 5
	for i, shape := range smcShapes {
		if min(shape.m1, shape.m2) < rank {
			continue
		}
		for _, smallest := range []float64{0.5, 1e-3, 3.5e-4, 1e-6, 1e-9} {
			whole := matrixWithValues(rand.New(rand.NewPCG(3, uint64(i))), shape.p1, shape.p2, func(j int) float64 {
				if j >= rank {
					return 0
				}
				return math.Pow(smallest, float64(j)/(rank-1))
			})
			a := splitMatrix{whole, shape.m1, shape.m2}
			for _, method := range []SMC{{C: 4}, {C: 4, Threshold: Column}, {Rank: rank}} {
				model, a22 := a.complete(t, method)
				if gap := relativeGap(a22, a.a22()); model.Rank != rank || !(gap < 1e-11) {
					t.Errorf("%s, σ₅ = %g, %+v: rank %d and error %g", shape.name, smallest, method, model.Rank, gap)
				}
			}
		}
	}
}

func TestSMCRecoversAllOnes(t *testing.T) {
	a := splitMatrix{mat.NewDense(40, 30, nil), 5, 6}
	a.whole.Apply(func(_, _ int, _ float64) float64 { return 1 }, a.whole)
	if model, a22 := a.complete(t, SMC{}); model.Rank != 1 || !(relativeGap(a22, a.a22()) < 1e-13) {
		t.Errorf("rank %d and error %g", model.Rank, relativeGap(a22, a.a22()))
	}
}

func TestSMCAtAGivenRankAndItsScan(t *testing.T) {
	forEachSMCCase(t, 2, func(t *testing.T, a splitMatrix, method SMC) {
		literal := newLiteralSMC(a, method.Threshold, method.C)
		method.Rank = min(3, a.m1, a.m2)
		model, a22 := a.complete(t, method)
		checkSameOutcome(t, "Algorithm 1", model.Rank, a22, method.Rank, func() mat.Matrix { return literal.estimate(method.Rank) })

		p1, _ := a.whole.Dims()
		scan, values := model.Scan, gonumValues(a.whole.Slice(0, p1, 0, a.m2))
		if scan.Threshold != literal.limit || scan.MaxRank != min(a.m1, a.m2) {
			t.Errorf("threshold %v up to rank %d", scan.Threshold, scan.MaxRank)
		}
		if !floats.EqualApprox(scan.SingularValues, values[:len(scan.SingularValues)], 1e-11) {
			t.Errorf("singular values %v, want %v", scan.SingularValues, values)
		}
		for rank := 1; rank <= scan.MaxRank; rank++ {
			got, want := scan.Norms([]int{rank})[0], literal.norm(rank)
			// Both sides lose digits in proportion to the condition number.
			tolerance := 1e-7 + 1e-12*mat.Cond(literal.z11.Slice(0, rank, 0, rank), 2)
			if math.IsInf(got, 1) != math.IsInf(want, 1) || math.IsNaN(got) || math.Abs(got-want) > tolerance*want {
				t.Errorf("‖D‖ at rank %d is %v, want %v", rank, got, want)
			}
		}
		if outside := scan.Norms([]int{0, scan.MaxRank + 1}); !math.IsInf(floats.Min(outside), 1) {
			t.Errorf("norms outside the range are %v", outside)
		}
	})
}

func TestSMCWithNoRankSaysWhatWouldPass(t *testing.T) {
	beyondLowest := 0
	for seed := range uint64(20) {
		// Recipients ten times the donors in scale fail every rank, least badly at the gap.
		random := rand.New(rand.NewPCG(seed, 4))
		a := splitMatrix{matrixWithValues(random, 120, 60, func(j int) float64 {
			return 1 / (1 + float64(j)/100 + 1000*float64(j/(2+int(seed))))
		}), 40, 30}
		recipients := a.a21()
		recipients.Scale(10, recipients)
		literal := newLiteralSMC(a, Row, defaultC)
		norms := make([]float64, 30)
		for i := range norms {
			norms[i] = literal.norm(i + 1)
		}
		_, err := SMC{}.Fit(a.problem(t))
		none, ok := errors.AsType[*NoRankError](err)
		if !ok {
			t.Fatalf("got %v, want no rank", err)
		}
		if math.Abs(none.SmallestNorm/floats.Min(norms)-1) > 1e-7 || none.AtRank != floats.MinIdx(norms)+1 || none.Threshold != literal.limit {
			t.Errorf("got %+v for the norms %v", *none, norms)
		}
		if none.AtRank > 8 {
			beyondLowest++
		}
		if rank, _ := smcOutcome(t, SMC{C: none.C * 0.9999}, a.problem(t), a.a21()); rank != 0 {
			t.Errorf("rank %d passes below the smallest c", rank)
		}
		var advised float64
		_, advice, _ := strings.Cut(err.Error(), "raise c to ")
		if _, err := fmt.Sscan(advice, &advised); err != nil || advised > 1.011*none.C {
			t.Fatalf("%q does not advise c = %v", none, none.C)
		}
		a.complete(t, SMC{C: advised})
	}
	if beyondLowest == 0 {
		t.Error("no case has its smallest norm at a high rank")
	}
}

func TestSMCRefusals(t *testing.T) {
	lowRank := splitMatrix{matrixWithValues(rand.New(rand.NewPCG(5, 5)), 30, 20, rankFour(0)), 10, 8}
	zeroAnchors := splitMatrix{mat.DenseCopyOf(lowRank.whole), 10, 8}
	zeroAnchors.a11().Zero()
	zero := splitMatrix{mat.NewDense(6, 20, nil), 3, 10}
	for _, c := range []struct {
		a      splitMatrix
		method SMC
		want   string
	}{
		{lowRank, SMC{Rank: 9}, "a rank from 1 to 8"},
		{lowRank, SMC{Rank: -1}, "out of range"},
		{lowRank, SMC{Rank: 6}, "singular at rank 6: give a rank of 4 or less"},
		{lowRank, SMC{C: -1}, "positive"},
		{lowRank, SMC{C: math.NaN()}, "positive"},
		{lowRank, SMC{C: math.Inf(1)}, "positive"},
		{lowRank, SMC{Threshold: 7}, "expected row or column"},
		{lowRank, SMC{C: 1e-300}, "smallest norm"},
		{zeroAnchors, SMC{}, "singular at every rank"},
		{zeroAnchors, SMC{Rank: 2}, "at every rank below"},
		{zero, SMC{Threshold: Column}, "singular at every rank"},
		{zero, SMC{Rank: 1}, "at every rank below"},
	} {
		if _, err := c.method.Fit(c.a.problem(t)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: got %v, want %q", c.method, err, c.want)
		}
	}
}
