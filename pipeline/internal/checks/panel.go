package checks

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/stats"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/plan"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// What misleads an analysis touches many features, so a few hundred show it, at a bounded cost.
const (
	mostSamples  = 1000
	mostFeatures = 256
	mostToMatch  = 1024 // features of a cohort with several assays, where what sets single samples apart matters too
)

const (
	fewestSamples = 15 // fewer show no pattern that chance could not
	clipAt        = 3  // SDs, so that no single extreme value makes a component
)

// panel is a bounded part of what one cohort measured of one assay.
type panel struct {
	study   *study.Study
	cohort  *cohort.Cohort
	assay   string
	samples []string
	values  *mat.Dense // samples × features, centred and clipped
}

func gatherPanels(studies []*study.Study, design *plan.Design) ([]*panel, error) {
	var panels []*panel
	for _, c := range design.Cohorts {
		home, _ := pick.First(studies, func(s *study.Study) bool { return s.Spec.Name == c.Study })
		few := c.Few(mostSamples)
		most := mostFeatures
		if len(c.Blocks) > 1 {
			most = mostToMatch
		}
		for _, block := range few.Blocks {
			columns := variableColumns(block.Centre.SD, most)
			if len(few.Samples) < fewestSamples || len(columns) == 0 {
				continue
			}
			all, err := block.Values()
			if err != nil {
				return nil, err
			}
			panels = append(panels, &panel{
				study: home, cohort: c, assay: block.Assay,
				samples: few.Samples, values: clipped(linalg.TakeColumns(all, columns)),
			})
		}
	}
	return panels, nil
}

// variableColumns chooses up to most columns evenly, from the more variable half where there are plenty.
// The most variable alone would give too much weight to a few families of genes, such as those of the Y chromosome.
func variableColumns(sds []float64, most int) []int {
	floor := 0.0
	if len(sds) > 2*most {
		floor = stats.Median(pick.Few(sds, 2*most))
	}
	return pick.Few(pick.Where(pick.All(len(sds)), func(j int) bool { return sds[j] > 0 && sds[j] >= floor }), most)
}

// clipped holds each centred column of x within clipAt SDs, and centres it again, in place.
func clipped(x *mat.Dense) *mat.Dense {
	rows, _ := x.Dims()
	limits := linalg.ColumnSquares(x)
	for j, squares := range limits {
		limits[j] = clipAt * math.Sqrt(squares/float64(rows))
	}
	for i := range rows {
		row := x.RawRowView(i)
		for j, limit := range limits {
			row[j] = max(-limit, min(row[j], limit))
		}
	}
	linalg.AddToRows(x, -1, linalg.ColumnMeans(x))
	return x
}

// standardised gives a copy of centred values whose columns have a length of 1, unless they are constant.
func standardised(values *mat.Dense) *mat.Dense {
	scales := linalg.ColumnSquares(values)
	for j, squares := range scales {
		if squares > 0 {
			scales[j] = 1 / math.Sqrt(squares)
		}
	}
	scaled := linalg.Copy(values)
	linalg.ScaleColumns(scaled, scales)
	return scaled
}

// components gives the samples' scores on up to k leading principal components, as orthonormal columns.
// It gives nil if the values have none.
func components(values *mat.Dense, k int) *mat.Dense {
	const negligible = 1e-6 // of the largest singular value
	scores, singular, _, err := linalg.Leading(values, k)
	if err != nil || !(singular[0] > 0) {
		return nil
	}
	rank := linalg.CountAbove(singular, negligible)
	return linalg.Columns(scores, 0, rank)
}

// oncePerMatrix gives the first warning of each study's assay, since a study's cohorts share its faults.
// The check gives "" for a panel that passes.
func (d *Data) oncePerMatrix(check func(*panel) string) (warnings []string) {
	warned := map[*study.Matrix]bool{}
	for _, p := range d.panels {
		matrix := p.study.Matrix(p.assay)
		if warned[matrix] {
			continue
		}
		if warning := check(p); warning != "" {
			warned[matrix] = true
			warnings = append(warnings, warning)
		}
	}
	return warnings
}
