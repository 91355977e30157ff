package checks

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/study"
)

func normals(random *rand.Rand, rows, columns int) *mat.Dense {
	x := mat.NewDense(rows, columns, nil)
	for i := range x.RawMatrix().Data {
		x.RawMatrix().Data[i] = random.NormFloat64()
	}
	return x
}

// measure gives factors × random loadings, plus noise with the given SD.
func measure(random *rand.Rand, factors *mat.Dense, features int, noise float64) *mat.Dense {
	samples, rank := factors.Dims()
	values := normals(random, samples, features)
	values.Scale(noise, values)
	linalg.MulAdd(values, 1, factors, normals(random, rank, features))
	return values
}

// panelOf makes the panel of cohort A, whose samples are S1, S2 and so on.
func panelOf(assay string, values *mat.Dense) *panel {
	linalg.AddToRows(values, -1, linalg.ColumnMeans(values))
	p := &panel{
		study:  &study.Study{Spec: config.Study{Name: "A"}},
		cohort: &cohort.Cohort{Name: "A", Study: "A"},
		assay:  assay, values: clipped(values),
	}
	for i := range values.RawMatrix().Rows {
		p.samples = append(p.samples, fmt.Sprint("S", i+1))
	}
	return p
}

func expectText(t *testing.T, text string, wanted ...string) {
	t.Helper()
	for _, part := range wanted {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in %q", part, text)
		}
	}
}
