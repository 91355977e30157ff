package impute

import (
	"compress/gzip"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/testenv"
)

var realSets = []string{"ovarian", "ovarian-paper", "adrenal", "glioblastoma", "breast"}

// realSet is one data set, prepared as the R reference does but for the split and the centring.
type realSet struct {
	anchors, targets *mat.Dense // of TCGA
	held             []bool
	others           []*mat.Dense // the other studies' anchors
	referenceRidge   Accuracy
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func readFields(path string) [][]string {
	var in io.Reader = strings.NewReader(string(must(os.ReadFile(path))))
	if filepath.Ext(path) == ".gz" {
		in = must(gzip.NewReader(in))
	}
	reader := csv.NewReader(in)
	reader.Comma = '\t'
	return must(reader.ReadAll())
}

// realAssay holds the logged values of the features with at most 20% missing.
type realAssay struct {
	samples, features []string
	values            map[string][]float64
}

func readAssay(path string) realAssay {
	lines := readFields(path)
	a, largest := realAssay{samples: lines[0][1:], values: map[string][]float64{}}, 0.0
	for _, line := range lines[1:] {
		values := make([]float64, len(a.samples))
		for i, field := range line[1:] {
			if values[i] = math.NaN(); field != "NA" && field != "" {
				values[i] = must(strconv.ParseFloat(field, 64))
				largest = max(largest, values[i])
			}
		}
		if 5*floats.Count(math.IsNaN, values) <= len(values) {
			a.features, a.values[line[0]] = append(a.features, line[0]), values
		}
	}
	for _, values := range a.values {
		for i := 0; largest > 50 && i < len(values); i++ {
			values[i] = math.Log2(values[i] + 1)
		}
	}
	return a
}

func (a realAssay) matrix(samples, features []string) *mat.Dense {
	m := mat.NewDense(len(samples), len(features), nil)
	for i, sample := range samples {
		at := slices.Index(a.samples, sample)
		for j, feature := range features {
			m.Set(i, j, a.values[feature][at])
		}
	}
	return m
}

func loadRealSet(t testing.TB, name string) realSet {
	folder := testenv.Shared(t, "data", name)
	genes, mirna := readAssay(filepath.Join(folder, "TCGA", "mrna.tsv.gz")), readAssay(filepath.Join(folder, "TCGA", "mirna.tsv.gz"))
	var others []realAssay
	for _, path := range must(filepath.Glob(filepath.Join(folder, "*", "mrna.tsv.gz"))) {
		if filepath.Base(filepath.Dir(path)) != "TCGA" {
			other := readAssay(path)
			others = append(others, other)
			genes.features = slices.DeleteFunc(genes.features, func(feature string) bool { return other.values[feature] == nil })
		}
	}
	set := realSet{anchors: genes.matrix(genes.samples, genes.features), targets: mirna.matrix(genes.samples, mirna.features)}
	for _, other := range others {
		set.others = append(set.others, centredColumns(other.matrix(other.samples, genes.features)))
	}
	held := slices.Concat(readFields(filepath.Join(folder, "TCGA", "holdout.txt"))...)
	for _, sample := range genes.samples {
		set.held = append(set.held, slices.Contains(held, sample))
	}
	for _, line := range readFields(filepath.Join(folder, "expected", "imputation.tsv")) {
		if number := func(i int) float64 { return must(strconv.ParseFloat(line[i], 64)) }; line[2] == "ridge" {
			set.referenceRidge = Accuracy{R2: number(3), Frobenius: number(4), Spectral: number(5)}
		}
	}
	return set
}

// centredColumns centres each column on its observed values and fills its gaps with 0.
func centredColumns(a *mat.Dense) *mat.Dense {
	centred := mat.DenseCopyOf(a)
	for j := range a.RawMatrix().Cols {
		column := mat.Col(nil, j, a)
		mean := stat.Mean(slices.DeleteFunc(slices.Clone(column), math.IsNaN), nil)
		for i, value := range column {
			if column[i] = value - mean; math.IsNaN(value) {
				column[i] = 0
			}
		}
		centred.SetCol(j, column)
	}
	return centred
}

// holdout returns the given split for seed 0, and else a random one of the same size.
func (s realSet) holdout(seed uint64) (p *Problem, anchors, measured *mat.Dense) {
	held := slices.Clone(s.held)
	if seed > 0 {
		rand.New(rand.NewPCG(seed, 7)).Shuffle(len(held), func(i, j int) { held[i], held[j] = held[j], held[i] })
	}
	rows := map[bool][]int{}
	for i, side := range held {
		rows[side] = append(rows[side], i)
	}
	part := func(a *mat.Dense, held bool) *mat.Dense { return centredColumns(linalg.TakeRows(a, rows[held])) }
	anchors = part(s.anchors, true)
	return must(NewProblem(Blocks{
		A11: part(s.anchors, false), A12: part(s.targets, false),
		A21: InMemory(append([]*mat.Dense{anchors}, s.others...)...), DonorCohorts: []int{len(rows[false])},
	})), anchors, part(s.targets, true)
}

func imputeWith(method Method, p *Problem, anchors *mat.Dense) *mat.Dense {
	return must(must(must(method.Fit(p)).Adapt(anchors)).Predict(anchors))
}

func TestRidgeMatchesRAndAutoBeatsItOnRealData(t *testing.T) {
	var gains []float64
	for _, name := range realSets {
		set := loadRealSet(t, name)
		p, anchors, measured := set.holdout(0)
		scores := must(Score(measured, imputeWith(Ridge{}, p, anchors), imputeWith(Auto{Seed: 1}, p, anchors)))
		got, want := scores[0], set.referenceRidge
		if !floats.EqualApprox([]float64{got.R2, got.Frobenius, got.Spectral}, []float64{want.R2, want.Frobenius, want.Spectral}, 1e-8) {
			t.Errorf("%s: ridge scores %+v, and in R %+v", name, got, want)
		}
		gains = append(gains, scores[1].R2-want.R2)
	}
	if !(floats.Min(gains) >= -0.005 && stat.Mean(gains, nil) >= 0.02) {
		t.Errorf("auto gains %.4f over ridge on %v", gains, realSets)
	}
}

// BenchmarkRealData times each method on the given split and reports its held-out R².
func BenchmarkRealData(b *testing.B) {
	for _, name := range realSets {
		b.Run(name, func(b *testing.B) {
			set := loadRealSet(b, name)
			for _, method := range []Method{KNN{}, Ridge{}, NNM{Seed: 1}, Auto{Seed: 1}} {
				b.Run(method.Name(), func(b *testing.B) {
					for range b.N {
						b.StopTimer()
						p, anchors, measured := set.holdout(0)
						b.StartTimer()
						model := must(method.Fit(p))
						b.StopTimer()
						b.ReportMetric(must(Score(measured, must(model.Predict(anchors))))[0].R2, "R²")
						b.Log(model.Explanation)
					}
				})
			}
		})
	}
}

// BenchmarkSplits prints held-out R² over twenty random splits.
func BenchmarkSplits(b *testing.B) {
	const splits = 20
	methods := []Method{Ridge{}, Auto{Seed: 1}}
	for _, name := range realSets {
		b.Run(name, func(b *testing.B) {
			set, r2 := loadRealSet(b, name), mat.NewDense(len(methods), splits, nil)
			for split := range splits {
				p, anchors, measured := set.holdout(uint64(split + 1))
				for m, method := range methods {
					r2.Set(m, split, 1-squaredDistance(imputeWith(method, p, anchors), measured)/sumOfSquares(measured))
				}
			}
			for m, method := range methods {
				gains := floats.SubTo(make([]float64, splits), r2.RawRowView(m), r2.RawRowView(0))
				fmt.Printf("%s, %s: mean R² %.3f; gain over ridge: mean %.3f, least %.3f, positive in %d\n", name, method.Name(),
					stat.Mean(r2.RawRowView(m), nil), stat.Mean(gains, nil), floats.Min(gains), floats.Count(func(g float64) bool { return g > 0 }, gains))
			}
		})
	}
}
