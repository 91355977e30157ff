package study

import (
	"github.com/integrate/integrate/internal/cache"
	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/heap"
	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/pipeline/internal/normalise"
)

// normalise replaces the values by normalised ones. The reference is a model's, or is learnt from the given samples.
func (r *Reader) normalise(m *Matrix, samples []int, earlier Treatment) (err error) {
	method := normalise.Method(m.Spec.Normalise)
	if m.normalised, m.normalisedKey = m.values, ""; method == normalise.None {
		return nil
	}
	_, features := m.axes()
	var given normalise.Reference
	if earlier.Reference != nil && earlier.Reference.Method == method {
		given = earlier.Reference.Reordered(ident.Lookup(features.IDs, earlier.ReferenceRows))
	}
	compute := func() (normalise.Reference, []float64, error) { return m.normaliseAll(given, samples) }
	m.normalisedKey = cache.NewKey("normalise", m.content, method, m.Spec.Samples, m.Spec.Missing, samples, given)
	if _, held := m.values.(heldValues); held {
		var values []float64
		m.reference, values, err = compute()
		m.normalised = heldValues(values)
		return err
	}
	m.reference, m.normalised, _, err = cache.Fetch(r.store, m.normalisedKey, compute)
	return err
}

func (m *Matrix) normaliseAll(reference normalise.Reference, samples []int) (_ normalise.Reference, values []float64, err error) {
	if err := heap.Reserve(8*int64(m.file.cells()), "normalising "+m.Spec.Path); err != nil {
		return reference, nil, err
	}
	values = make([]float64, m.file.cells())
	if err := m.values.ReadAt(values, 0); err != nil {
		return reference, nil, err
	}
	m.fillUndetected(values)
	sampleAxis, features := m.axes()
	sampleStride, featureStride := 1, len(sampleAxis.IDs)
	if m.Spec.Samples == inRows {
		sampleStride, featureStride = len(features.IDs), 1
	}
	whole := func(i int) []float64 {
		sample := make([]float64, len(features.IDs))
		for j := range sample {
			sample[j] = values[i*sampleStride+j*featureStride]
		}
		return sample
	}
	if reference.Method == "" {
		reference, err = normalise.Learn(normalise.Method(m.Spec.Normalise), func(yield func([]float64, error) bool) {
			for _, i := range samples {
				if !yield(whole(i), nil) {
					return
				}
			}
		})
	}
	if err == nil {
		err = parallel.Try(len(sampleAxis.IDs), func(i int) error {
			sample := whole(i)
			err := reference.Apply(sample)
			for j, x := range sample {
				values[i*sampleStride+j*featureStride] = x
			}
			return err
		})
	}
	if err != nil {
		err = fault.Errorf("%s: normalise: %s: %w; choose another way", m.Spec.Path, m.Spec.Normalise, err)
	}
	return reference, values, err
}
