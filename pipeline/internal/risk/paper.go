package risk

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/survival"
)

// eventsToTrainATerm is the usual rule of thumb for a Cox model without a penalty.
const eventsToTrainATerm = 10

// PaperTerms names the predictors of the paper's full model. The first Base of them make its base model.
type PaperTerms struct {
	Names []string
	Base  int
}

// Nested is the paper's pair of Cox models.
type Nested struct{ Base, Full Cox }

// FitNested fits both to x, which has a row for each outcome and a column for each term.
func (s Settings) FitNested(y survival.Outcomes, x *mat.Dense) (n Nested, err error) {
	if !slices.Contains(y.Event, true) {
		return n, survival.ErrNoEvents
	}
	if n.Base, err = FitCox(y, x, s.Terms.Names[:s.Terms.Base], s.Cox); err != nil {
		return n, err
	}
	n.Full, err = FitCox(y, x, s.Terms.Names, s.Cox)
	return n, err
}

// FitPaper fits both models to some patients of the judged cohorts.
func (p *Pool) FitPaper(rows []int) (Nested, error) {
	if len(rows) == 0 {
		return Nested{}, survival.ErrNoEvents
	}
	x := mat.NewDense(len(rows), len(p.Terms.Names), nil)
	for i, row := range rows {
		c, sample := p.locate(row)
		x.SetRow(i, c.Terms.RawRowView(sample))
	}
	return p.FitNested(p.Outcomes(rows), x)
}

// PaperTrial is one way in which the paper's models are judged in a cohort.
type PaperTrial struct {
	Cohort     int
	Fit        string
	Base, Full []Trial // one for each split
	Models     Nested  // of the last split, which is the only one unless it is cross-validated
	Err        error
}

// paperSplits gives the splits of each trial. The donors have taught the paper's terms, so only the judged cohorts
// train, and as in the paper each sample counts as a patient. Each cohort judges its own fit, and that of the others.
func (p *Pool) paperSplits() (trials [][]Split) {
	cohorts, recipients := p.comparableCohorts(), p.JudgedPatients()
	if cohorts == nil || p.Terms.Names == nil {
		return nil
	}
	for _, k := range cohorts {
		trials = append(trials, []Split{{Cohort: k, Fit: Apparent, Train: p.Members[k], Test: p.Members[k]}})
	}
	if len(cohorts) > 1 {
		for _, k := range cohorts {
			others := pick.Without(recipients, p.Members[k])
			trials = append(trials, []Split{{Cohort: k, Fit: CrossStudy, Train: others, Test: p.Members[k], Others: 1}})
		}
	}

	// A few patients beside one large cohort, such as its study's unmeasured ones, cannot train a model for it.
	events := func(k int) int { return p.Events(p.Members[k]) }
	largest := slices.MaxFunc(cohorts, func(a, b int) int { return events(a) - events(b) })
	rest := pick.Sum(cohorts, events) - events(largest)
	if rest >= eventsToTrainATerm*len(p.Terms.Names) || ownPerOther*rest >= events(largest) {
		return trials
	}
	folds := p.crossValidation(largest, mostRepeats)
	for i, fold := range folds {
		folds[i].Train = pick.Without(p.Members[largest], fold.Test)
		folds[i].Own = 1
	}
	return append(trials, folds)
}

func (p *Pool) runPaperTrials() []PaperTrial {
	splits := p.paperSplits()
	trials := make([]PaperTrial, len(splits))
	parallel.For(len(splits), func(i int) { trials[i] = p.runPaperTrial(splits[i]) })
	return trials
}

func (p *Pool) runPaperTrial(splits []Split) PaperTrial {
	t := PaperTrial{Cohort: splits[0].Cohort, Fit: splits[0].Fit}
	terms := p.Cohorts[t.Cohort].Terms
	for _, s := range splits {
		if t.Models, t.Err = p.FitPaper(s.Train); t.Err != nil {
			break
		}
		t.Base = append(t.Base, p.Trial(s, t.Models.Base.Risks(terms)))
		t.Full = append(t.Full, p.Trial(s, t.Models.Full.Risks(terms)))
	}
	return t
}

// fitPaper enters each cohort's last trial out of sample, which is the cross-validated one if it has that.
// The fit to everyone has more to it than a Model holds, and is package learn's.
func fitPaper(t *Training) (*Fits, error) {
	if t.Terms.Names == nil {
		return nil, Unsuited("there are no donors with outcomes to teach its terms")
	}
	outOfSample := pick.Where(t.PaperTrials(), func(p PaperTrial) bool { return p.Fit != Apparent && p.Err == nil })
	fits := new(Fits)
	for _, ofCohort := range pick.Groups(outOfSample, func(p PaperTrial) int { return p.Cohort }) {
		fits.Trials = append(fits.Trials, ofCohort[len(ofCohort)-1].Full...)
	}
	return fits, nil
}
