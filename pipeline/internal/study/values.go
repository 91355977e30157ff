package study

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/normalise"
)

func (m *Matrix) fillUndetected(values []float64) {
	if m.Spec.Missing == "zero" {
		for i, x := range values {
			if math.IsNaN(x) {
				values[i] = 0
			}
		}
	}
}

func (m *Matrix) transform(values []float64) {
	m.fillUndetected(values)
	if m.Spec.Log == "mvalue" {
		for i, x := range values {
			values[i] = normalise.MValue(x)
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
	rows, columns := pick.At(m.featureAt, features), pick.At(m.sampleAt, samples)
	if m.Spec.Samples == inRows {
		rows, columns = columns, rows
	}
	// Rows are taken a few at a time so that the transposed writes fill whole cache lines.
	const together = 32
	err := parallel.Try((len(rows)+together-1)/together, func(group int) error {
		first, last := group*together, min((group+1)*together, len(rows))
		tile, err := m.readRows(m.normalised, rows[first:last], columns)
		m.transform(tile)
		if m.Spec.Samples == inRows {
			copy(out.RawMatrix().Data[first*len(columns):], tile)
		} else if err == nil {
			linalg.CopyTo(linalg.Columns(out, first, last), mat.NewDense(last-first, len(columns), tile).T())
		}
		return err
	})
	return out, err
}

// readRows reads some cells of the file, row by row.
func (m *Matrix) readRows(from numbers, rows, columns []int) ([]float64, error) {
	width := len(m.file.Columns.IDs)
	if len(columns) == width && consecutive(columns) && consecutive(rows) {
		tile := make([]float64, len(rows)*width)
		return tile, from.ReadAt(tile, rows[0]*width)
	}
	line, tile := make([]float64, width), make([]float64, 0, len(rows)*len(columns))
	for _, row := range rows {
		if err := from.ReadAt(line, row*width); err != nil {
			return nil, err
		}
		for _, column := range columns {
			tile = append(tile, line[column])
		}
	}
	return tile, nil
}

func consecutive(positions []int) bool {
	for i, at := range positions {
		if at != positions[0]+i {
			return false
		}
	}
	return true
}

// eachValue visits the values of some of the file's samples, as they stand in the file. It skips gaps.
func (m *Matrix) eachValue(samples []int, visit func(sample, feature int, x float64)) error {
	sampleAxis, _ := m.axes()
	counts := make([]bool, len(sampleAxis.IDs))
	for _, i := range samples {
		counts[i] = true
	}
	line, inRows := make([]float64, len(m.file.Columns.IDs)), m.Spec.Samples == inRows
	for row := range m.file.Rows.IDs {
		if err := m.values.ReadAt(line, row*len(line)); err != nil {
			return err
		}
		for column, x := range line {
			feature, sample := row, column
			if inRows {
				feature, sample = column, row
			}
			if counts[sample] && !math.IsNaN(x) {
				visit(sample, feature, x)
			}
		}
	}
	return nil
}

// eachFeature visits some of the file's features in turn, with their values in some of its samples as they stand in the file.
// The values are only lent.
func (m *Matrix) eachFeature(features, samples []int, visit func(feature int, values []float64)) error {
	if len(features) == 0 {
		return nil
	}
	values := make([]float64, len(samples))
	if m.Spec.Samples == inRows {
		cells, err := m.readRows(m.values, samples, features)
		for j := 0; j < len(features) && err == nil; j++ {
			for i := range values {
				values[i] = cells[i*len(features)+j]
			}
			visit(features[j], values)
		}
		return err
	}
	const cellsAtOnce = 1 << 15 // one read for many neighbouring rows costs far less than one for each
	width := len(m.file.Columns.IDs)
	lines := make([]float64, max(width, cellsAtOnce))
	for group := range slices.Chunk(features, len(lines)/width) {
		if err := m.readLines(lines, group); err != nil {
			return err
		}
		for k, feature := range group {
			for i, sample := range samples {
				values[i] = lines[k*width+sample]
			}
			visit(feature, values)
		}
	}
	return nil
}

// readLines reads whole rows as they stand in the file.
func (m *Matrix) readLines(into []float64, rows []int) error {
	width := len(m.file.Columns.IDs)
	if consecutive(rows) {
		return m.values.ReadAt(into[:len(rows)*width], rows[0]*width)
	}
	for k, row := range rows {
		if err := m.values.ReadAt(into[k*width:][:width], row*width); err != nil {
			return err
		}
	}
	return nil
}

// featureMeans gives the untransformed mean of each of the file's features over some of its samples.
func (m *Matrix) featureMeans(samples []int) ([]float64, error) {
	_, features := m.axes()
	means, sizes := make([]float64, len(features.IDs)), make([]float64, len(features.IDs))
	err := m.eachValue(samples, func(_, feature int, x float64) {
		means[feature] += x
		sizes[feature]++
	})
	floats.Div(means, sizes)
	return means, err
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
