package risk

import (
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/survival"
)

// Cohort is a group of samples with a baseline hazard of its own.
type Cohort struct {
	Name     string
	Samples  []string
	Twins    []string          // by sample, a key that it shares with others from the same patient; may be nil
	Patients []int             // the samples that are modelled, ascending
	Y        survival.Outcomes // of each sample, with no strata; only the patients' are read
	Judged   bool              // a recipient, which the scoreboard has a row for

	// Covariates are samples × terms, or nil in every cohort. In training, a gap is the cohort's mean.
	Covariates *mat.Dense
	// Terms are the samples × terms of the paper's model. Only a judged cohort has them.
	Terms *mat.Dense
}

// Settings hold for every model.
type Settings struct {
	Cox   survival.CoxOptions // its penalty is for the covariates and the paper's terms
	Seed  uint64
	Terms PaperTerms // empty if there is no paper's model
}

// A Pool numbers the samples of all the cohorts as rows, one cohort after another. Lists of rows ascend.
type Pool struct {
	Settings
	Cohorts []Cohort
	Y       survival.Outcomes // by row; the stratum is the cohort
	Members [][]int           // by cohort, the rows of its patients

	// PaperTrials gives every fit of the paper's models that its tables report.
	PaperTrials func() []PaperTrial

	starts     []int    // each cohort's first row, and then the number of rows
	ids, twins []string // by row
}

// NewPool stacks the cohorts.
func NewPool(cohorts []Cohort, s Settings) *Pool {
	p := &Pool{Settings: s, Cohorts: cohorts, starts: []int{0}}
	for k, c := range cohorts {
		first, samples := p.starts[k], len(c.Samples)
		p.starts = append(p.starts, first+samples)
		p.Members = append(p.Members, pick.Each(c.Patients, func(i int) int { return first + i }))
		p.Y.Time = append(p.Y.Time, c.Y.Time...)
		p.Y.Event = append(p.Y.Event, c.Y.Event...)
		p.Y.Stratum = append(p.Y.Stratum, slices.Repeat([]int{k}, samples)...)
		p.ids = append(p.ids, c.Samples...)
		if c.Twins == nil {
			c.Twins = make([]string, samples)
		}
		p.twins = append(p.twins, c.Twins...)
	}
	p.PaperTrials = sync.OnceValue(p.runPaperTrials)
	return p
}

// Rows counts the samples of all the cohorts.
func (p *Pool) Rows() int { return len(p.ids) }

// Span gives the first of a cohort's rows, and the one after its last.
func (p *Pool) Span(cohort int) (first, end int) { return p.starts[cohort], p.starts[cohort+1] }

// Patients gives the rows of all the patients.
func (p *Pool) Patients() []int { return slices.Concat(p.Members...) }

// Judged lists the cohorts that are judged and have patients.
func (p *Pool) Judged() []int {
	return pick.Where(pick.All(len(p.Cohorts)), func(k int) bool { return p.Cohorts[k].Judged && len(p.Members[k]) > 0 })
}

// JudgedPatients gives the rows of their patients.
func (p *Pool) JudgedPatients() []int { return slices.Concat(pick.At(p.Members, p.Judged())...) }

// Outcomes gives those of some rows, stratified by cohort.
func (p *Pool) Outcomes(rows []int) survival.Outcomes {
	return survival.Outcomes{
		Time:    pick.At(p.Y.Time, rows),
		Event:   pick.At(p.Y.Event, rows),
		Stratum: pick.At(p.Y.Stratum, rows),
	}
}

// Events counts those of some rows.
func (p *Pool) Events(rows []int) int {
	return pick.Count(rows, func(row int) bool { return p.Y.Event[row] })
}

// Comparable reports whether the outcomes put any two of the rows in order within a cohort.
func (p *Pool) Comparable(rows []int) bool {
	_, err := survival.Concord(p.Outcomes(rows), make([]float64, len(rows)), survival.Weighting{})
	return err == nil
}

// comparableCohorts lists the judged cohorts in which a C can be taken.
func (p *Pool) comparableCohorts() []int {
	return pick.Where(p.Judged(), func(k int) bool { return p.Comparable(p.Members[k]) })
}

// locate gives a row's cohort, and its place among that cohort's samples.
func (p *Pool) locate(row int) (c Cohort, sample int) {
	k := p.Y.Stratum[row]
	return p.Cohorts[k], row - p.starts[k]
}
