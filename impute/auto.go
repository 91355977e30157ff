package impute

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/pick"
)

// Auto is the most accurate method that the package has, and so its numbers may
// change between releases. It is ridge regression made fit for real studies:
//
//   - anchors are standardised, and outliers in anchors and targets are pulled in;
//   - a donor that the others predict badly counts for less;
//   - each target has its own penalty, and may follow a single anchor closely, as
//     a miRNA does its host gene;
//   - where that beats the mean by no more than chance, it gives the mean.
//
// It learns from the donors alone, and fits an intercept if they are not centred.
// Use [Model.Adapt] before predicting a cohort from another study.
type Auto struct {
	Seed uint64 // of the cells that [CompleteScattered] hides; Fit draws nothing at random
}

// Name returns "auto".
func (Auto) Name() string { return "auto" }

// Fit returns the fitted model, whose rank is 0 or 1 if it gives the mean.
func (a Auto) Fit(p *Problem) (*Model, error) {
	l, err := p.autoFit()
	onlyIntercept := errors.Is(err, errFlatAnchors) && !p.centred()
	if err != nil && !onlyIntercept {
		return nil, err
	}
	if onlyIntercept || !l.signal {
		model, err := Mean{}.Fit(p)
		model.Method = a.Name()
		model.Explanation = fmt.Sprintf("Among the %d donors the anchors predict the targets no better than chance. %s", p.donors, model.Explanation)
		return model, err
	}
	m, likely := l.model()
	followed := pick.Distinct(pick.Each(m.effects, func(e directEffect) int { return e.anchor }))
	return &Model{
		Method: a.Name(), Rank: min(len(l.squares)+len(followed), p.anchors, p.targets),
		Explanation: l.explain(likely), mapping: m,
	}, nil
}

// model fits every target, and counts those that very probably follow one anchor.
func (l *learner) model() (m autoMap, likely int) {
	d, targets := l.donors, len(l.candidates)
	linear, means := linearMap{l.left, mat.NewDense(len(l.squares), targets, nil)}, mat.NewDense(1, targets, nil)
	if linear.left == nil {
		linear.left = linalg.Mul(d.anchors.T(), l.dual)
	}
	panels := make([]fittedPanel, (targets+panelWidth-1)/panelWidth)
	parallel.Ranges(targets, panelWidth, func(from, to int) {
		panel := l.fit(from, to)
		linalg.Columns(linear.right, from, to).Copy(panel.right)
		copy(means.RawRowView(0)[from:], panel.means)
		panels[from/panelWidth] = fittedPanel{effects: panel.effects, likely: panel.likely}
	})
	var effects []directEffect
	for _, panel := range panels {
		effects, likely = append(effects, panel.effects...), likely+panel.likely
	}
	m = autoMap{directMap: newDirectMap(linear, effects), scaling: d.scaling, reference: d.reference, likeness: 1}
	shares := slices.Clone(l.squares)
	floats.Scale(1/floats.Sum(shares), shares)
	m.reference.coherence, m.reference.donors = floats.Dot(shares, shares), len(l.weighting.weights)
	if d.targetLimits != nil {
		m.freedom = floats.Sum(l.weighting.weights) * l.dimension() / float64(len(l.weighting.weights))
	}
	if !d.centred {
		_, centre := l.weighting.apply(d.anchors)
		m.scaling, m.means = scaling{linalg.Copy(d.scaling.table)}, means
		m.scaling.subtract(centre)
	}
	return m, likely
}

func (l *learner) explain(likely int) string {
	values := "standardised anchors, with outliers pulled in"
	if l.donors.targetLimits == nil {
		values = "the values as given, which predict clearly better than standardised ones"
	}
	halved := floats.Count(func(weight float64) bool { return weight < 0.5 }, l.weighting.weights)
	return fmt.Sprintf("Ridge on %s: a typical target uses %.1f of %d degrees of freedom, %d of the %d targets follow a single anchor "+
		"with probability over 0.9, and %d of the %d donors fit so badly that they count less than half.",
		values, float64(len(l.squares))-floats.Sum(l.unfittedOnGrid.RawRowView(l.penalty())), len(l.squares), likely, len(l.candidates), halved, len(l.weighting.weights))
}
