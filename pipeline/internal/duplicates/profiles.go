package duplicates

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/pick"
)

// profiles are what is each sample's own: its standardised values on a panel without the leading
// components, with 0 for a feature that its cohort lacks. Each has length 1, or is 0 throughout.
type profiles struct {
	rows    [][]float64
	samples []Sample            // of each row
	cohorts map[int][][]float64 // the rows of each
	usable  map[int][]int       // the features of each
	couples map[couple]bool     // to compare
	spreads map[couple]float64  // as far as they have been needed
}

func newProfiles(cohorts []Cohort, panel panel) (*profiles, error) {
	p := &profiles{cohorts: map[int][][]float64{}, usable: map[int][]int{}, couples: panel.couples, spreads: map[couple]float64{}}
	blocks := map[int]*mat.Dense{}
	for _, m := range panel.members {
		usable := pick.Where(pick.All(len(m.sds)), func(j int) bool { return m.sds[j] > 0 })
		if len(usable) < fewestFeatures {
			continue
		}
		values, err := cohorts[m.cohort].Gather(m.samples, m.features)
		if err != nil {
			return nil, err
		}
		for i, sample := range m.samples {
			p.rows, p.samples = append(p.rows, values.RawRowView(i)), append(p.samples, Sample{m.cohort, sample})
		}
		blocks[m.cohort], p.usable[m.cohort], p.cohorts[m.cohort] = values, usable, p.rows[len(p.rows)-len(m.samples):]
		inPieces(values, func(piece *mat.Dense) { m.standardise(piece, usable) })
	}
	if len(p.rows) == 0 {
		return p, nil
	}
	components, err := leadingComponents(p.rows)
	if err != nil {
		return nil, err
	}
	for cohort, values := range blocks {
		basis := restricted(components, p.usable[cohort])
		inPieces(values, func(piece *mat.Dense) {
			linalg.MulAdd(piece, -1, linalg.Mul(piece, basis), basis.T())
			toUnitRows(piece)
		})
	}
	return p, nil
}

// inPieces works on as many rows at a time as stay in the processor's cache.
func inPieces(values *mat.Dense, work func(piece *mat.Dense)) {
	const size = 128
	rows, _ := values.Dims()
	parallel.Ranges(rows, size, func(top, bottom int) { work(linalg.Rows(values, top, bottom)) })
}

// standardise clips, so that one shared outlier does not make a pair, and blanks a failed array, which is like any other.
func (m member) standardise(values *mat.Dense, usable []int) {
	const limit = 3
	rows, _ := values.Dims()
	scales := make([]float64, len(m.sds))
	for _, j := range usable {
		scales[j] = 1 / m.sds[j]
	}
	for i := range rows {
		row := values.RawRowView(i)
		if !slices.ContainsFunc(usable, func(j int) bool { return row[j] != row[usable[0]] }) {
			clear(row)
			continue
		}
		for j, x := range row {
			z := (x - m.means[j]) * scales[j]
			if math.IsNaN(z) {
				z = 0
			} else if math.Abs(z) > limit {
				z = math.Copysign(limit, z)
			}
			row[j] = z
		}
	}
}

func toUnitRows(values *mat.Dense) {
	rows, _ := values.Dims()
	for i := range rows {
		row := values.RawRowView(i)
		if square := linalg.Dot(row, row); square > 1e-12 {
			floats.Scale(1/math.Sqrt(square), row)
		} else {
			clear(row)
		}
	}
}

func stack(rows [][]float64) *mat.Dense {
	return mat.NewDense(len(rows), len(rows[0]), slices.Concat(rows...))
}

// leadingComponents returns, as rows, a constant and the directions that many samples share.
func leadingComponents(rows [][]float64) ([][]float64, error) {
	const (
		most       = 15
		sampleSize = 1000
		shared     = 3.5 // samples' worth of variance: more than the copies of one patient have
	)
	width := len(rows[0])
	sample := stack(pick.Few(rows, sampleSize))
	toUnitRows(sample)
	_, values, vectors, err := linalg.Leading(sample, min(most, width/5))
	components := [][]float64{slices.Repeat([]float64{1}, width)}
	for k, value := range values {
		if value*value > shared {
			components = append(components, mat.Col(nil, k, vectors))
		}
	}
	return components, err
}

// restricted returns orthonormal columns that span the components on some features, and are 0 on the rest.
func restricted(components [][]float64, features []int) *mat.Dense {
	components = components[:min(len(components), 1+len(features)/5)]
	q, _ := linalg.QR(linalg.TakeRows(linalg.Copy(stack(components).T()), features))
	basis := mat.NewDense(len(components[0]), len(components), nil)
	for i, j := range features {
		basis.SetRow(j, q.RawRowView(i))
	}
	return basis
}
