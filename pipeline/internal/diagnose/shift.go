package diagnose

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/plan"
	"github.com/integrate/integrate/pipeline/internal/results"
)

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

// Shifts compares the inputs of each cohort in which an assay is imputed with its donors'.
// What the warnings say of a difference depends on the method.
func Shifts(d *plan.Design, assay, method string) (all []results.Shift, warnings []string, err error) {
	for _, k := range d.LinksOf(assay) {
		link := d.Links[k]
		if !link.HasDonors() {
			continue
		}
		recipients := pick.Where(link.Recipients, func(i int) bool { return d.LinksTo(i, assay)[0] == k })
		donors, err := d.At(link.Donors).Stack(link.Inputs...)
		if err != nil {
			return nil, nil, err
		}
		usual := extentOf(donors)
		for _, c := range d.At(recipients) {
			inputs, err := c.Take(link.Inputs...)
			if err != nil {
				return nil, nil, err
			}
			shift := shiftOf(inputs, usual)
			// A sample like the donors is as likely as each of them to be the least or the largest.
			shift.Cohort, shift.Expected = c.Name, 2/float64(donors.RawMatrix().Rows+1)
			all = append(all, shift)
		}
	}
	return all, warnOfShifts(assay, method, all), nil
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

func warnOfShifts(assay, method string, shifts []results.Shift) (warnings []string) {
	for _, s := range shifts {
		otherSpread := s.Spread < 0.5 || s.Spread > 2
		switch {
		case method == (impute.Auto{}).Name():
			// It cuts off what is far out, and rescales. A missing log is what it cannot undo.
			if otherSpread {
				warnings = append(warnings, fmt.Sprintf("cohort %s's anchors have %.2f times the spread of the %s donors'; auto brings them to the donors' scale, but check that both are on a log scale",
					s.Cohort, s.Spread, assay))
			}
		case s.Outside > 0.05+2*s.Expected:
			warnings = append(warnings, fmt.Sprintf("%s of cohort %s's anchor values lie outside the range of the %s donors (%s is expected), so its imputed values are extrapolated; check its log, or try scale: true or method auto",
				words.Percent(s.Outside), s.Cohort, assay, words.Percent(s.Expected)))
		case otherSpread:
			warnings = append(warnings, fmt.Sprintf("cohort %s's anchors have %.2f times the spread of the %s donors', and its imputed values scale with that; check its log, or try scale: true or method auto",
				s.Cohort, s.Spread, assay))
		}
	}
	return warnings
}
