package duplicates

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/testenv"
	"github.com/integrate/integrate/io/matrix"
)

// readStudies reads the genes of every study in a folder, and no outcomes.
func readStudies(t testing.TB, folder string) (cohorts []Cohort) {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(folder, "*", "mrna.*"))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no studies in %s: %v", folder, err)
	}
	for _, path := range paths {
		m, _, err := matrix.ReadFile(path, matrix.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if slices.ContainsFunc(m.Values, func(x float64) bool { return x > 50 }) {
			m.Values = pick.Each(m.Values, math.Log1p)
		}
		c := cohortOf("", slices.Collect(slices.Chunk(m.Transpose().Values, len(m.Rows))), 0, len(m.Rows))
		c.Samples, c.Features = m.Columns, m.Rows
		cohorts = append(cohorts, c)
	}
	return cohorts
}

// GSE51088 holds patients of TCGA's site 23, as their survival times and ages confirm.
func TestOvarianSharesPatients(t *testing.T) {
	_, names := find(t, readStudies(t, testenv.Shared(t, "data", "ovarian"))...)
	known := pick.Where(names, func(name string) bool {
		return strings.HasPrefix(name, "GSM1238") && strings.Contains(name, "=TCGA-23-")
	})
	if len(known) < 13 || len(names)-len(known) > 10 {
		t.Errorf("%d known pairs among %v", len(known), names)
	}
}

func TestOtherSetsShareNone(t *testing.T) {
	for _, set := range []string{"adrenal", "glioblastoma", "breast"} {
		if _, names := find(t, readStudies(t, testenv.Shared(t, "data", set))...); len(names) > 1 {
			t.Errorf("%s: got %v", set, names)
		}
	}
}
