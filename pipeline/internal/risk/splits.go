package risk

import (
	"slices"

	"github.com/integrate/integrate/internal/pick"
)

// Where the coefficients that are judged come from.
const (
	Apparent       = "apparent"        // the same patients: optimistic
	CrossStudy     = "cross-study"     // the other cohorts
	CrossValidated = "cross-validated" // the other folds
	External       = "external"        // a saved model
)

const (
	// One cross-validation of a small cohort is noisy, so it is repeated until about enoughPatients have been judged.
	mostRepeats    = 10
	enoughPatients = 1000

	// The other cohorts can train a model for a cohort if they have plentyOfEvents,
	// or else at least fewestEvents and one for every ownPerOther of its own.
	plentyOfEvents = 100
	fewestEvents   = 5
	ownPerOther    = 4
)

// Split is a set of patients who train a model, and some patients of one cohort who judge it.
type Split struct {
	Cohort      int
	Fit         string
	Repeat      int   // the splits of one repeat judge each of the cohort's patients once
	Train, Test []int // rows

	// Own and Others are the shares of the training events that are from this cohort, and from other judged ones.
	Own, Others float64
}

// splits judges each cohort by all the others, or where they have too few events by them and its own other folds.
// A judged patient's twins train nothing.
func (p *Pool) splits() (splits []Split) {
	patients, judged := p.Patients(), p.comparableCohorts()
	allEvents := p.Events(patients)
	judgedEvents := p.Events(slices.Concat(pick.At(p.Members, judged)...))
	for _, cohort := range judged {
		ownEvents := p.Events(p.Members[cohort])
		own := []Split{{Cohort: cohort, Fit: CrossStudy, Test: p.Members[cohort]}}
		strangers := p.withoutTwinsOf(p.Members[cohort], pick.Without(patients, p.Members[cohort]))
		if !canTrain(p.Events(strangers), ownEvents) {
			own = p.crossValidation(cohort, min(mostRepeats, max(1, enoughPatients/len(p.Members[cohort]))))
		}
		for i, s := range own {
			leftOut := p.Events(s.Test)
			trainingEvents := float64(max(allEvents-leftOut, 1))
			own[i].Train = p.withoutTwinsOf(s.Test, pick.Without(patients, s.Test))
			own[i].Own = float64(ownEvents-leftOut) / trainingEvents
			own[i].Others = float64(judgedEvents-ownEvents) / trainingEvents
		}
		if !slices.ContainsFunc(own, func(s Split) bool { return p.Events(s.Train) == 0 }) {
			splits = append(splits, own...)
		}
	}
	return splits
}

// canTrain reports whether the other cohorts' events suffice for a model of a cohort with its own.
func canTrain(others, own int) bool {
	return others >= plentyOfEvents || others >= fewestEvents && ownPerOther*others >= own || others > 0 && others >= own
}

// crossValidation gives the folds of a cohort, as yet with nobody to train.
func (p *Pool) crossValidation(cohort, repeats int) (splits []Split) {
	for repeat := range repeats {
		for _, fold := range p.Folds(p.Members[cohort], FoldCount, repeat) {
			splits = append(splits, Split{Cohort: cohort, Fit: CrossValidated, Repeat: repeat, Test: fold})
		}
	}
	return splits
}

func (p *Pool) withoutTwinsOf(judged, rows []int) []int {
	isJudged := map[string]bool{}
	for _, row := range judged {
		isJudged[p.twins[row]] = true
	}
	return pick.Where(rows, func(row int) bool { return p.twins[row] == "" || !isJudged[p.twins[row]] })
}
