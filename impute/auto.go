package impute

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/parallel"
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
// It learns from the donors, and fits an intercept if they are not centred. If the problem has a [Prior], it starts
// from that as far as the donors bear it out. Use [Model.Adapt] before predicting a cohort from another study.
type Auto struct {
	Seed uint64 // of the cells that [CompleteScattered] hides; Fit draws nothing at random
}

// Name returns "auto".
func (Auto) Name() string { return "auto" }

// Fit returns the fitted model, whose rank is 0 or 1 if it gives the mean.
func (a Auto) Fit(p *Problem) (*Model, error) {
	if p.prior == nil {
		return fitToDonors(p, a.Name())
	}
	b, err := p.borrowedFit()
	if err != nil {
		return nil, err
	}
	if b != nil {
		return b.model(), nil
	}
	model, err := fitToDonors(p, a.Name())
	if err != nil {
		return nil, err
	}
	model.Explanation += " The references do not help to predict the donors, so they are not used."
	model.Trust = make([]float64, len(p.prior.sizes))
	return model, nil
}

// AutoWithoutPrior is [Auto] as it would be if the problem had no [Prior]. It shows what the references are worth.
type AutoWithoutPrior struct{}

// Name returns "auto-without-references".
func (AutoWithoutPrior) Name() string { return "auto-without-references" }

// Fit returns the model that the donors alone teach.
func (a AutoWithoutPrior) Fit(p *Problem) (*Model, error) { return fitToDonors(p, a.Name()) }

func fitToDonors(p *Problem, method string) (*Model, error) {
	l, err := p.autoFit()
	onlyIntercept := errors.Is(err, errFlatAnchors) && !p.centred()
	if err != nil && !onlyIntercept {
		return nil, err
	}
	if onlyIntercept || !l.signal {
		model, err := Mean{}.Fit(p)
		model.Method = method
		model.Explanation = fmt.Sprintf("Among the %d donors the anchors predict the targets no better than chance. %s",
			p.donors, model.Explanation)
		return model, err
	}
	fitted := l.fitAll()
	m := l.autoMap(newDirectMap(linearMap{left: l.directions(), right: fitted.right}, fitted.effects))
	if !p.centred() {
		_, centre := l.weighting.apply(l.donors.anchors)
		m.scaling = scaling{table: linalg.Copy(m.scaling.table)}
		m.scaling.subtract(centre)
		m.means = mat.NewDense(1, p.targets, fitted.means)
	}
	return &Model{Method: method, Rank: m.rank(), Explanation: l.explain(fitted), mapping: m}, nil
}

// fitAll fits every target, a panel at a time.
func (l *learner) fitAll() fittedPanel {
	targets := len(l.donors.columns)
	all := fittedPanel{right: mat.NewDense(len(l.squares), targets, nil), means: make([]float64, targets)}
	panels := make([]fittedPanel, (targets+panelWidth-1)/panelWidth)
	parallel.Ranges(targets, panelWidth, func(from, to int) {
		panel := l.fit(from, to)
		linalg.Columns(all.right, from, to).Copy(panel.right)
		copy(all.means[from:], panel.means)
		panels[from/panelWidth] = fittedPanel{effects: panel.effects, followers: panel.followers}
	})
	for _, panel := range panels {
		all.effects = append(all.effects, panel.effects...)
		all.followers += panel.followers
	}
	return all
}

// autoMap adds to a map of the scaled anchors all that [Model.Adapt] needs to know of the donors.
func (l *learner) autoMap(direct directMap) autoMap {
	d, own := l.donors, l.weighting
	m := autoMap{directMap: direct, scaling: d.scaling, scale: d.scale, likeness: 1}
	if l.omitted != nil { // the left factor would give the covariance of all the donors
		own = l.omitted.kept
		weighted, _ := own.apply(d.anchors)
		m.spread = linalg.Copy(weighted.T())
	}
	m.scale.coherence = coherence(l.squares)
	m.scale.samples = len(own.weights)
	if d.isRobust() {
		m.freedom = floats.Sum(own.weights) * float64(own.dimension()) / float64(len(own.weights))
	}
	return m
}

// coherence is the mean squared correlation of two standardised anchors, given their squared singular values.
func coherence(squares []float64) float64 {
	shares := slices.Clone(squares)
	floats.Scale(1/floats.Sum(shares), shares)
	return floats.Dot(shares, shares)
}

func (l *learner) explain(fitted fittedPanel) string {
	values := "standardised anchors, with outliers pulled in"
	if !l.donors.isRobust() {
		values = "the values as given, which predict clearly better than standardised ones"
	}
	used := float64(len(l.squares)) - floats.Sum(l.unfitted())
	halved := floats.Count(func(weight float64) bool { return weight < 0.5 }, l.weighting.weights)
	return fmt.Sprintf("Ridge on %s: a typical target uses %.1f of %d degrees of freedom, "+
		"%d of the %d targets follow a single anchor with probability over %g, "+
		"and %d of the %d donors fit so badly that they count less than half.",
		values, used, len(l.squares), fitted.followers, len(l.donors.columns), veryProbable,
		halved, len(l.weighting.weights))
}
