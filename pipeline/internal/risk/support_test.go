package risk

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/survival"
)

type data struct {
	cohorts []Cohort
	Inputs
}

// simulate gives cohorts of these sizes, all but the first judged. The hazard rises with age and with a factor
// that the first quarter of the genes and every target follow.
func simulate(seed uint64, genes, targets int, sizes ...int) data {
	random := rand.New(rand.NewPCG(seed, 0))
	d := data{Inputs: Inputs{Main: "mrna", Informative: true, SignatureSize: 5}}
	d.Blocks = []Block{{Assay: "mrna", Features: genes}, {Assay: "mirna", Imputed: true, Features: targets}}
	for k, n := range sizes {
		c := Cohort{Samples: pick.Each(pick.All(n), strconv.Itoa), Patients: pick.All(n), Covariates: mat.NewDense(n, 1, nil), Judged: k > 0}
		x, imputed := mat.NewDense(n, genes, nil), mat.NewDense(n, targets, nil)
		for i := range n {
			factor, age := random.NormFloat64(), 60+10*random.NormFloat64()
			c.Covariates.Set(i, 0, age)
			for j := range genes {
				if x.Set(i, j, random.NormFloat64()); j < genes/4 {
					x.Set(i, j, x.At(i, j)+factor)
				}
			}
			for j := range targets {
				imputed.Set(i, j, factor+2*random.NormFloat64())
			}
			event, censoring := random.ExpFloat64()*math.Exp(-0.7*factor-0.03*(age-60)), 3*random.Float64()
			c.Y.Time, c.Y.Event = append(c.Y.Time, math.Ceil(100*min(event, censoring))), append(c.Y.Event, event < censoring)
		}
		d.cohorts = append(d.cohorts, c)
		measured := valuesOf(x)
		measured.Spread = pick.Each(measured.Columns, func(j int) float64 { return float64(1 + j%3) })
		d.Blocks[0].Values, d.Blocks[1].Values = append(d.Blocks[0].Values, measured), append(d.Blocks[1].Values, valuesOf(imputed))
	}
	return d
}

func valuesOf(x *mat.Dense) Values {
	panels := func(from, to int) *mat.Dense { return linalg.Columns(x, from, to) }
	return Values{Columns: pick.All(x.RawMatrix().Cols), Open: func() (Panels, error) { return panels, nil }}
}

func whole(v Values) *mat.Dense {
	panels, _ := v.Open()
	return panels(0, len(v.Columns))
}

func (d data) pool() *Pool { return NewPool(d.cohorts, Settings{Seed: 1}) }

func (d data) fit(t testing.TB) *Fitted {
	t.Helper()
	f := d.pool().Fit(d.Inputs)
	for _, failure := range f.Failures {
		if !failure.Unsuited() {
			t.Fatalf("%s: %v", failure.Kind, failure.Err)
		}
	}
	return f
}

func (d data) board(t testing.TB) *Board {
	t.Helper()
	return d.pool().Judge(d.fit(t).All, Concordance(survival.Weighting{}))
}

func BenchmarkFit(b *testing.B) {
	for name, simulated := range map[string]func() data{
		"1400 patients, 20000 genes": func() data { return simulate(1, 20000, 1000, 500, 300, 300, 300) },
		"100000 patients, 300 genes": func() data { return simulate(1, 300, 100, 500, 50000, 50000) },
	} {
		b.Run(name, func(b *testing.B) {
			d := simulated()
			for b.Loop() {
				d.board(b)
			}
		})
	}
}
