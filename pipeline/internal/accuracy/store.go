package accuracy

import (
	"cmp"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/cache"
)

// stored is a linkFit as the cache keeps it. The entry's numbers are either out-of-fold values, or the models'
// matrices in the order of Shapes.
type stored struct {
	Fit    *linkFit
	States []impute.State  // without their matrices
	Shapes [][]cache.Shape // by model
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
	makeEntry := func(spool *cache.Spool) (stored, [][]float64, error) {
		fit, err := compute(spool)
		if err != nil {
			return stored{}, nil, err
		}
		entry, matrices := newStored(fit)
		return entry, matrices, nil
	}
	entry, numbers, reused, err := cache.FetchSpooled(store, key, makeEntry)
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
	for _, m := range fit.models {
		state := cmp.Or(m, new(impute.Model)).State()
		shapes, numbers := cache.Flatten(state.Matrices)
		state.Matrices = nil
		entry.States = append(entry.States, state)
		entry.Shapes = append(entry.Shapes, shapes)
		matrices = append(matrices, numbers...)
	}
	return entry, matrices
}

func (s stored) restoreModels(numbers cache.Floats) (err error) {
	s.Fit.models = make([]*impute.Model, len(s.States))
	offset := 0
	for i, state := range s.States {
		if s.Fit.Failures[i] != "" {
			continue
		}
		if state.Matrices, offset, err = numbers.ReadMatrices(s.Shapes[i], offset); err != nil {
			return err
		}
		if s.Fit.models[i], err = impute.Restore(state); err != nil {
			return err
		}
	}
	return nil
}
