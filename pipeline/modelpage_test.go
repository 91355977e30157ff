package pipeline

// These tests follow docs/model.md with plain loops, and know nothing else of the format.

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/integrate/integrate/io/matrix"
)

type pageMap struct {
	Kind     string
	Numbers  map[string]float64
	Matrices map[string]string
}

type pageModel struct {
	t   *testing.T
	dir string

	Anchors []string
	Assays  []struct {
		Loadings string
		Maps     []pageMap
	}
	Survival struct {
		ScoreWeights string `json:"score_weights"`
		Coefficients []float64
		Covariates   []struct{ Fill []float64 }
		Ridge        *struct {
			Coefficients []float64 `json:"covariate_coefficients"`
			Parts        []struct {
				Imputed, Robust bool
				Weights         string
			}
		}
	}
}

func readPageModel(t *testing.T, dir string) pageModel {
	m := pageModel{t: t, dir: dir}
	text, err := os.ReadFile(filepath.Join(dir, "model.json"))
	must(t, err)
	must(t, json.Unmarshal(text, &m))
	return m
}

func (m pageModel) matrix(file string) *mat.Dense {
	read, _, err := matrix.ReadFile(filepath.Join(m.dir, file), matrix.Options{})
	must(m.t, err)
	return mat.NewDense(len(read.Rows), len(read.Columns), read.Values)
}

func product(a, b mat.Matrix) *mat.Dense {
	var c mat.Dense
	c.Mul(a, b)
	return &c
}

// byColumn replaces each column of a copy of x by what change leaves in it.
func byColumn(x *mat.Dense, change func(j int, column []float64)) *mat.Dense {
	changed := mat.DenseCopyOf(x)
	for j := range x.RawMatrix().Cols {
		column := mat.Col(nil, j, x)
		change(j, column)
		changed.SetCol(j, column)
	}
	return changed
}

func centreColumn(_ int, column []float64) { floats.AddConst(-stat.Mean(column, nil), column) }

func holdWithin(values []float64, centre, reach float64) {
	for i, x := range values {
		values[i] = min(max(x, centre-reach), centre+reach)
	}
}

// percentile is R's quantile.
func percentile(values []float64, share float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	below, beyond := math.Modf(share * float64(len(sorted)-1))
	return (1-beyond)*sorted[int(below)] + beyond*sorted[int(below)+1]
}

func medianOf(values []float64) float64 { return percentile(values, 0.5) }

func distancesFrom(values []float64, centre float64) (sorted []float64) {
	for _, x := range values {
		sorted = append(sorted, math.Abs(x-centre))
	}
	slices.Sort(sorted)
	return sorted
}

func shrink(d []float64, chance float64) []float64 {
	w := chance
	if floats.Dot(d, d)/float64(len(d)) < 2.5*chance*chance {
		w = 4 * chance
	}
	shrunk := make([]float64, len(d))
	for i, x := range d {
		if math.Abs(x) > w {
			shrunk[i] = x - w*w/x
		}
	}
	return shrunk
}

// pulledIn is step 1 of adapting.
func pulledIn(x []float64) (mean, sd float64) {
	mean, sd = stat.MeanStdDev(x, nil)
	fromMean := distancesFrom(x, mean)
	if a := stat.Mean(fromMean, nil) / 0.8; len(x) > 12 && floats.Max(fromMean) < 4*a && 0.9*sd < a {
		return mean, sd
	}
	fromMedian := distancesFrom(x, medianOf(x))
	reach := 4 / 1.2816 * fromMedian[int(math.Ceil(0.8*float64(len(x))))-1]
	nonzero := slices.DeleteFunc(fromMedian, func(d float64) bool { return d == 0 })
	if reach == 0 && len(nonzero) > 1 {
		reach = 2 * nonzero[len(nonzero)/2-1]
	}
	holdWithin(x, medianOf(x), reach)
	return stat.MeanStdDev(x, nil)
}

// matched is step 2, for inputs that all vary.
func (m pageModel) matched(x *mat.Dense, p pageMap, chance float64) *mat.Dense {
	n, inputs := x.Dims()
	reference := m.matrix(p.Matrices["reference"])
	means, r := make([]float64, inputs), make([]float64, inputs)
	for j := range inputs {
		mean, sd := pulledIn(mat.Col(nil, j, x))
		means[j] = mean
		r[j] = math.Log(sd / reference.At(0, j))
	}
	h := func(n float64) float64 { return -1.5 * math.Log(1-2/(9*(n-1))) }
	t := medianOf(r) + h(float64(n)) - h(p.Numbers["donors"])
	if math.Abs(t) < 3*chance*math.Sqrt(min(1, p.Numbers["coherence"]+1/float64(inputs))) {
		t = 0
	}
	floats.AddConst(-medianOf(r), r)
	e := shrink(r, chance)
	return byColumn(x, func(j int, column []float64) {
		floats.AddConst(-means[j], column)
		floats.Scale(reference.At(1, j)*math.Exp(-t-e[j])*min(1, max(0.5, math.Exp(e[j]))), column)
		holdWithin(column, 0, reference.At(2, j))
		centreColumn(j, column)
	})
}

// damped is step 3.
func (m pageModel) damped(z *mat.Dense, p pageMap, chance float64) *mat.Dense {
	var svd mat.SVD
	var v mat.Dense
	svd.Factorize(z, mat.SVDThin)
	svd.VTo(&v)
	n, inputs := z.Dims()
	var squares []float64
	for k, value := range svd.Values(nil) {
		if k == 0 || k < n-1 && value*value > squares[0]/1e6 {
			squares = append(squares, value*value)
		}
	}
	leading := min(16, len(squares))
	others := len(squares) - leading
	inDonors := product(v.T(), m.matrix(cmp.Or(p.Matrices["spread"], p.Matrices["left"])))
	donors, cohort := make([]float64, leading+min(1, others)), make([]float64, leading+min(1, others))
	for i := range leading + min(8, others) {
		k := i
		if i >= leading {
			k = leading + (i-leading)*others/min(8, others)
		}
		at := complex(1, -1/math.Sqrt(float64(n)))
		sum := -complex(float64(n-1-len(squares)), 0) / at
		for _, square := range squares {
			sum += 1 / (complex(square/squares[k], 0) - at)
		}
		donors[min(i, leading)] += floats.Dot(inDonors.RawRowView(k), inDonors.RawRowView(k)) / p.Numbers["freedom"]
		cohort[min(i, leading)] += squares[k] * float64(n-1) / math.Pow(cmplx.Abs(sum), 2)
	}
	for k := range donors {
		donors[k] = math.Log(max(donors[k]/cohort[k], 1e-12)) / 2
	}
	g := append(shrink(donors, chance), 0)
	for k := range g {
		g[k] = math.Exp(min(0, g[k]))
	}
	directions := v.Slice(0, inputs, 0, leading)
	along := byColumn(product(z, directions), func(k int, column []float64) { floats.Scale(g[k]-g[leading], column) })
	var result mat.Dense
	result.Scale(g[leading], z)
	result.Add(&result, product(along, directions.T()))
	return &result
}

func (m pageModel) imputed(x *mat.Dense) *mat.Dense {
	if m.Assays == nil {
		return nil
	}
	p := m.Assays[0].Maps[0]
	if n := float64(x.RawMatrix().Rows); p.Kind == "scaled+linear" {
		v := func(n float64) float64 { return n / (2 * (n - 1) * (n - 1)) }
		chance := math.Sqrt(v(n) + v(p.Numbers["donors"]))
		x = m.matched(x, p, chance)
		if p.Numbers["freedom"] > 0 {
			x = m.damped(x, p, chance)
		}
	}
	imputed := product(product(x, m.matrix(p.Matrices["left"])), m.matrix(p.Matrices["right"]))
	if p.Matrices["direct"] == "" {
		return imputed
	}
	direct := m.matrix(p.Matrices["direct"])
	return byColumn(imputed, func(target int, column []float64) {
		for row := range direct.RawMatrix().Rows {
			if int(direct.At(row, 1))-1 == target {
				floats.AddScaled(column, direct.At(row, 2), mat.Col(nil, int(direct.At(row, 0))-1, x))
			}
		}
	})
}

// risks are those of patients without covariates.
func (m pageModel) risks(x, imputed *mat.Dense) []float64 {
	s := m.Survival
	if s.Ridge == nil {
		var terms mat.Dense
		terms.Augment(product(x, m.matrix(s.ScoreWeights)), product(imputed, m.matrix(m.Assays[0].Loadings)))
		return mat.Col(nil, 0, product(&terms, mat.NewVecDense(len(s.Coefficients), s.Coefficients)))
	}
	risks := make([]float64, x.RawMatrix().Rows)
	var fills []float64
	for _, covariate := range s.Covariates {
		fills = append(fills, covariate.Fill...)
	}
	floats.AddConst(floats.Dot(fills, s.Ridge.Coefficients), risks)
	for _, part := range s.Ridge.Parts {
		values := x
		if part.Imputed {
			values = imputed
		}
		standardised := byColumn(values, func(_ int, column []float64) {
			mean, sd := stat.MeanStdDev(column, nil)
			if part.Robust {
				mean = medianOf(column)
				sd = cmp.Or((percentile(column, 0.9)-percentile(column, 0.1))/2.56, sd)
			}
			floats.AddConst(-mean, column)
			floats.Scale(1/sd, column)
			holdWithin(column, 0, 2)
		})
		floats.Add(risks, mat.Col(nil, 0, product(standardised, m.matrix(part.Weights))))
	}
	return risks
}

// unlikeCohort has another spread than the donors, a factor that they lack, an outlier and a mostly absent gene.
func unlikeCohort(samples, genes int) *mat.Dense {
	random := rand.New(rand.NewPCG(uint64(samples), 1))
	x := mat.NewDense(samples, genes, nil)
	for i := range samples {
		factor := random.NormFloat64()
		for j := range genes {
			x.Set(i, j, 8+0.2*float64(1+j%4)*random.NormFloat64()+float64(j%2)*factor)
		}
		if i%8 > 0 {
			x.Set(i, 2, 0)
		}
	}
	x.Set(0, 0, 25)
	return x
}

// expectAsPredict compares the page with predict on a new cohort.
func (m pageModel) expectAsPredict(x *mat.Dense) {
	t := m.t
	file := grid{append([]string{"feature"}, m.Anchors...)}
	for i := range x.RawMatrix().Rows {
		row := []string{fmt.Sprint("new", i)}
		for _, value := range x.RawRowView(i) {
			row = append(row, fmt.Sprint(value))
		}
		file = append(file, row)
	}
	path := filepath.Join(t.TempDir(), "new.tsv")
	file.transposed().write(t, path)
	got := predict(t, PredictOptions{Model: m.dir, Path: path, Format: "arrow"})

	x = byColumn(x, centreColumn)
	imputed := m.imputed(x)
	written := pageModel{t: t, dir: got.dir}
	if imputed != nil && !mat.EqualApprox(written.matrix("imputed/new.mirna.arrow").T(), imputed, 1e-8) {
		t.Errorf("%d samples: the imputed values differ", len(file)-1)
	}
	risks := got.table("scores.tsv").column("risk")
	for i, want := range m.risks(x, imputed) {
		if risk := number(t, risks[i]); !(math.Abs(risk-want) < 1e-8) {
			t.Fatalf("sample %d of %d has risk %v, and by the page %v", i, len(risks), risk, want)
		}
	}
}

// followPage runs a project, and holds predict to the page on a small and a larger cohort.
func (p project) followPage(set ...string) pageModel {
	done := p.run(append(set, "impute.inputs=shared")...)
	m := readPageModel(p.t, filepath.Join(done.dir, "model"))
	m.expectAsPredict(unlikeCohort(12, len(m.Anchors)))
	m.expectAsPredict(unlikeCohort(60, len(m.Anchors)))
	return m
}

func TestTheModelPageGivesWhatPredictDoes(t *testing.T) {
	const plain, filled = "survival.covariates=", "survival.missing_covariates=fill"
	for name, set := range map[string][]string{
		"ridge":     {"impute.method=ridge", plain},
		"paper":     {"impute.method=auto", plain},
		"imputed":   {"impute.method=auto", "survival.model=imputed", filled},
		"combined":  {"impute.method=auto", "survival.model=combined", plain},
		"one assay": {"studies.A.assays.mirna=", "studies.A.holdout=", filled},
	} {
		t.Run(name, func(t *testing.T) { newProject(t).followPage(set...) })
	}
}

func TestTheModelPageHoldsForASignatureOfSkewedFeatures(t *testing.T) {
	p := newProject(t)
	p.edit("C/mrna.tsv", mapValues(t, func(_, _ int, x float64) float64 { return math.Exp(1.5 * x) }))
	m := p.followPage("studies.A=", "studies.B=", "studies.C.assays.mrna.log=none",
		"survival.model=signature", "survival.signature_size=5", "survival.covariates=")
	if !m.Survival.Ridge.Parts[0].Robust {
		t.Error("the signature is not robust")
	}
}

func TestTheModelPageHoldsForAMapThatAReferenceTaught(t *testing.T) {
	p := newProject(t)
	for _, assay := range []string{"mrna", "mirna"} {
		whole := readGrid(t, p.path("A/"+assay+".tsv"))
		whole.write(t, p.path(assay+".tsv"))
		donors := readGrid(t, small+"/A/mrna.tsv")[0][1:30]
		whole.only(append(donors, whole[0][0])...).write(t, p.path("A/"+assay+".tsv"))
	}
	p.write("config.yaml", `
studies:
  - {name: P, role: reference, assays: {mrna: mrna.tsv, mirna: mirna.tsv}}
  - {name: A, assays: {mrna: A/mrna.tsv, mirna: A/mirna.tsv}}
  - {name: B, assays: {mrna: B/mrna.tsv}, clinical: {path: B/clinical.tsv, unit: days}}
impute: {method: auto}
survival: {model: imputed}`)
	if m := p.followPage(); m.Assays[0].Maps[0].Matrices["spread"] == "" {
		t.Error("the map did not borrow")
	}
}
