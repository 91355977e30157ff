package accuracy

import (
	"cmp"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/cache"
	"github.com/integrate/integrate/internal/linalg"
)

// stored is a linkFit as the cache keeps it. The entry's numbers are the out-of-fold values, and then the models'
// matrices in the order of Shapes.
type stored struct {
	Fit    *linkFit
	States []impute.State // without their matrices
	Shapes []shape
}

type shape struct {
	Model         int
	Name          string
	Rows, Columns int
}

// fetch gives the fit for key, which compute makes if the store does not have it.
func fetch(
	store *cache.Store, key cache.Key, compute func(outOfFold *cache.Spool) (*linkFit, error),
) (fit *linkFit, reused bool, err error) {
	if store.IsTemporary() { // then the models need not go to disk
		spool := store.NewSpool()
		if fit, err = compute(spool); err != nil {
			return nil, false, err
		}
		fit.spooled = spool.Floats()
		return fit, false, nil
	}
	entry, numbers, reused, err := cache.FetchSpooled(store, key, func(spool *cache.Spool) (stored, [][]float64, error) {
		fit, err := compute(spool)
		if err != nil {
			return stored{}, nil, err
		}
		entry, matrices := newStored(fit)
		return entry, matrices, nil
	})
	if err != nil {
		return nil, false, err
	}
	entry.Fit.spooled = numbers
	if reused {
		err = entry.restoreModels(numbers)
	}
	return entry.Fit, reused, err
}

func newStored(fit *linkFit) (entry stored, matrices [][]float64) {
	entry.Fit = fit
	for i, m := range fit.models {
		state := cmp.Or(m, new(impute.Model)).State()
		for name, values := range state.Matrices {
			rows, columns := values.Dims()
			if values.RawMatrix().Stride != columns {
				values = linalg.Copy(values)
			}
			entry.Shapes = append(entry.Shapes, shape{Model: i, Name: name, Rows: rows, Columns: columns})
			matrices = append(matrices, values.RawMatrix().Data[:rows*columns])
		}
		state.Matrices = nil
		entry.States = append(entry.States, state)
	}
	return entry, matrices
}

func (s stored) restoreModels(numbers cache.Floats) (err error) {
	for i := range s.States {
		s.States[i].Matrices = map[string]*mat.Dense{}
	}
	offset := s.Fit.OutOfFold
	for _, shape := range s.Shapes {
		values := make([]float64, shape.Rows*shape.Columns)
		if err := numbers.ReadAt(values, offset); err != nil {
			return err
		}
		s.States[shape.Model].Matrices[shape.Name] = mat.NewDense(shape.Rows, shape.Columns, values)
		offset += len(values)
	}
	s.Fit.models = make([]*impute.Model, len(s.States))
	for i, state := range s.States {
		if s.Fit.Failures[i] != "" {
			continue
		}
		if s.Fit.models[i], err = impute.Restore(state); err != nil {
			return err
		}
	}
	return nil
}
