package pipeline

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func TestARerunIsTheSameBytesOnAnyThreads(t *testing.T) {
	t.Setenv("INTEGRATE_CACHE", t.TempDir())
	p := newProject(t)
	set := []string{"impute.method=auto", "impute.compare=[smc]", "survival.bootstrap=5"}
	fresh, reused := p.run(set...), p.run(set...)
	expectSameFiles(t, fresh, reused, "")

	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, threads := range []int{1, 7} {
		runtime.GOMAXPROCS(threads)
		t.Setenv("INTEGRATE_CACHE", t.TempDir())
		expectSameFiles(t, fresh, p.run(set...), "")
	}
}

func TestEachKeyRecomputesOnlyItsStages(t *testing.T) {
	cacheDir := t.TempDir()
	t.Setenv("INTEGRATE_CACHE", cacheDir)
	p := newProject(t)
	expectReuse := func(done outcome, matrices int, imputation bool) {
		t.Helper()
		read := strings.Contains(done.log, fmt.Sprintf("reading %d of 4", matrices)) || matrices == 0 && !strings.Contains(done.log, "cache: reading")
		if !read || strings.Contains(done.log, "cache: imputing") != imputation || strings.Contains(done.log, "Imputing") == imputation {
			t.Errorf("want %d matrices reused, imputation %v:\n%s", matrices, imputation, done.log)
		}
	}
	first := p.run()
	expectReuse(first, 0, false)
	expectReuse(p.run("survival.ties=breslow"), 4, true)
	expectReuse(p.run("impute.rank=2"), 4, false)
	expectReuse(p.run("scale=true"), 4, false)
	expectReuse(p.run("studies.C.assays.mrna.log=log2"), 4, false)

	entries, err := filepath.Glob(filepath.Join(cacheDir, "*"))
	must(t, err)
	for i, entry := range entries {
		content, err := os.ReadFile(entry)
		must(t, err)
		if content[len(content)*3/4] ^= 1; i%2 == 0 {
			content = content[:len(content)/2]
		}
		must(t, os.WriteFile(entry, content, 0o600))
	}
	mended := p.run()
	expectReuse(mended, 0, false)
	expectSameFiles(t, first, mended, "")

	// An edit that keeps the file's size and time.
	before, err := os.Stat(p.path("B/mrna.tsv"))
	must(t, err)
	p.edit("B/mrna.tsv", func(g grid) grid {
		g[1][1], g[1][2] = g[1][2], g[1][1]
		return g
	})
	must(t, os.Chtimes(p.path("B/mrna.tsv"), before.ModTime(), before.ModTime()))
	expectReuse(p.run(), 3, false)
}

func TestNoCacheLeavesNothing(t *testing.T) {
	cacheDir := t.TempDir()
	t.Setenv("INTEGRATE_CACHE", cacheDir)
	_, err := Run(t.Context(), Options{Config: small + "/config.yaml", Out: t.TempDir(), NoCache: true})
	must(t, err)
	if entries, _ := os.ReadDir(cacheDir); len(entries) > 0 {
		t.Errorf("the cache has %d entries", len(entries))
	}
}

func TestTheResolvedConfigRepeatsTheRun(t *testing.T) {
	p := newProject(t)
	first := p.run("studies.B.clinical=B/clinical.tsv", "survival.horizons=", "studies.A.holdout={fraction: 0.4}", "seed=9")
	resolved := filepath.Join(first.dir, "config.resolved.yaml")
	expectText(t, first.files("config.resolved.yaml")["config.resolved.yaml"], "log: log2p1", "samples: columns", "ties: efron", "type: numeric", "horizons:", "seed: 9")
	again := run(t, resolved)
	expectSameFiles(t, first, again, "cox", "concordance", "scores", "imput", "brier", "model/", "exclusions", "screen")

	p.edit("C/clinical.tsv", func(g grid) grid { return g[:len(g)-1] })
	inPlace, err := Run(t.Context(), Options{Config: resolved})
	must(t, err)
	expectText(t, fmt.Sprint(inPlace.Warnings), "1 input changed", filepath.Join("C", "clinical.tsv"))
}
