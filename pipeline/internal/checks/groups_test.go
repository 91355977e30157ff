package checks

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// inBatches draws samples with three factors. The first few of them are batches, each shifted in its own way.
func inBatches(random *rand.Rand, samples, features int, shift float64, sizes ...int) *panel {
	values := measure(random, normals(random, samples, 3), features, 1)
	row := 0
	for _, size := range sizes {
		offsets := normals(random, 1, features).RawRowView(0)
		for range size {
			floats.AddScaled(values.RawRowView(row), shift, offsets)
			row++
		}
	}
	return panelOf("mrna", values)
}

func groupsOf(p *panel) string { return fmt.Sprint(hiddenGroups(&Data{panels: []*panel{p}})) }

func TestHiddenGroupsAreFound(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	expectText(t, groupsOf(inBatches(random, 100, 40, 3, 30)), "30 of 100 samples (S1, S2, S3 and 27 more)")
	for name, p := range map[string]*panel{
		"weaker than the factors": inBatches(random, 100, 100, 1.2, 50),
		"a tenth of the samples":  inBatches(random, 120, 40, 3, 12),
		"four batches":            inBatches(random, 120, 40, 3, 30, 30, 30),
		"a small cohort":          inBatches(random, 24, 40, 8, 12),
	} {
		if groupsOf(p) == "[]" {
			t.Errorf("%s: no warning", name)
		}
	}
}

func TestOneCloudIsNoGroups(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	if warning := groupsOf(inBatches(random, 100, 40, 10, 2)); warning != "[]" {
		t.Errorf("two outliers: %s", warning)
	}
	const draws = 300
	warned := 0
	for range draws {
		if groupsOf(inBatches(random, fewestSamples+random.IntN(80), 20, 0)) != "[]" {
			warned++
		}
	}
	if warned > draws/100 {
		t.Errorf("%d of %d clouds drew a warning", warned, draws)
	}
}
