package report

import (
	"fmt"
	"math"
	"math/rand/v2"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/survival"
)

// withAssociations invents some, in the order of their p-values. The second feature's name is markup.
func withAssociations(features int) *results.Run {
	random := rand.New(rand.NewPCG(3, 4))
	a := results.Associations{Assay: "mirna", Imputed: true, Ranked: pick.All(features)}
	a.Cohorts = []results.AssociatedCohort{
		{Name: "North", Patients: 120, Events: 60, Trust: math.NaN()},
		{Name: "South", Imputed: true, Patients: 120, Events: 70, Trust: 0.8},
		{Name: "East", Imputed: true, Patients: 12, Events: 3, Trust: math.NaN(), Reason: "too few events"},
	}
	for j := range features {
		z, se := 6*(1-float64(j)/float64(features)), 0.08+0.04*random.Float64()
		estimate := survival.Estimate{Value: math.Copysign(z*se, random.NormFloat64()), SE: se}
		p := survival.NormalP(z)
		a.Features = append(a.Features, results.Association{
			Feature: fmt.Sprint("cg", j), Patients: 120, Worth: 30, R2: 0.4, I2: 12,
			Finding:  results.Finding{Estimate: estimate, P: p, Q: min(1, 3*p)},
			Measured: results.Finding{Estimate: estimate, P: p, Q: min(1, 30*p)},
		})
	}
	a.Features[1].Feature = markup
	for j, f := range a.Features[:2] {
		a.Leading = append(a.Leading, results.CohortEstimates{
			Feature: j, DonorsImputed: f.Estimate,
			Measured: []results.CohortEstimate{{Cohort: "North", Estimate: f.Estimate}},
			Imputed:  []results.CohortEstimate{{Cohort: "South", Estimate: f.Estimate}},
		})
	}
	run := ordinary.run()
	run.Associations = []results.Associations{a}
	return run
}

func TestManyAssociationsGiveASmallSection(t *testing.T) {
	without, _ := render(t, ordinary.run())
	page, files := render(t, withAssociations(400_000))
	holds(t, page, true, "Only the first 2,000 of 400,000", "Do not test the values in integrated/",
		"too few events", "Chen and Chen")
	if added := len(page) - len(without); added > 350_000 || files["figures/associations.svg"] == nil {
		t.Errorf("the section adds %d bytes, or lacks its volcano plot", added)
	}
}

func TestNoAssociationsAreExplained(t *testing.T) {
	run := ordinary.run()
	run.Associations = []results.Associations{{Assay: "mirna", Imputed: true, Features: []results.Association{
		{Feature: "a", Reason: "no patient has an outcome", GeneSignature: survival.Estimate{Value: 1, SE: 1}},
	}}}
	page, files := render(t, run)
	holds(t, page, true, "No mirna feature has an estimate (no patient has an outcome)", "a gene signature’s")
	if files["figures/associations.svg"] != nil {
		t.Error("there is a volcano plot of nothing")
	}
}

func TestTheScriptShowsAssociationsAsThePageDoes(t *testing.T) {
	ctx := startBrowser(t)
	run := withAssociations(30)
	page, _ := render(t, run)
	file := filepath.Join(t.TempDir(), "report.html")
	if err := os.WriteFile(file, []byte(page), 0o600); err != nil {
		t.Fatal(err)
	}
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(file), "/")}
	if err := chromedp.Do(ctx, chromedp.EmulateViewport(400, 800), chromedp.Navigate(address.String())); err != nil {
		t.Fatal(err)
	}
	const script = `[...document.querySelectorAll(".live:has([data-formats^=p]) td")].map((cell) => cell.textContent)
		.concat(String(document.documentElement.scrollWidth))`
	got, err := chromedp.Run(ctx, chromedp.Evaluate[[]string](script))

	r := &runPage{run: run}
	r.section("")
	r.associationTable(run.Associations[0])
	cells := pick.Flat(r.Sections[0].Blocks[0].Table.Rows, func(r row) []cell { return r.cells })
	want := append(pick.Each(cells, func(c cell) string { return c.Text }), "400")
	if err != nil || !slices.Equal(got, want) || want[1] != "2.0e-9" {
		t.Errorf("got the cells and page width %q (%v), want %q", got, err, want)
	}
}
