package pipeline

import (
	"fmt"
	"go/build"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const firstRelease = "../testdata/results-v1"

func TestTheFirstReleasesResolvedConfigGivesItsNumbers(t *testing.T) {
	done := run(t, firstRelease+"/config.resolved.yaml")
	tables, _ := filepath.Glob(firstRelease + "/*.tsv")
	for _, path := range append(tables, firstRelease+"/imputed/B.mirna.tsv") {
		name, _ := filepath.Rel(firstRelease, path)
		want := readGrid(t, path)
		got := done.table(name).only(want[0]...)
		if len(got) != len(want) {
			t.Fatalf("%s has %d rows, not %d", name, len(got), len(want))
		}
		for i := 1; i < len(want); i++ {
			expectRows(t, name, grid{got[0], got[i]}, grid{want[0], want[i]}, 1e-7) // a hazard ratio's bound reaches 1e5
		}
	}
	if warnings := fmt.Sprint(done.Warnings); strings.Contains(warnings, "resolved by") {
		t.Error(warnings)
	}
	collected, err := Collect(t.Context(), []string{firstRelease}, t.TempDir())
	must(t, err)
	r2 := number(t, readGrid(t, firstRelease+"/imputation.tsv").column("r2")[0])
	expectText(t, collected.Summary, fmt.Sprintf("R² of mirna in A-holdout 1 %.3f", r2))
}

func TestAutoFromAnotherVersionIsAWarning(t *testing.T) {
	expectText(t, fmt.Sprint(run(t, firstRelease+"/config.resolved.yaml", "impute.method=auto").Warnings), "resolved by an earlier version")
	resolved := filepath.Join(run(t, small+"/config.yaml", "impute.method=auto").dir, "config.resolved.yaml")
	expectText(t, fmt.Sprint(run(t, resolved, "written_by=v0.1.0").Warnings), "resolved by v0.1.0")
	if warnings := fmt.Sprint(run(t, resolved).Warnings); strings.Contains(warnings, "resolved by") {
		t.Error(warnings)
	}
}

// The floors of docs/architecture.md, from the ground up.
var floors = []string{
	"risk", "config normalise naming duplicates", "study", "cohort covariate", "plan", "reference roster", "model", "learn", "results",
	"accuracy assess associate checks diagnose verdict", "newcohort", "present", "draft collect",
}

func TestNoImportRunsUpwards(t *testing.T) {
	floor := func(path string) int {
		_, below, _ := strings.Cut(filepath.ToSlash(path), "internal/")
		top, _, _ := strings.Cut(below, "/")
		return slices.IndexFunc(floors, func(names string) bool { return slices.Contains(strings.Fields(names), top) })
	}
	must(t, fs.WalkDir(os.DirFS("."), "internal", func(dir string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.IsDir() {
			return err
		}
		found, _ := build.ImportDir(dir, 0)
		if len(found.GoFiles) > 0 && floor(dir) < 0 {
			t.Errorf("%s is on no floor", dir)
		}
		for _, imported := range found.Imports {
			if strings.Contains(imported, "pipeline/internal/") && floor(imported) >= floor(dir) {
				t.Errorf("%s imports %s", dir, imported)
			}
		}
		return nil
	}))
}
