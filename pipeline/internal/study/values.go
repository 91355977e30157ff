package study

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/pick"
)

// LargestLogged is a bound that no log2 expression value exceeds.
const LargestLogged = 50

const largestUsable = 1e100 // sums of squares of larger values overflow

// chooseLog settles the transform by the given samples of the file, and checks that it suits them all.
func (m *Matrix) chooseLog(samples []int) error {
	least, most := m.file.Least, m.file.Most
	axis, _ := m.axes()
	unlogged := slices.ContainsFunc(samples, func(i int) bool { return axis.Most[i] > LargestLogged })
	if m.Spec.Log == "auto" {
		m.Spec.Log = "none"
		if unlogged && least.Value < 0 {
			return fault.Errorf("%s: %g is negative, as logged values can be, but the largest value is %g, as in unlogged ones; set log: none if the values are ready, or floor them at 0",
				m.atCell(least), least.Value, most.Value)
		}
		if unlogged {
			m.Spec.Log = "log2p1"
		}
	}
	switch {
	case m.Spec.Log == "log2" && least.Value <= 0:
		return fault.Errorf("%s: %g has no logarithm; set log: log2p1 for counts, or log: none if the values are logged already", m.atCell(least), least.Value)
	case m.Spec.Log == "log2" && m.Spec.Missing == "zero" && m.file.Gaps > 0:
		return fault.Errorf("%s: missing: zero makes zeros, which have no logarithm; set log: log2p1", m.Spec.Path)
	case m.Spec.Log == "log2p1" && least.Value <= -1:
		return fault.Errorf("%s: log2(x + 1) is not defined for %g; set log: none if the values are logged already", m.atCell(least), least.Value)
	case m.Spec.Log == "none" && max(most.Value, -least.Value) > largestUsable:
		return fault.Errorf("%s: values reach %g, too large to compute with; if that is a code for missing, write NA", m.Spec.Path, max(most.Value, -least.Value))
	}
	return nil
}

func (m *Matrix) transform(values []float64) {
	if m.Spec.Missing == "zero" {
		for i, x := range values {
			if math.IsNaN(x) {
				values[i] = 0
			}
		}
	}
	if shift, logged := map[string]float64{"log2": 0, "log2p1": 1}[m.Spec.Log]; logged {
		for i, x := range values {
			values[i] = math.Log(x+shift) * math.Log2E
		}
	}
}

// Gather returns the transformed values as samples × features, with NaN for a gap.
func (m *Matrix) Gather(samples, features []int) (*mat.Dense, error) {
	out := mat.NewDense(len(samples), len(features), nil)
	data := out.RawMatrix().Data
	rows, columns := pick.At(m.featureAt, features), pick.At(m.sampleAt, samples)
	rowStride, columnStride := 1, len(features)
	if m.Spec.Samples == inRows {
		rows, columns, rowStride, columnStride = columns, rows, columnStride, rowStride
	}
	// Rows are taken a few at a time so that the transposed writes fill whole cache lines.
	const together = 32
	err := parallel.Try((len(rows)+together-1)/together, func(group int) error {
		first := group * together
		tile, err := m.readRows(rows[first:min(first+together, len(rows))], columns)
		m.transform(tile)
		for j := range columns {
			for i := range len(tile) / len(columns) {
				data[(first+i)*rowStride+j*columnStride] = tile[i*len(columns)+j]
			}
		}
		return err
	})
	return out, err
}

// readRows reads some cells of the file, row by row.
func (m *Matrix) readRows(rows, columns []int) ([]float64, error) {
	line := make([]float64, len(m.file.Columns.IDs))
	tile := make([]float64, 0, len(rows)*len(columns))
	for _, row := range rows {
		if err := m.values.ReadAt(line, row*len(line)); err != nil {
			return nil, err
		}
		for _, column := range columns {
			tile = append(tile, line[column])
		}
	}
	return tile, nil
}

// featureMeans gives the untransformed mean of each of the file's features over some of its samples.
func (m *Matrix) featureMeans(samples []int) ([]float64, error) {
	sampleAxis, features := m.axes()
	counts := make([]bool, len(sampleAxis.IDs))
	for _, i := range samples {
		counts[i] = true
	}
	means, sizes := make([]float64, len(features.IDs)), make([]float64, len(features.IDs))
	line := make([]float64, len(m.file.Columns.IDs))
	for row := range m.file.Rows.IDs {
		if err := m.values.ReadAt(line, row*len(line)); err != nil {
			return means, err
		}
		for column, x := range line {
			feature, sample := row, column
			if m.Spec.Samples == inRows {
				feature, sample = column, row
			}
			if counts[sample] && !math.IsNaN(x) {
				means[feature] += x
				sizes[feature]++
			}
		}
	}
	floats.Div(means, sizes)
	return means, nil
}

// Gaps counts, for each of the features, the samples that lack its value.
func (m *Matrix) Gaps(samples, features []int) ([]int, error) {
	gaps := make([]int, len(features))
	_, axis := m.axes()
	var suspects, places []int
	for i, feature := range features {
		if m.Spec.Missing != "zero" && axis.Gaps[m.featureAt[feature]] > 0 {
			suspects, places = append(suspects, feature), append(places, i)
		}
	}
	if len(suspects) == 0 {
		return gaps, nil
	}
	values, err := m.Gather(samples, suspects)
	for i := range samples {
		for j, x := range values.RawRowView(i) {
			if math.IsNaN(x) {
				gaps[places[j]]++
			}
		}
	}
	return gaps, err
}

// LooksUnlogged reports whether the file has values too large to be logarithms.
func (m *Matrix) LooksUnlogged() bool { return m.file.Most.Value > LargestLogged }
