package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/integrate/integrate/internal/chart"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/results"
)

const (
	listedFeatures = 6000 // rows of the searchable tables, over all assays
	visibleRows    = 10   // what the page shows of one before its script runs
)

func (r *runPage) features(assay results.Assay) {
	if len(assay.Features) == 0 {
		return
	}
	r.featureHistogram(assay)
	several := slices.ContainsFunc(assay.Features, func(f results.FeatureAccuracy) bool { return f.Cohort != assay.Features[0].Cohort })
	text := columns("Feature")
	if several {
		text = append(text, "Cohort")
	}
	t := newTable("Accuracy of each "+assay.Name+" feature", text, "R²", "Correlation")
	listed := bestFeatures(assay.Features, max(visibleRows, listedFeatures/len(r.run.Assays)))
	for i, f := range listed {
		names := []any{chart.Printable(f.Feature), chart.Printable(cohortName(f.Cohort))}[:len(text)]
		t.Data = append(t.Data, append(slices.Clone(names), rounded(f.R2), rounded(f.Correlation)))
		if i < visibleRows {
			t.add(append(names, three(f.R2), three(f.Correlation))...)
		}
	}
	r.table(t, "Rely on an imputed feature only as far as its held-out R² is above 0.",
		when(len(listed) < len(assay.Features), fmt.Sprintf("Only the best %s of %s rows are here; features.tsv has them all.",
			words.Number(len(listed)), words.Number(len(assay.Features)))))
}

// bestFeatures returns at most n, by falling R² and with undefined ones last. It never sorts them all: they may be 485,000.
func bestFeatures(features []results.FeatureAccuracy, n int) []results.FeatureAccuracy {
	var best []results.FeatureAccuracy
	cut := func() {
		slices.SortStableFunc(best, func(a, b results.FeatureAccuracy) int { return cmp.Compare(b.R2, a.R2) })
		best = best[:min(n, len(best))]
	}
	full := false
	for _, f := range features {
		if full && !cmp.Less(best[n-1].R2, f.R2) {
			continue
		}
		if best = append(best, f); len(best) == 2*n {
			cut()
			full = true
		}
	}
	cut()
	return best
}

// rounded is a number for JSON, which has no NaN.
func rounded(x float64) any {
	if !finite(1000 * x) {
		return nil
	}
	return math.Round(1000*x) / 1000
}

// histogram counts R² in bins of 0.025 from −1 to 1. Lower values go into the first.
type histogram [80]float64

func (h *histogram) edge(bin int) float64 { return 2*float64(bin)/float64(len(h)) - 1 }

func (h *histogram) add(r2 float64) {
	h[min(int((min(max(r2, -1), 1)+1)*float64(len(h))/2), len(h)-1)]++
}

// outline traces the bins from the first that is filled to the last.
func (h *histogram) outline() (xs, ys []float64) {
	from, to := slices.IndexFunc(h[:], func(n float64) bool { return n > 0 }), len(h)
	for h[to-1] == 0 {
		to--
	}
	xs, ys = []float64{h.edge(from)}, []float64{0}
	for bin := from; bin < to; bin++ {
		xs, ys = append(xs, h.edge(bin), h.edge(bin+1)), append(ys, h[bin], h[bin])
	}
	return append(xs, h.edge(to)), append(ys, 0)
}

func (r *runPage) featureHistogram(assay results.Assay) {
	var cohorts []string
	histograms := map[string]*histogram{}
	lowest, skipped := 0.0, 0
	for _, f := range assay.Features {
		if math.IsNaN(f.R2) {
			skipped++
			continue
		}
		if histograms[f.Cohort] == nil {
			cohorts, histograms[f.Cohort] = append(cohorts, f.Cohort), &histogram{}
		}
		histograms[f.Cohort].add(f.R2)
		lowest = min(lowest, f.R2)
	}
	if len(cohorts) == 0 {
		return
	}
	p := chart.New("", "Held-out R² of a feature", "Features")
	p.Y.Tick.Marker = chart.LinearTicks{Most: 5, Whole: true}
	p.MarginY = 0
	p.Vertical(0, "")
	drawing := chart.Figure{Title: "Spread of accuracy over " + assay.Name + " features", Panels: []chart.Panel{p}, Columns: 1, Height: 200}
	for _, cohort := range cohorts {
		xs, ys := histograms[cohort].outline()
		line := chart.Stroke(r.glyph(cohort).Color, 1.4)
		p.Band(xs, make([]float64, len(xs)), ys, line.Color)
		p.Line(xs, ys, line)
		p.IncludeY(1.05 * slices.Max(ys))
		if len(cohorts) > 1 {
			drawing.Legend = append(drawing.Legend, chart.Key{Label: cohortName(cohort), Line: line})
		}
	}
	r.figure("features-"+assay.Name, drawing,
		fmt.Sprintf("Features right of the dashed line are imputed by %s better than by their mean.", assay.Method),
		when(lowest < -1, "Values below −1 are counted in the first bin."),
		when(skipped > 0, fmt.Sprintf("R² is not defined for %s, which the figure leaves out.", words.Number(skipped))))
}
