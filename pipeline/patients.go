package pipeline

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/pipeline/internal/assess"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// scored is one cohort with its predictors.
type scored struct {
	name, study string
	samples     []string
	records     []study.Record
	x           *mat.Dense // samples × terms
	measured    *mat.Dense // x with measured components; nil unless it is a holdout
}

func scoreCohorts(m *model.Model, cohorts cohort.Cohorts) ([]scored, error) {
	all := make([]scored, len(cohorts))
	for i, c := range cohorts {
		anchors, err := c.Anchors()
		if err != nil {
			return nil, err
		}
		s := scored{name: c.Name, study: c.Study.Spec.Name, samples: c.Samples, records: c.Records}
		if s.x, err = m.Predictors(anchors, c.Records); err != nil {
			return nil, err
		}
		for _, assay := range m.Assays {
			if measured := c.Measured[assay.Name]; measured != nil && assay.Loadings != nil {
				if s.measured == nil {
					s.measured = mat.DenseCopyOf(s.x)
				}
				m.SetComponents(s.measured, assay, measured)
			}
		}
		all[i] = s
	}
	return all, nil
}

// firstGap gives the first term that a sample lacks, or -1.
func (s scored) firstGap(i int) int { return slices.IndexFunc(s.x.RawRowView(i), math.IsNaN) }

func (s scored) complete(i int) bool { return s.records[i].Known && s.firstGap(i) < 0 }

// completePatients gathers the samples that have an outcome and every term, and lists those that lack a term.
func completePatients(m *model.Model, cohorts []scored) (p assess.Patients, lacking []results.Exclusion) {
	p.Terms, p.Base = m.Terms()
	var x, measured []float64
	for _, s := range cohorts {
		stratum, before := len(p.Cohorts), len(p.IDs)
		for i, record := range s.records {
			if s.complete(i) {
				p.IDs, p.Y.Stratum = append(p.IDs, s.samples[i]), append(p.Y.Stratum, stratum)
				p.Y.Time, p.Y.Event = append(p.Y.Time, record.Days), append(p.Y.Event, record.Event)
				x, measured = append(x, s.x.RawRowView(i)...), append(measured, cmp.Or(s.measured, s.x).RawRowView(i)...)
			} else if record.Known {
				name, _, _ := strings.Cut(p.Terms[s.firstGap(i)], "=")
				reason := fmt.Sprintf("no usable %s: left out of the survival models only", name)
				lacking = append(lacking, results.Exclusion{Study: s.study, Source: "clinical", Kind: "sample", ID: s.samples[i], Reason: reason})
			}
		}
		if len(p.IDs) == before {
			continue
		}
		p.Cohorts = append(p.Cohorts, s.name)
		if s.measured != nil {
			p.Holdouts = append(p.Holdouts, stratum)
		}
	}
	if len(p.IDs) > 0 {
		p.X, p.Measured = mat.NewDense(len(p.IDs), len(p.Terms), x), mat.NewDense(len(p.IDs), len(p.Terms), measured)
	}
	return p, lacking
}

// scoreTable gives each sample's terms, risk and risk group, and then the further columns that more computes.
func scoreTable(m *model.Model, cohorts []scored, further []string, more func(s scored, i int, risk float64) []float64) results.Scores {
	terms, _ := m.Terms()
	table := results.Scores{Columns: slices.Concat(terms, []string{"risk"}, further)}
	for _, s := range cohorts {
		for i, record := range s.records {
			row := results.ScoreRow{Cohort: s.name, Sample: s.samples[i], Time: math.NaN(), Event: math.NaN()}
			if record.Known {
				row.Time, row.Event = record.Days, 0
				if record.Event {
					row.Event = 1
				}
			}
			risk := floats.Dot(m.Prognosis.Coef, s.x.RawRowView(i))
			if !math.IsNaN(risk) {
				row.Group = results.RiskGroups[assess.Group(m.Prognosis.Cutpoints, risk)]
			}
			row.Values = slices.Concat(s.x.RawRowView(i), []float64{risk}, more(s, i, risk))
			table.Rows = append(table.Rows, row)
		}
	}
	return table
}
