package accuracy

import (
	"cmp"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/cache"
	"github.com/integrate/integrate/internal/linalg"
)

// stored is a trial as the cache keeps it. The models' matrices follow it as plain numbers.
type stored struct {
	Trial  *trial
	States []impute.State
	Shapes []shape
}

type shape struct {
	Model         int
	Name          string
	Rows, Columns int
}

// fetch gives the trial for key, which try makes if the store does not have it.
func fetch(store *cache.Store, key cache.Key, try func() (*trial, error)) (t *trial, reused bool, err error) {
	if store == nil {
		t, err = try()
		return t, false, err
	}
	entry, numbers, reused, err := cache.FetchSlices(store, key, func() (entry stored, numbers [][]float64, err error) {
		if entry.Trial, err = try(); err != nil {
			return entry, nil, err
		}
		for i, m := range entry.Trial.models {
			state := cmp.Or(m, new(impute.Model)).State()
			for name, values := range state.Matrices {
				rows, columns := values.Dims()
				if values.RawMatrix().Stride != columns {
					values = linalg.Copy(values)
				}
				entry.Shapes, numbers = append(entry.Shapes, shape{i, name, rows, columns}), append(numbers, values.RawMatrix().Data[:rows*columns])
			}
			state.Matrices = nil
			entry.States = append(entry.States, state)
		}
		return entry, numbers, nil
	})
	if reused {
		err = entry.restore(numbers)
	}
	return entry.Trial, reused, err
}

func (s stored) restore(numbers cache.Floats) (err error) {
	for i := range s.States {
		s.States[i].Matrices = map[string]*mat.Dense{}
	}
	offset := 0
	for _, shape := range s.Shapes {
		values := make([]float64, shape.Rows*shape.Columns)
		if err := numbers.ReadAt(values, offset); err != nil {
			return err
		}
		s.States[shape.Model].Matrices[shape.Name], offset = mat.NewDense(shape.Rows, shape.Columns, values), offset+len(values)
	}
	s.Trial.models = make([]*impute.Model, len(s.States))
	for i, state := range s.States {
		if s.Trial.Failures[i] == "" && err == nil {
			s.Trial.models[i], err = impute.Restore(state)
		}
	}
	return err
}
