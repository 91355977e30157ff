package checks

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
)

func TestMismatchesAreThePlantedCycle(t *testing.T) {
	const samples = 60
	random := rand.New(rand.NewPCG(1, 1))
	for _, noise := range []float64{0, 0.3} {
		factors := normals(random, samples, 6)
		inputs := panelOf("mrna", measure(random, factors, 40, noise))
		targets := measure(random, factors, 20, noise)
		if found := mismatches(inputs, panelOf("mirna", linalg.Copy(targets))); found != nil {
			t.Errorf("noise %g: %v among right labels", noise, found)
		}
		order := pick.All(samples)
		order[3], order[17], order[40] = 17, 40, 3
		found := mismatches(inputs, panelOf("mirna", linalg.TakeRows(targets, order)))
		if len(found) != 1 || !slices.Equal(found[0].samples, []int{3, 17, 40}) {
			t.Errorf("noise %g: found %v, want 3, 17 and 40", noise, found)
		}
	}
}

func TestUnrelatedAssaysHaveNoMismatches(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for _, samples := range []int{fewestToMatch, 60, 150} {
		inputs := panelOf("mrna", measure(random, normals(random, samples, 3), 80, 1))
		targets := panelOf("mirna", measure(random, normals(random, samples, 3), 80, 1))
		if found := mismatches(inputs, targets); found != nil {
			t.Errorf("%d samples: found %v", samples, found)
		}
	}
}
