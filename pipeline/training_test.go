package pipeline

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

// renamed gives a matrix's samples other ids.
func renamed(g grid) grid {
	for j := 1; j < len(g[0]); j++ {
		g[0][j] = fmt.Sprint("new", j)
	}
	return g
}

func TestPredictRecognisesAnyTrainingPatient(t *testing.T) {
	p := newProject(t)
	done := p.run()
	saved := strings.Join([]string{done.files("model/")["model/model.json"], done.files("model/")["model/patients.bin"]}, "")
	for _, id := range readGrid(t, p.path("B/mrna.tsv"))[0][1:] {
		if strings.Contains(saved, id) {
			t.Errorf("the model names %s", id)
		}
	}
	logged := mapValues(t, func(_, _ int, x float64) float64 { return math.Round(100*math.Log2(x+1)) / 100 })
	for _, c := range []struct {
		study, centreAs string
		change          func(grid) grid
		want            string
	}{
		{"A", "", renamed, "trained the model in cohorts A"},
		{"B", "", func(g grid) grid { return renamed(logged(g)) }, "45 of its 45 patients"},
		{"B", "", func(g grid) grid { return slices.Delete(g.transposed(), 1, 2).transposed() }, "44 of its 44 patients"},
		{"C", "C", func(g grid) grid { return renamed(g.only("feature", "C07")) }, "1 of its 1 patient (new1) trained the model in cohort C"},
	} {
		c.change(readGrid(t, p.path(c.study+"/mrna.tsv"))).write(t, p.path("new.tsv"))
		got := predict(t, PredictOptions{Model: done.dir, Path: p.path("new.tsv"), CentreAs: c.centreAs})
		expectText(t, fmt.Sprint(got.Warnings), c.want)
	}
}

func TestOtherPatientsWithTheSameIDsAreExternal(t *testing.T) {
	p := newProject(t)
	done := p.run("studies.B=")
	theirs := readGrid(t, p.path("C/mrna.tsv"))[0]
	p.edit("B/mrna.tsv", func(g grid) grid {
		copy(g[0], theirs)
		return g
	})
	got := predict(t, PredictOptions{Model: done.dir, Path: p.path("B/mrna.tsv"), Clinical: p.path("C/clinical.tsv")})
	expectText(t, got.Summary, "Out of sample (external)", "had 40 of these ids too")
	if warnings := fmt.Sprint(got.Warnings); strings.Contains(warnings, "trained") {
		t.Error(warnings)
	}
}

func TestALogTooManyOrTooFewIsRefused(t *testing.T) {
	logged := mapValues(t, func(_, _ int, x float64) float64 { return math.Log2(x + 1) })
	unlogged := mapValues(t, func(_, _ int, x float64) float64 { return math.Exp2(x) })
	for _, c := range []struct {
		study, normalise string
		change           func(grid) grid
		want             string
	}{
		{"B", "tmm", logged, "look logged"},
		{"B", "cpm", logged, "look logged"},
		{"B", "none", logged, "look logged"},
		{"C", "none", unlogged, "look unlogged"},
		{"B", "rank", logged, "<nil>"}, // ranks are the same on either scale
		{"C", "quantile", unlogged, "<nil>"},
	} {
		p := newProject(t)
		done := p.run("studies." + c.study + ".assays.mrna.normalise=" + c.normalise)
		whole := readGrid(t, p.path(c.study+"/mrna.tsv"))
		for _, samples := range []int{1, 20} {
			options := PredictOptions{Model: done.dir, Assay: "mrna", Path: p.path("new.tsv"), CentreAs: c.study, Out: p.path("out")}
			some := whole.transposed()[:1+samples].transposed()
			some.write(t, options.Path)
			if warnings := fmt.Sprint(predict(t, options).Warnings); strings.Contains(warnings, "scale") {
				t.Errorf("%s as it was: %s", c.normalise, warnings)
			}
			c.change(some).write(t, options.Path)
			_, err := Predict(t.Context(), options)
			expectText(t, fmt.Sprint(err), c.want)
		}
	}
}
