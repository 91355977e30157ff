package simulate

import (
	"fmt"
	"math"
	"strings"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/fault"
)

// An Experiment is a list of settings, each run on every replicate.
type Experiment struct {
	Name       string
	Summary    string
	Replicates int // the default

	xLabel     string
	logX, logY bool
	settings   []setting
}

// A setting is one row of an experiment's table and one point of its figure.
type setting struct {
	layout
	spectrum
	estimator
	label  string // what sets it apart in its experiment, but for the method
	x      float64
	series string // a colour in the figure
	dashes string // if not empty, what a dashed line stands for

	// The paper's relative spectral and Frobenius loss, where it prints them.
	published []float64
}

// An estimator is a method of package impute; the threshold and c are for smc alone.
type estimator struct {
	method    string
	threshold impute.Threshold
	c         float64
}

var (
	rowSMC    = estimator{"smc", impute.Row, 2}
	columnSMC = estimator{"smc", impute.Column, 2}
	nnm       = estimator{method: "nnm"}
	auto      = estimator{method: "auto"}
)

const alphaLabel = "Decay rate α of the singular values"

// Experiments lists the studies of the paper's section 4 and its supplement. The
// paper gives the range of each grid but mostly not its points, which are ours.
func Experiments() []Experiment {
	return []Experiment{
		{
			Name: "gap", Summary: "a gap g after r equal singular values",
			Replicates: 200, xLabel: "Gap ratio g", logY: true, settings: gapSettings(),
		},
		{
			Name: "threshold", Summary: "the threshold's constant c, at several rates of decay",
			Replicates: 200, xLabel: "Threshold constant c", logY: true, settings: thresholdSettings(),
		},
		{
			Name: "row-column", Summary: "row against column thresholding in a wide matrix",
			Replicates: 200, xLabel: "Observed rows m1", logY: true,
			settings: sizeSettings(300, 3000, []int{10, 20, 40, 60, 100, 150}, rowSMC, columnSMC),
		},
		{
			Name: "nnm", Summary: "SMC against nuclear norm minimisation and auto",
			Replicates: 200, xLabel: alphaLabel, logY: true, settings: nnmSettings(),
		},
		{
			Name: "table1", Summary: "the paper's Table 1, at the size of its ovarian cancer data",
			Replicates: 200, xLabel: alphaLabel, settings: table1Settings(),
		},
		{
			Name: "sizes", Summary: "the numbers of observed rows and columns, m1 and m2",
			Replicates: 200, xLabel: "Observed rows m1", logY: true,
			settings: sizeSettings(1000, 1000, []int{10, 50, 90, 130, 170, 210}, rowSMC),
		},
		{
			Name: "ratio", Summary: "the share of observed rows m1/p1, up to p1 = 100,000",
			Replicates: 20, xLabel: "Rows p1", logX: true, logY: true, settings: ratioSettings(),
		},
	}
}

// Named returns the experiment of that name.
func Named(name string) (Experiment, error) {
	var names []string
	for _, e := range Experiments() {
		if e.Name == name {
			return e, nil
		}
		names = append(names, e.Name)
	}
	return Experiment{}, fault.Errorf("unknown experiment %q; write one of %s", name, strings.Join(names, ", "))
}

func gapSettings() (settings []setting) {
	for _, r := range []int{4, 12, 20} {
		for g := 1.0; g <= 10; g++ {
			settings = append(settings, setting{
				layout: layout{1000, 1000, 50, 50}, spectrum: spectrum{alpha: 1, ones: r, gap: g}, estimator: rowSMC,
				label: fmt.Sprintf("r = %d, g = %g", r, g), x: g, series: fmt.Sprintf("r = %d", r),
			})
		}
	}
	return settings
}

func thresholdSettings() (settings []setting) {
	for _, alpha := range []float64{0.3, 0.5, 0.7, 1, 1.5, 2} {
		for _, c := range []float64{1, 1.5, 2, 2.5, 3, 4, 5, 6} {
			settings = append(settings, setting{
				layout: layout{1000, 1000, 50, 50}, spectrum: decay(alpha), estimator: estimator{"smc", impute.Row, c},
				label: fmt.Sprintf("α = %g, c = %g", alpha, c), x: c, series: fmt.Sprintf("α = %g", alpha),
			})
		}
	}
	return settings
}

func sizeSettings(p1, p2 int, sizes []int, estimators ...estimator) (settings []setting) {
	for _, m2 := range sizes {
		for _, m1 := range sizes {
			for _, e := range estimators {
				s := setting{
					layout: layout{p1, p2, m1, m2}, spectrum: decay(1), estimator: e,
					label: fmt.Sprintf("m2 = %d, m1 = %d, by %v", m2, m1, e.threshold), x: float64(m1), series: fmt.Sprintf("m2 = %d", m2),
				}
				if e.threshold == impute.Column {
					s.dashes = "dashed: column thresholding; solid: row"
				}
				settings = append(settings, s)
			}
		}
	}
	return settings
}

func nnmSettings() (settings []setting) {
	dashes := map[int]string{100: "dashed: m1 = m2 = 100; solid: 50"}
	for _, alpha := range []float64{0.6, 0.8, 1, 1.25, 1.5, 2} {
		for _, m := range []int{50, 100} {
			for _, e := range []estimator{rowSMC, auto, nnm} {
				settings = append(settings, setting{
					layout: layout{500, 500, m, m}, spectrum: decay(alpha), estimator: e,
					label: fmt.Sprintf("α = %g, m1 = m2 = %d", alpha, m), x: alpha, series: e.method, dashes: dashes[m],
				})
			}
		}
	}
	return settings
}

func table1Settings() (settings []setting) {
	for _, row := range []struct {
		alpha     float64
		estimator estimator
		published []float64
	}{
		{0.8777, rowSMC, []float64{0.1253, 0.2879}},
		{0.8777, auto, nil},
		{0.8777, nnm, []float64{0.4614, 0.6122}},
		{1, rowSMC, []float64{0.0732, 0.1794}},
		{1, auto, nil},
		{1, nnm, []float64{0.4543, 0.5671}},
	} {
		settings = append(settings, setting{
			layout: layout{1148, 1225, 230, 426}, spectrum: decay(row.alpha), estimator: row.estimator,
			label: fmt.Sprintf("α = %g", row.alpha), x: row.alpha, series: row.estimator.method, published: row.published,
		})
	}
	return settings
}

func ratioSettings() (settings []setting) {
	for _, p1 := range []int{100, 300, 1000, 3000, 10_000, 100_000} {
		for _, share := range []float64{4, 12, 20, 28, 36} {
			m1 := int(math.Round(float64(p1) / share))
			settings = append(settings, setting{
				layout: layout{p1, 1000, m1, 50}, spectrum: decay(1), estimator: rowSMC,
				label: fmt.Sprintf("p1 = %d, m1 = %d", p1, m1), x: float64(p1), series: fmt.Sprintf("m1/p1 = 1/%g", share),
			})
		}
	}
	return settings
}
