package risk

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/pick"
)

const folds = 5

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
	judged := pick.Each(cohorts, func(c Cohort) bool { return c.Judged && Comparable(c.Outcomes(c.Patients)) })
	var all, ofJudged int
	for k, c := range cohorts {
		if all += c.Events(); judged[k] {
			ofJudged += c.Events()
		}
	}
	for k, c := range cohorts {
		own := c.Events()
		add := func(s Split) {
			left := c.events(s.Test)
			trained := float64(max(all-left, 1))
			s.Cohort, s.Own, s.Others = k, float64(own-left)/trained, float64(ofJudged-own)/trained
			splits = append(splits, s)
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

func (c Cohort) twin(sample int) string {
	if c.Twins == nil {
		return ""
	}
	return c.Twins[sample]
}

// Deal gives the folds of the cohort's patients that are not empty, each ascending.
func (c Cohort) Deal(seed uint64, repeat int) [][]int {
	dealt := Deal(c.Patients, func(i int) Card { return Card{ID: c.Samples[i], Twin: c.twin(i), Event: c.Y.Event[i]} }, seed, repeat)
	for _, fold := range dealt {
		slices.Sort(fold)
	}
	return pick.Where(dealt, func(fold []int) bool { return fold != nil })
}

// A Card is what decides a patient's fold.
type Card struct {
	ID, Twin string
	Stratum  int
	Event    bool
}

func (c Card) suit() int {
	if c.Event {
		return 2 * c.Stratum
	}
	return 2*c.Stratum + 1
}

// Deal shares the rows among the folds, each stratum's events and censorings evenly. It goes
// by id, so the files' order does not matter, and twins and a resampled patient stay in one fold.
func Deal(rows []int, card func(row int) Card, seed uint64, repeat int) [][]int {
	sorted := slices.SortedFunc(slices.Values(rows), func(x, y int) int {
		a, b := card(x), card(y)
		return cmp.Or(a.suit()-b.suit(), strings.Compare(a.ID, b.ID))
	})
	patients := pick.Groups(sorted, func(row int) Card {
		if c := card(row); c.Twin == "" {
			return c
		}
		return Card{Twin: card(row).Twin}
	})
	rand.New(rand.NewPCG(seed, uint64(repeat))).Shuffle(len(patients), func(i, j int) { patients[i], patients[j] = patients[j], patients[i] })
	slices.SortStableFunc(patients, func(x, y []int) int { return card(x[0]).suit() - card(y[0]).suit() })
	dealt := make([][]int, folds)
	for i, copies := range patients {
		dealt[i%folds] = append(dealt[i%folds], copies...)
	}
	return dealt
}
