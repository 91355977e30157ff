package pipeline

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/results"
)

// Pictures are drawn from at most about this many samples and anchors.
const drawnSamples, drawnAnchors = 1500, 1000

// extent is each feature's range and spread among some centred samples.
type extent struct{ least, most, spread []float64 }

func extentOf(x *mat.Dense) extent {
	rows, columns := x.Dims()
	e := extent{make([]float64, columns), make([]float64, columns), make([]float64, columns)}
	for i := range rows {
		for j, value := range x.RawRowView(i) {
			if value < e.least[j] {
				e.least[j] = value
			} else if value > e.most[j] {
				e.most[j] = value
			}
			e.spread[j] += value * value
		}
	}
	for j, squares := range e.spread {
		e.spread[j] = math.Sqrt(squares / float64(max(rows-1, 1)))
	}
	return e
}

// shifts compares the anchors of each cohort in which an assay is imputed with its donors'.
func shifts(design *cohort.Design, assay string) ([]results.Shift, error) {
	donors := design.Cohorts.With(results.Donor, assay)
	stacked, err := donors.StackAnchors()
	if err != nil {
		return nil, err
	}
	usual := extentOf(stacked)
	var all []results.Shift
	for _, c := range design.Cohorts.Imputed(assay) {
		anchors, err := c.Anchors()
		if err != nil {
			return nil, err
		}
		shift := shiftOf(anchors, usual)
		// A sample like the donors is as likely as each of them to be the least or the largest.
		shift.Cohort, shift.Expected = c.Name, 2/float64(donors.Rows()+1)
		all = append(all, shift)
	}
	return all, nil
}

func shiftOf(anchors *mat.Dense, usual extent) results.Shift {
	rows, columns := anchors.Dims()
	outside := 0
	for i := range rows {
		for j, value := range anchors.RawRowView(i) {
			if value < usual.least[j] || value > usual.most[j] {
				outside++
			}
		}
	}
	var ratios []float64
	for j, spread := range extentOf(anchors).spread {
		if usual.spread[j] > 0 {
			ratios = append(ratios, spread/usual.spread[j])
		}
	}
	shift := results.Shift{Outside: float64(outside) / float64(rows*columns), Spread: math.NaN()}
	if slices.Sort(ratios); len(ratios) > 0 {
		shift.Spread = ratios[len(ratios)/2]
	}
	return shift
}

func warnOfShifts(assay results.Assay) (warnings []string) {
	for _, s := range assay.Shifts {
		switch {
		case s.Outside > 0.05+2*s.Expected:
			warnings = append(warnings, fmt.Sprintf("%s of cohort %s's anchor values lie outside the range of the %s donors (%s is expected), so its imputed values are extrapolated; check its log, or try scale: true",
				words.Percent(s.Outside), s.Cohort, assay.Name, words.Percent(s.Expected)))
		case s.Spread < 0.5 || s.Spread > 2:
			warnings = append(warnings, fmt.Sprintf("cohort %s's anchors have %.2f times the spread of the %s donors', and its imputed values scale with that; check its log, or try scale: true",
				s.Cohort, s.Spread, assay.Name))
		}
	}
	return warnings
}

// projections place a selection of samples on the first two anchor components, before and after centring.
func projections(design *cohort.Design) (before, after results.Projection, err error) {
	columns := evenly(len(design.Anchors), drawnAnchors)
	var raw, centred []float64
	var names []string
	for _, c := range design.Cohorts {
		anchors, err := c.Anchors()
		if err != nil {
			return before, after, err
		}
		for _, i := range evenly(len(c.Samples), max(20, drawnSamples*len(c.Samples)/design.Cohorts.Rows())) {
			names = append(names, c.Name)
			for _, j := range columns {
				value := anchors.At(i, j)
				raw, centred = append(raw, c.Centre.Undo(j, value)), append(centred, value)
			}
		}
	}
	if before, err = leadingPlane(mat.NewDense(len(names), len(columns), raw), names); err == nil {
		after, err = leadingPlane(mat.NewDense(len(names), len(columns), centred), names)
	}
	return before, after, err
}

func leadingPlane(x *mat.Dense, cohorts []string) (p results.Projection, err error) {
	cohort.CentreOf(x, false).Apply(x)
	data := x.RawMatrix().Data
	u, s, _, err := linalg.Leading(x, 2)
	if err != nil || len(s) < 2 || s[0] == 0 {
		return p, err
	}
	total := linalg.Dot(data, data)
	p.Explained = [2]float64{s[0] * s[0] / total, s[1] * s[1] / total}
	for i, name := range cohorts {
		p.Points = append(p.Points, results.Point{Cohort: name, X: s[0] * u.At(i, 0), Y: s[1] * u.At(i, 1)})
	}
	return p, nil
}

// evenly picks up to most of the positions below n.
func evenly(n, most int) []int {
	picked := make([]int, min(n, most))
	for i := range picked {
		picked[i] = i * n / len(picked)
	}
	return picked
}

// agreement sets imputed against measured components in the holdouts: those of
// the survival model, or without one the leading two of all the donors' features.
func agreement(design *cohort.Design, assay model.Assay) ([]results.Agreement, error) {
	holdouts := design.Cohorts.With(results.Holdout, assay.Name)
	if len(holdouts) > 0 && assay.Loadings == nil {
		donors := design.Cohorts.With(results.Donor, assay.Name).StackMeasured(assay.Name)
		loadings, err := principalComponents(donors, evenly(len(assay.Features), len(assay.Features)), 2)
		if err != nil {
			return nil, err
		}
		assay = withComponents(assay, loadings)
	}
	if len(holdouts) == 0 || assay.Loadings == nil {
		return nil, nil
	}
	anchors, err := holdouts.StackAnchors()
	if err != nil {
		return nil, err
	}
	values, err := assay.Imputer.Predict(anchors)
	if err != nil {
		return nil, err
	}
	imputed, measured := linalg.Mul(values, assay.Loadings), linalg.Mul(holdouts.StackMeasured(assay.Name), assay.Loadings)
	var names []string
	for _, c := range holdouts {
		names = append(names, slices.Repeat([]string{c.Name}, len(c.Samples))...)
	}
	all := make([]results.Agreement, len(assay.Components))
	for k, component := range assay.Components {
		x, y := mat.Col(nil, k, measured), mat.Col(nil, k, imputed)
		all[k] = results.Agreement{Component: component, Correlation: stat.Correlation(x, y, nil)}
		for _, i := range evenly(len(names), drawnSamples) {
			all[k].Points = append(all[k].Points, results.Point{Cohort: names[i], X: x[i], Y: y[i]})
		}
	}
	return all, nil
}
