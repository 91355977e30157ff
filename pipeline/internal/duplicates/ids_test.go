package duplicates

import (
	"fmt"
	"math/rand/v2"
	"testing"
)

// numbered is 40 patients named by a format, with outcomes drawn from a seed.
func numbered(format string, seed uint64) Cohort {
	random := rand.New(rand.NewPCG(seed, 0))
	var c Cohort
	for i := range 40 {
		c.Samples = append(c.Samples, fmt.Sprintf(format, i+1))
		c.Days = append(c.Days, 1000*random.ExpFloat64())
		c.Died = append(c.Died, random.IntN(2) == 0)
	}
	return c
}

func TestSharedIDs(t *testing.T) {
	aliquots := numbered("TCGA-ZZ-%04d-01A", 2)
	aliquots.Patients = numbered("TCGA-ZZ-%04d", 2).Samples
	alike := func(count int) (pairs []Pair) {
		for i := range count {
			pairs = append(pairs, Pair{A: Sample{Cohort: 0, Index: i}, B: Sample{Cohort: 1, Index: i}})
		}
		return pairs
	}
	for name, c := range map[string]struct {
		a, b  Cohort
		found []Pair
		want  int
	}{
		"barcodes":                    {a: numbered("TCGA-ZZ-%04d", 1), b: aliquots, want: 40},
		"barcodes, some found":        {a: aliquots, b: aliquots, found: alike(2), want: 38},
		"GEO's samples":               {a: numbered("GSM10%04d", 1), b: numbered("GSM10%04d", 2), want: 40},
		"numbers":                     {a: numbered("%d", 1), b: numbered("%d", 2)},
		"long names":                  {a: numbered("Sample_%05d", 1), b: numbered("Sample_%05d", 2)},
		"names with equal outcomes":   {a: numbered("S%d", 1), b: numbered("S%d", 1), want: 40},
		"names with some like values": {a: numbered("S%d", 1), b: numbered("S%d", 2), found: alike(3), want: 37},
		"other names, equal outcomes": {a: numbered("S%d", 1), b: numbered("T%d", 1)},
	} {
		pairs := ByID([]Cohort{c.a, c.b}, c.found)
		if len(pairs) != c.want {
			t.Errorf("%s: %d pairs, want %d", name, len(pairs), c.want)
		}
		for _, pair := range pairs {
			if pair.A.Index != pair.B.Index || pair.A.Cohort != 0 || !pair.Likely {
				t.Errorf("%s: %+v", name, pair)
			}
		}
	}
}
