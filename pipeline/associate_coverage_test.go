package pipeline

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/testenv"
	"github.com/integrate/integrate/io/clinical"
	"github.com/integrate/integrate/io/matrix"
	"github.com/integrate/integrate/survival"
)

const tissueFactors = 6

// A tissue has factors that its genes and targets follow. Every feature has unit variance.
type tissue struct {
	genes, targets         *mat.Dense // features × factors
	geneNoise, targetNoise float64
	factorRisk, targetRisk []float64 // log hazard ratios of the first few
	gain                   float64   // of the genes' platform
}

// newTissue has risk through its first two factors, which with the others explain a share of each target.
func newTissue(genes, targets int, share float64) tissue {
	random := rand.New(rand.NewPCG(5, 5))
	loadings := func(features int, share float64) *mat.Dense {
		l := normalValues(random, features, tissueFactors, 1)
		for j := range features {
			floats.Scale(math.Sqrt(share)/floats.Norm(l.RawRowView(j), 2), l.RawRowView(j))
		}
		return l
	}
	return tissue{
		genes: loadings(genes, 0.75), geneNoise: 0.5, gain: 1,
		targets: loadings(targets, share), targetNoise: math.Sqrt(1 - share),
		factorRisk: []float64{0.4, -0.3},
	}
}

func normalValues(random *rand.Rand, rows, columns int, sd float64) *mat.Dense {
	values := make([]float64, rows*columns)
	for i := range values {
		values[i] = sd * random.NormFloat64()
	}
	return mat.NewDense(rows, columns, values)
}

func serialIDs(stem string, count int) []string {
	return pick.Each(pick.All(count), func(i int) string { return fmt.Sprintf("%s%05d", stem, i) })
}

func (w tissue) study(name string, n int, seed uint64, donates bool) Study {
	random := rand.New(rand.NewPCG(seed, 6))
	factors, samples := normalValues(random, tissueFactors, n, 1), serialIDs(name, n)
	measure := func(stem string, loadings *mat.Dense, noise, gain float64) *matrix.Matrix {
		features := loadings.RawMatrix().Rows
		values := normalValues(random, features, n, gain*noise)
		linalg.MulAdd(values, gain, loadings, factors)
		return &matrix.Matrix{Rows: serialIDs(stem, features), Columns: samples, Values: values.RawMatrix().Data}
	}
	s := Study{Name: name, Clinical: &clinical.Table{IDs: samples}, Assays: map[string]*matrix.Matrix{}}
	s.Assays["mrna"] = measure("gene", w.genes, w.geneNoise, w.gain)
	targets := measure("mir", w.targets, w.targetNoise, 1)
	if donates {
		s.Assays["mirna"] = targets
	}
	for i := range n {
		risk := 0.0
		for k, effect := range w.factorRisk {
			risk += effect * factors.At(k, i)
		}
		for j, effect := range w.targetRisk {
			risk += effect * targets.Values[j*n+i]
		}
		death, censoring := random.ExpFloat64()*math.Exp(-risk), 1.5*random.ExpFloat64()
		s.Clinical.Days = append(s.Clinical.Days, math.Ceil(1000*min(death, censoring)))
		s.Clinical.Event = append(s.Clinical.Event, death < censoring)
	}
	return s
}

// truth is each target's ordinary Cox coefficient in very many patients.
func (w tissue) truth(t *testing.T) []survival.Marginal {
	const patients = 100_000
	all := w.study("all", patients, 0, true)
	targets := mat.NewDense(w.targets.RawMatrix().Rows, patients, all.Assays["mirna"].Values)
	y := survival.Outcomes{Time: all.Clinical.Days, Event: all.Clinical.Event}
	truth, err := survival.Screen(y, linalg.Copy(targets.T()), survival.Efron)
	must(t, err)
	return truth
}

// The imputers are fitted and cross-validated in each replicate, so this runs only with the slow tests on real data.
// Run with -v for the figures in docs/associations.md.
func TestAssociationsCoverTheTruth(t *testing.T) {
	testenv.Shared(t)
	const replicates, targets = 200, 30
	usual, useless := newTissue(50, targets, 0.6), newTissue(50, targets, 0)
	useless.targetRisk = []float64{0.3}
	throughTargets, shifted, another := usual, usual, usual
	throughTargets.factorRisk, throughTargets.targetRisk = nil, []float64{0.4, -0.3}
	shifted.gain, shifted.geneNoise = 0.4, 1.5
	shifted.genes = normalValues(rand.New(rand.NewPCG(7, 7)), 50, tissueFactors, 0.25)
	shifted.genes.Add(shifted.genes, usual.genes)
	another.factorRisk = []float64{0.1, 0, 0.3}
	for _, c := range []struct {
		name               string
		donors, recipients tissue
		reference          bool // a third study, of the donors' tissue but with another effect
		set                []string
	}{
		{name: "risk through the targets", donors: throughTargets, recipients: throughTargets},
		{name: "risk through the genes", donors: usual, recipients: usual},
		{name: "by SMC", donors: usual, recipients: usual, set: []string{"impute.method=smc"}},
		{name: "a useless imputer", donors: useless, recipients: useless},
		{name: "a shifted platform", donors: usual, recipients: shifted},
		{name: "another effect", donors: usual, recipients: another},
		{name: "with a reference", donors: usual, recipients: usual, reference: true},
	} {
		t.Run(c.name, func(t *testing.T) {
			truth := c.donors.truth(t)
			var covered, corrected, alone float64
			for seed := range uint64(replicates) {
				studies := []Study{
					c.donors.study("D", 150, 2*seed+1, true),
					c.recipients.study("R", 400, 2*seed+2, false),
				}
				set := append([]string{"impute.method=auto", "duplicates=ignore"}, c.set...)
				if c.reference {
					studies = append(studies, another.study("P", 500, 2*replicates+seed+1, true))
					set = append(set, "studies.P.role=reference")
				}
				for j, f := range mirnaOf(t, studies, set...).Features {
					if interval := f.Interval(); interval.Low < truth[j].Coef && truth[j].Coef < interval.High {
						covered++
					}
					corrected += squareOf(f.Value - truth[j].Coef)
					alone += squareOf(f.Measured.Value - truth[j].Coef)
				}
			}
			coverage := covered / (replicates * targets)
			t.Logf("coverage %.3f; squared error %.2f of the donors'", coverage, corrected/alone)
			if coverage < 0.93 || coverage > 0.97 {
				t.Error("want a coverage of 0.93 to 0.97")
			}
		})
	}
}

func squareOf(x float64) float64 { return x * x }
