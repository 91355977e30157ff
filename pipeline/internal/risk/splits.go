package risk

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/survival"
)

// Folds is the number of parts in a cross-validation.
const Folds = 5

// One split of a small cohort is noisy, so it is repeated until about enoughPatients have been judged.
const mostRepeats, enoughPatients = 10, 1000

// The other cohorts train a model for one if they have plentyOfEvents, or else a quarter of its own and fewestEvents.
const fewestEvents, plentyOfEvents = 5, 100

// Split leaves some patients of one cohort out, to be judged by a model of the rest.
type Split struct {
	Cohort         int
	Test           []int // among its samples, ascending
	CrossValidated bool
	Repeat         int // the splits of one repeat judge each patient once
	// Own and Others are the shares of the training events that are from this cohort, and from other judged ones.
	Own, Others float64
}

// Trial is a split with a model's risk for every sample of the cohort.
type Trial struct {
	Model Kind
	Split
	Risk []float64
}

// plan judges each cohort by the others, or where they have too few events by them and its own other folds.
func plan(cohorts []Cohort, seed uint64) (splits []Split) {
	judged := pick.Each(cohorts, func(c Cohort) bool { return c.Judged && c.comparable(c.Patients) })
	var all, ofJudged int
	for k, c := range cohorts {
		if all += c.Events(); judged[k] {
			ofJudged += c.Events()
		}
	}
	for k, c := range cohorts {
		own := c.Events()
		add := func(s Split) {
			if left := c.events(s.Test); left < all {
				s.Cohort, s.Own, s.Others = k, float64(own-left)/float64(all-left), float64(ofJudged-own)/float64(all-left)
				splits = append(splits, s)
			}
		}
		switch others := all - own; {
		case !judged[k]:
		case others >= min(plentyOfEvents, max(fewestEvents, (own+3)/4)), others > 0 && own <= others:
			add(Split{Test: c.Patients})
		default:
			for repeat := range min(mostRepeats, max(1, enoughPatients/len(c.Patients))) {
				for _, test := range c.Deal(seed, repeat) {
					add(Split{Test: test, CrossValidated: true, Repeat: repeat})
				}
			}
		}
	}
	return splits
}

// comparable reports whether the outcomes put any two of the samples in order.
func (c Cohort) comparable(samples []int) bool {
	_, err := survival.Concord(c.Outcomes(samples), make([]float64, len(samples)), survival.Weighting{})
	return err == nil
}

// Deal shares the patients among the folds, events and censorings evenly, and leaves out an empty fold.
// It goes by id, so the files' order does not matter.
func (c Cohort) Deal(seed uint64, repeat int) [][]int {
	patients := slices.SortedFunc(slices.Values(c.Patients), func(a, b int) int { return cmp.Or(strings.Compare(c.Samples[a], c.Samples[b]), a-b) })
	rand.New(rand.NewPCG(seed, uint64(repeat))).Shuffle(len(patients), func(i, j int) { patients[i], patients[j] = patients[j], patients[i] })
	dealt := make([][]int, min(Folds, len(patients)))
	for i, patient := range slices.Concat(pick.Groups(patients, func(i int) bool { return c.Y.Event[i] })...) {
		dealt[i%Folds] = append(dealt[i%Folds], patient)
	}
	for _, fold := range dealt {
		slices.Sort(fold)
	}
	return dealt
}
