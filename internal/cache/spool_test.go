package cache

import (
	"slices"
	"testing"
)

func TestSpooledNumbersComeFirstWhereverTheyAreHeld(t *testing.T) {
	t.Setenv("INTEGRATE_CACHE", t.TempDir())
	lasting, err := Open()
	if err != nil {
		t.Fatal(err)
	}
	for name, store := range map[string]*Store{"lasting": lasting, "temporary": Temporary()} {
		_, floats, _, err := FetchSpooled(store, NewKey(name), func(spool *Spool) (string, [][]float64, error) {
			spool.Append([]float64{1, 2})
			spool.memory = [][]float64{{3}} // as if the disk were full from here on
			spool.Append([]float64{4})
			return name, [][]float64{{5, 6}}, nil
		})
		if err != nil {
			t.Fatal(err)
		}
		all := []float64{1, 2, 3, 4, 5, 6}
		for from := range all {
			for to := from; to <= len(all); to++ {
				got := make([]float64, to-from)
				if err := floats.ReadAt(got, from); err != nil || !slices.Equal(got, all[from:to]) {
					t.Errorf("%s: numbers %d to %d are %v, with error %v", name, from, to, got, err)
				}
			}
		}
		store.Close()
	}
}
