package simulate

import (
	"bytes"
	"context"
	"encoding/csv"
	"encoding/xml"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/linalg"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestMatricesHaveTheirSingularValues(t *testing.T) {
	source := sampler{random: rand.New(rand.NewPCG(1, 1))}
	spectra := map[spectrum][]float64{
		decay(2):                    {1, 1.0 / 4, 1.0 / 9, 1.0 / 16, 1.0 / 25},
		{alpha: 1, ones: 2, gap: 3}: {1, 1, 1.0 / 3, 1.0 / 6, 1.0 / 9},
	}
	// One sampler goes through all, so that a draw kept for too long would show.
	for _, l := range []layout{{5, 5, 2, 2}, {5, 9, 2, 3}, {8, 5, 4, 2}, {100, 5, 3, 2}, {100, 5, 40, 2}, {5, 5, 3, 2}} {
		for s, want := range spectra {
			a := source.matrix(l, s)
			var svd mat.SVD
			svd.Factorize(a, mat.SVDNone)
			if rows, columns := a.Dims(); rows != l.compact().p1 || columns != l.p2 || !floats.EqualApprox(svd.Values(nil), want, 1e-12) {
				t.Errorf("%+v, %+v: %d×%d with singular values %v", l, s, rows, columns, svd.Values(nil))
			}
		}
	}
}

// In a Haar-distributed U of p1 rows, an entry is as often negative as positive,
// and the squared length of m1 entries of a column is Beta(m1/2, (p1 − m1)/2).
func TestDrawsFollowTheHaarMeasure(t *testing.T) {
	const draws = 4000
	for _, l := range []layout{{4, 3, 2, 1}, {20, 3, 5, 1}, {20, 3, 2, 1}} {
		var corners, shares []float64
		for seed := range uint64(draws) {
			source := sampler{random: rand.New(rand.NewPCG(seed, 0))}
			source.matrix(l, decay(1))
			donors := mat.Col(nil, 2, source.u)[:l.compact().m1]
			corners, shares = append(corners, source.v.At(0, 0)), append(shares, floats.Dot(donors, donors))
		}
		want := float64(l.m1) / float64(l.p1)
		wantVariance := want * (1 - want) / (float64(l.p1)/2 + 1)
		mean, variance := stat.MeanVariance(shares, nil)
		if math.Abs(mean-want) > 4*math.Sqrt(wantVariance/draws) || math.Abs(variance/wantVariance-1) > 0.15 {
			t.Errorf("%+v: the donors' share has mean %.4f and variance %.4f, want %.4f and %.4f", l, mean, variance, want, wantVariance)
		}
		if mean := stat.Mean(corners, nil); math.Abs(mean) > 4/math.Sqrt(3*draws) {
			t.Errorf("%+v: the first entry of V averages %.3f, want 0", l, mean)
		}
	}
}

func TestCompactFormGivesTheSameLosses(t *testing.T) {
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(seed, 0))
		l := layout{600, 30, 35 + 5*int(seed), 12}
		u := gaussian(random, l.p1, l.p2)
		linalg.ScaleColumns(u, decay(1).values(l.p2))
		a := linalg.Mul(u, gaussian(random, l.p2, l.p2))

		anchors, targets := linalg.Columns(a, 0, l.m2), linalg.Columns(a, l.m2, l.p2)
		a21 := linalg.Rows(anchors, l.m1, l.p1)
		problem := must(impute.NewProblem(impute.Blocks{
			A11: linalg.Rows(anchors, 0, l.m1), A12: linalg.Rows(targets, 0, l.m1), A21: impute.InMemory(a21),
		}))
		model := must(impute.SMC{}.Fit(problem))
		miss := must(model.Predict(a21))
		a22 := linalg.Rows(targets, l.m1, l.p1)
		miss.Sub(miss, a22)
		var ofMiss, ofTruth mat.SVD
		ofMiss.Factorize(miss, mat.SVDNone)
		ofTruth.Factorize(a22, mat.SVDNone)
		e, s := ofMiss.Values(nil), ofTruth.Values(nil)
		want := []float64{e[0], floats.Norm(e, 2), e[0] / s[0], floats.Norm(e, 2) / floats.Norm(s, 2)}

		_, donors := linalg.QR(linalg.Rows(a, 0, l.m1))
		_, recipients := linalg.QR(linalg.Rows(a, l.m1, l.p1))
		var compact mat.Dense
		compact.Stack(donors, recipients)
		got := must(must(newPuzzle(&compact, l)).solve(setting{layout: l, estimator: rowSMC}.imputer(0)))
		if got.rank != model.Rank || !floats.EqualApprox(got.losses[:], want, 1e-8) {
			t.Errorf("seed %d: rank %d and losses %v, want %d and %v", seed, got.rank, got.losses, model.Rank, want)
		}
	}
}

func smallExperiment() Experiment {
	e := Experiment{Name: "small", Summary: "a test", logY: true}
	for _, method := range []estimator{rowSMC, {"smc", impute.Row, 1e-6}, auto, nnm} {
		e.settings = append(e.settings, setting{layout: layout{40, 40, 15, 15}, spectrum: decay(1), estimator: method, series: method.method})
	}
	e.settings[0].published = []float64{0.25, 0.5}
	return e
}

func tsv(t *testing.T, opt Options) string {
	t.Helper()
	var out strings.Builder
	if err := must(smallExperiment().Run(t.Context(), opt)).WriteTSV(&out); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestResultsDependOnTheSeedAlone(t *testing.T) {
	opt := Options{Replicates: 6, NNMReplicates: 2, Seed: 1}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	want := tsv(t, opt)
	runtime.GOMAXPROCS(4)
	if tsv(t, opt) != want {
		t.Error("four threads differ from one")
	}
	if without := tsv(t, Options{Replicates: 6, Seed: 1}); !strings.HasPrefix(want, without) || strings.Contains(without, "nnm") {
		t.Errorf("leaving NNM out should only drop its row:\n%s\n%s", want, without)
	}
	if opt.Seed++; tsv(t, opt) == want {
		t.Error("another seed changes nothing")
	}
}

func TestTableCountsReplicatesAndFailures(t *testing.T) {
	reader := csv.NewReader(strings.NewReader(tsv(t, Options{Replicates: 3, NNMReplicates: 1})))
	reader.Comma = '\t'
	records := must(reader.ReadAll())
	for name, want := range map[string][]string{
		"replicates":              {"3", "3", "3", "1"},
		"no_rank":                 {"0", "3", "0", "0"},
		"threshold":               {"row", "row", "NA", "NA"},
		"paper_relative_spectral": {"0.25", "NA", "NA", "NA"},
		"relative_frobenius":      {1: "1"},
		"spectral_se":             {3: "NA"},
	} {
		for i, cell := range want {
			if got := records[i+1][slices.Index(records[0], name)]; cell != "" && got != cell {
				t.Errorf("%s in row %d is %s, want %s", name, i+1, got, cell)
			}
		}
	}
}

func TestFigureNamesEveryLossAndSeries(t *testing.T) {
	var out bytes.Buffer
	if err := must(smallExperiment().Run(t.Context(), Options{Replicates: 1})).WriteSVG(&out); err != nil {
		t.Fatal(err)
	}
	svg := out.Bytes()
	if err := xml.Unmarshal(svg, new(struct{})); err != nil || bytes.Contains(svg, []byte("NaN")) {
		t.Errorf("the figure has a NaN or is not XML: %v", err)
	}
	for _, want := range append(lossTitles[:], "auto", "smc in the paper") {
		if !bytes.Contains(svg, []byte(want)) {
			t.Errorf("the figure lacks %q", want)
		}
	}
}

func TestUnknownExperimentListsTheOthers(t *testing.T) {
	if e, err := Named("ratio"); err != nil || e.Name != "ratio" {
		t.Errorf("ratio gives %q, %v", e.Name, err)
	}
	if _, err := Named("table2"); !fault.Is(err) || !strings.Contains(err.Error(), "gap, threshold, row-column, nnm, table1, sizes, ratio") {
		t.Errorf("table2 gives %v", err)
	}
}

func TestRunStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	if _, err := smallExperiment().Run(ctx, Options{Replicates: 1000, Done: cancel}); !errors.Is(err, context.Canceled) {
		t.Errorf("error %v, want a cancellation", err)
	}
}

// Two replicates cannot reach the precision of the full experiment, but a wrong
// layout, spectrum or loss would miss the paper by more than this.
func TestTable1IsNearThePaper(t *testing.T) {
	e := Experiment{settings: slices.DeleteFunc(table1Settings(), func(s setting) bool { return s.estimator != rowSMC })}
	for _, r := range must(e.Run(t.Context(), Options{Replicates: 2, Seed: 1})).rows {
		got := []float64{r.losses[relativeSpectral].mean, r.losses[relativeFrobenius].mean}
		if !floats.EqualApprox(got, r.published, 0.03) {
			t.Errorf("α = %g: losses %v, want near %v", r.alpha, got, r.published)
		}
	}
}
