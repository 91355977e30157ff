package reference

import (
	"cmp"
	"errors"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/cache"
	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/heap"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/plan"
)

// Teach gives a lesson to each link of the design that the references were matched to, unless none of them has both
// some of its inputs and some of its targets. Nothing is learnt until it is asked for, but a lesson that would not fit
// in memory is refused here.
func (set *Set) Teach(d *plan.Design) error {
	for k, link := range d.Links {
		teachers := set.teachersOf(link)
		if !link.HasDonors() && len(teachers) < 2 {
			return fault.Errorf("no study of yours measured %s, so the references alone would impute it, "+
				"and it takes two cohorts of them to tell how well; they have %d with both it and your inputs: "+
				"set split_by to their column of cancers, or remove role: reference to make a study a donor",
				link.Targets.Assay, len(teachers))
		}
		if teachers == nil {
			continue
		}
		references := blocksOf(teachers, link)
		what := "learning " + link.Targets.Assay + " from the references (a list under features narrows the inputs)"
		if err := heap.Reserve(references.Bytes(), what); err != nil {
			return err
		}
		// The key names no donor and no seed.
		key := cache.NewKey("prior", set.Fingerprint, link.Inputs, link.Targets)
		learn := func() (*impute.Prior, error) { return fetchPrior(set.store, key, references) }
		d.Links[k].Lesson = &plan.Lesson{
			Cohorts:     pick.Each(teachers, func(c *Cohort) string { return c.Name }),
			References:  references,
			Prior:       sync.OnceValues(learn),
			Judge:       func() ([]impute.Judgement, error) { return fetchJudgements(set.store, key, references) },
			Fingerprint: key,
		}
	}
	return nil
}

// teachersOf gives each cohort's patients who measured a link's targets, and such of its inputs as their study has.
func (set *Set) teachersOf(link plan.Link) (teachers []*Cohort) {
	for _, c := range set.Cohorts {
		inputs := pick.Where(link.Inputs, func(s cohort.Selection) bool { return c.Has(s) > 0 })
		if inputs == nil || c.Has(link.Targets) == 0 {
			continue
		}
		assays := append(pick.Each(inputs, func(s cohort.Selection) string { return s.Assay }), link.Targets.Assay)
		if measured := c.With(assays...); measured != nil {
			teachers = append(teachers, measured)
		}
	}
	return teachers
}

// blocksOf describes the teachers' values of those features of a link that any of them has.
func blocksOf(teachers []*Cohort, link plan.Link) (r impute.References) {
	var inputs []cohort.Selection
	first := 0 // the link's anchors are its selections side by side
	for _, wanted := range link.Inputs {
		known := inAny(teachers, wanted)
		inputs = append(inputs, known)
		for _, at := range pick.Among(known.Columns, wanted.Columns) {
			r.Anchors = append(r.Anchors, first+at)
		}
		first += len(wanted.Columns)
	}
	inputs = pick.Where(inputs, func(s cohort.Selection) bool { return len(s.Columns) > 0 })
	targets := inAny(teachers, link.Targets)
	r.Targets = pick.Among(targets.Columns, link.Targets.Columns)
	for _, c := range teachers {
		read := func(from, to int) (*mat.Dense, *mat.Dense, error) {
			part := c.only(c.rows[from:to])
			x, inputsErr := part.Take(inputs...)
			y, targetsErr := part.Take(targets)
			return x, y, cmp.Or(inputsErr, targetsErr)
		}
		r.Cohorts = append(r.Cohorts, impute.Reference{Samples: len(c.rows), Read: read})
	}
	return r
}

// inAny narrows a selection to the features that any of the cohorts has.
func inAny(cohorts []*Cohort, s cohort.Selection) cohort.Selection {
	s.Columns = pick.Where(s.Columns, func(column int) bool {
		for _, c := range cohorts {
			if at := c.at[s.Assay]; at != nil && at[column] >= 0 {
				return true
			}
		}
		return false
	})
	return s
}

// storedPrior is a prior as the cache keeps it: its matrices are the entry's numbers.
type storedPrior struct {
	State  impute.State
	Shapes []cache.Shape
}

func fetchPrior(store *cache.Store, key cache.Key, references impute.References) (prior *impute.Prior, err error) {
	if store.IsTemporary() {
		return references.Learn()
	}
	makeEntry := func() (entry storedPrior, matrices [][]float64, err error) {
		if prior, err = references.Learn(); err != nil {
			return entry, nil, err
		}
		entry.State = prior.State()
		entry.Shapes, matrices = cache.Flatten(entry.State.Matrices)
		entry.State.Matrices = nil
		return entry, matrices, nil
	}
	entry, numbers, reused, err := cache.FetchSlices(store, key, makeEntry)
	if !reused {
		return prior, err
	}
	if entry.State.Matrices, _, err = numbers.ReadMatrices(entry.Shapes, 0); err != nil {
		return nil, err
	}
	return impute.RestorePrior(entry.State)
}

// storedJudgement has the text of its error, since the cache cannot keep the error itself.
type storedJudgement struct {
	impute.Judgement
	Failure string
}

func fetchJudgements(store *cache.Store, prior cache.Key, references impute.References) ([]impute.Judgement, error) {
	key := cache.NewKey("left out", prior)
	entry, _, _, err := cache.Fetch(store, key, func() ([]storedJudgement, []float64, error) {
		judged, err := references.Judge()
		entry := make([]storedJudgement, len(judged))
		for i, judgement := range judged {
			entry[i].Judgement = judgement
			if judgement.Err != nil {
				entry[i].Failure = judgement.Err.Error()
				entry[i].Err = nil
			}
		}
		return entry, nil, err
	})
	judged := make([]impute.Judgement, len(entry))
	for i, stored := range entry {
		judged[i] = stored.Judgement
		if stored.Failure != "" {
			judged[i].Err = errors.New(stored.Failure)
		}
	}
	return judged, err
}
