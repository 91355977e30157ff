package pipeline

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestASeparatingScoreIsPenalisedNotDropped(t *testing.T) {
	p := newProject(t)
	set := []string{"survival.covariates=", "survival.score={column: age}"}
	for _, study := range []string{"A", "B", "C"} { // without tied events nothing keeps the estimate finite
		p.edit(study+"/clinical.tsv", func(g grid) grid {
			for i, row := range g[1:] {
				row[1], row[3] = fmt.Sprint(10*i+10), fmt.Sprint(200-i)
			}
			return g
		})
	}
	done := p.run(set...)
	expectText(t, fmt.Sprint(done.Warnings), "the integrated model is fitted with a ridge penalty of 1")
	expectSameFiles(t, done, p.run(append(set, "survival.ridge=1")...), "scores.tsv")
	for _, c := range done.table("concordance.tsv").column("c_base") {
		if number(t, c) < 1-1e-12 {
			t.Fatalf("a score that orders the times exactly has a C of %s", c)
		}
	}
	if got := done.table("cox.tsv").column("ridge")[0]; got != "1" {
		t.Errorf("the penalty is noted as %s", got)
	}
}

func TestAFewUnmeasuredSamplesDoNotTrainTheHoldoutsModel(t *testing.T) {
	crossValidated := func(unmeasured int) grid {
		p := newProject(t)
		p.edit("A/mrna.tsv", func(g grid) grid { return g.transposed()[:91+unmeasured].transposed() })
		done := p.run("studies.B=", "studies.C=", "survival.covariates=", "impute.method=ridge")
		expectText(t, done.Summary, "out of sample (cross-validated)")
		return done.table("concordance.tsv").where("fit", "cross-validated")
	}
	alone := crossValidated(0)
	for _, unmeasured := range []int{1, 4} {
		expectRows(t, "concordance.tsv", crossValidated(unmeasured), alone, 1e-9)
	}
}

func TestFewEventsAreAWarning(t *testing.T) {
	p := newProject(t)
	p.edit("B/clinical.tsv", func(g grid) grid {
		for _, row := range g.where("event", "1")[5:] {
			row[2] = "0"
		}
		return g
	})
	p.edit("A/mrna.tsv", func(g grid) grid { return g.transposed()[:91].transposed() })
	done := p.run("studies.A.holdout=", "studies.C=", "survival.covariates=")
	expectText(t, fmt.Sprint(done.Warnings), "only 4 events for 3 terms")
}

func TestConstantTargetsAreExplained(t *testing.T) {
	p := newProject(t)
	p.edit("A/mirna.tsv", func(g grid) grid {
		for _, row := range g[1:] {
			copy(row[1:], slices.Repeat([]string{"5"}, len(row)))
		}
		return g
	})
	done := p.run("impute.method=auto")
	expectText(t, done.Summary, "could not be measured: the measured values do not vary")
	if strings.Contains(done.Summary, "NaN") {
		t.Error(done.Summary)
	}
}

func TestAnImputationShrunkToNothingPrintsNoInfinity(t *testing.T) {
	p, random := newProject(t), rand.New(rand.NewPCG(1, 2))
	p.edit("A/mirna.tsv", func(g grid) grid {
		for _, row := range g[1:] {
			for j := range row[1:] {
				row[j+1] = fmt.Sprint(random.Float64() / 1e4)
			}
		}
		return g
	})
	if text := p.run("impute.method=ridge", "survival.screen_p=1").Summary; strings.Contains(text, "+Inf") || !strings.Contains(text, ">9999") {
		t.Error(text)
	}
}

func TestAComparedMethodWithNoModelStopsNothing(t *testing.T) {
	done := newProject(t).run("survival.score=none", "survival.covariates=", "impute.compare=[mean, ridge]")
	expectText(t, fmt.Sprint(done.Warnings), "mean is left out of the comparison")
	if got := slices.Compact(done.table("comparison.tsv").column("method")); !slices.Equal(got, []string{"smc", "ridge"}) {
		t.Errorf("compared %v", got)
	}
}
