package risk

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/survival"
)

// mostCells bounds the one matrix that all the fits of a model share, at 256 MiB.
var mostCells = 1 << 25

// A pool numbers the samples of all the cohorts as rows, one cohort after another.
type pool struct {
	Data
	Settings
	starts   []int // each cohort's first row, and then the number of rows
	patients []int
	y        survival.Outcomes // by row; the stratum is the cohort
	twins    []string          // by row
	splits   []Split           // the last leaves no one out

	covariates *mat.Dense // by row, with gaps filled and unit variance; nil if there are none
	units      []float64  // what each was divided by
}

func newPool(d Data, s Settings) *pool {
	p := &pool{Data: d, Settings: s, starts: []int{0}}
	for k, c := range d.Cohorts {
		p.patients = append(p.patients, p.rows(k, c.Patients)...)
		p.starts = append(p.starts, p.starts[k]+len(c.Samples))
		p.y.Time, p.y.Event = append(p.y.Time, c.Y.Time...), append(p.y.Event, c.Y.Event...)
		p.y.Stratum = append(p.y.Stratum, slices.Repeat([]int{k}, len(c.Samples))...)
		p.twins = append(p.twins, pick.Each(pick.All(len(c.Samples)), c.twin)...)
	}
	planned := plan(d.Cohorts, s.Seed)
	for _, own := range pick.Groups(planned, func(s Split) int { return s.Cohort }) {
		if !slices.ContainsFunc(own, func(s Split) bool { _, y := p.training(s, p.patients); return !slices.Contains(y.Event, true) }) {
			p.splits = append(p.splits, own...)
		}
	}
	p.splits = append(p.splits, Split{})
	if d.Cohorts[0].Covariates != nil {
		p.covariates = mat.NewDense(len(p.y.Time), d.Cohorts[0].Covariates.RawMatrix().Cols, nil)
		for j := range p.covariates.RawMatrix().Cols {
			p.addCovariate(j)
		}
		linalg.DivideColumns(p.covariates, p.units)
	}
	return p
}

func (p *pool) addCovariate(j int) {
	var all []float64
	for _, c := range p.Cohorts {
		column, mean := mat.Col(nil, j, c.Covariates), 0.0
		if known := pick.Where(column, func(v float64) bool { return !math.IsNaN(v) }); known != nil {
			mean = stat.Mean(known, nil)
		}
		for _, value := range column {
			if all = append(all, value-mean); math.IsNaN(value) {
				all[len(all)-1] = 0
			}
		}
	}
	p.covariates.SetCol(j, all)
	if p.units = append(p.units, stat.StdDev(all, nil)); !(p.units[j] > 0) {
		p.units[j] = 1
	}
}

func (p *pool) rows(cohort int, samples []int) []int {
	return pick.Each(samples, func(i int) int { return p.starts[cohort] + i })
}

// training gives the positions among some patients of those that a split leaves in, and their
// outcomes. A judged patient's twins are left out too. No model gets an outcome from anywhere else.
func (p *pool) training(s Split, patients []int) (positions []int, y survival.Outcomes) {
	judged := p.rows(s.Cohort, s.Test)
	left, twins := pick.Among(patients, judged), map[string]bool{}
	for _, row := range judged {
		twins[p.twins[row]] = p.twins[row] != ""
	}
	positions = pick.Where(pick.All(len(patients)), func(i int) bool { return left[i] < 0 && !twins[p.twins[patients[i]]] })
	return positions, Select(p.y, pick.At(patients, positions))
}

// adjust fits the covariates alone to some patients.
func (p *pool) adjust(y survival.Outcomes, patients []int) (Cox, error) {
	if p.covariates == nil {
		return Cox{}, nil
	}
	return FitCox(y, linalg.TakeRows(p.covariates, patients), pick.Each(pick.All(len(p.units)), strconv.Itoa), p.Cox)
}

// newFamily starts the risks with the covariates' share, from each split's fit of them.
func (p *pool) newFamily(fits []Cox) family {
	f := family{risks: mat.NewDense(len(p.y.Time), len(p.splits), nil)}
	if p.covariates == nil {
		return f
	}
	coef := mat.NewDense(len(p.splits), len(p.units), nil)
	for k, a := range fits {
		floats.DivTo(coef.RawRowView(k), a.Coef, p.units)
	}
	f.final.Covariates = coef.RawRowView(len(fits) - 1)
	for k, c := range p.Cohorts {
		for i := range c.Samples {
			for split := range fits {
				f.risks.Set(p.starts[k]+i, split, linalg.Dot(c.Covariates.RawRowView(i), coef.RawRowView(split)))
			}
		}
	}
	return f
}

func (p *pool) fitClinical() (family, error) {
	fits := make([]Cox, len(p.splits))
	err := parallel.Try(len(fits), func(k int) (err error) {
		positions, y := p.training(p.splits[k], p.patients)
		fits[k], err = p.adjust(y, pick.At(p.patients, positions))
		return err
	})
	return p.newFamily(fits), err
}
