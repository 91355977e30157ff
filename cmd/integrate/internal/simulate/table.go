package simulate

import (
	"fmt"
	"io"
	"slices"
	"text/tabwriter"

	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/table"
)

var lossColumns = [lossCount]string{"spectral", "frobenius", "relative_spectral", "relative_frobenius"}

// WriteTSV writes a row for each setting, in full precision.
func (r *Result) WriteTSV(w io.Writer) error {
	header := []string{"p1", "p2", "m1", "m2", "alpha", "r", "gap", "method", "threshold", "c", "replicates", "no_rank", "mean_rank"}
	for _, loss := range lossColumns {
		header = append(header, loss, loss+"_se")
	}
	if r.hasPublished() {
		header = append(header, "paper_relative_spectral", "paper_relative_frobenius")
	}
	out := table.NewWriter(w, header...)
	for _, row := range r.rows {
		out.Row(row.cells()[:len(header)]...)
	}
	return out.Flush()
}

// cells has nil for what does not apply to the row.
func (r row) cells() []any {
	var ones, gap, threshold, c, paperSpectral, paperFrobenius any
	if r.ones > 0 {
		ones, gap = r.ones, r.gap
	}
	if r.c > 0 {
		threshold, c = r.threshold.String(), r.c
	}
	if r.published != nil {
		paperSpectral, paperFrobenius = r.published[0], r.published[1]
	}
	cells := []any{r.p1, r.p2, r.m1, r.m2, r.alpha, ones, gap, r.method, threshold, c, r.replicates, r.noRank, r.meanRank}
	for _, loss := range r.losses {
		cells = append(cells, loss.mean, loss.se)
	}
	return append(cells, paperSpectral, paperFrobenius)
}

func (r *Result) hasPublished() bool {
	return slices.ContainsFunc(r.rows, func(r row) bool { return r.published != nil })
}

// Print writes the relative losses for a reader, beside the paper's where it gives them.
func (r *Result) Print(w io.Writer) error {
	fmt.Fprintf(w, "Mean relative loss (standard error): %s\n\n", r.experiment.Summary)
	out := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprint(out, "setting\tmethod\treplicates\trank\tspectral\tFrobenius")
	if r.hasPublished() {
		fmt.Fprint(out, "\tin the paper")
	}
	noRank := 0
	for _, row := range r.rows {
		fmt.Fprintf(out, "\n%s\t%s\t%d\t%.1f\t%v\t%v", row.label, row.method, row.replicates, row.meanRank,
			row.losses[relativeSpectral], row.losses[relativeFrobenius])
		if row.published != nil {
			fmt.Fprintf(out, "\t%.4f / %.4f", row.published[0], row.published[1])
		} else if r.hasPublished() {
			fmt.Fprint(out, "\t-")
		}
		noRank += row.noRank
	}
	fmt.Fprintln(out)
	if noRank > 0 {
		fmt.Fprintf(out, "\nSMC found no rank in %s. As in the paper, its estimate is then zero: a relative loss of 1.\n", words.Count(noRank, "fit"))
	}
	return out.Flush()
}

func (a average) String() string {
	return fmt.Sprintf("%#.4g (%s)", a.mean, words.Figure("%.2g", a.se))
}
