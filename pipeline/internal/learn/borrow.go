package learn

import (
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/cache"
	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/plan"
	"github.com/integrate/integrate/pipeline/internal/reference"
	"github.com/integrate/integrate/pipeline/internal/risk"
	"github.com/integrate/integrate/pipeline/internal/study"
)

const (
	// A reference is fitted in pieces of at most this many patients, since a fit's cost grows with their square.
	largestPiece = 600
	// A piece with fewer events teaches nothing.
	fewestEventsToTeach = 10
)

// Borrowed is what the references' outcomes teach the ridge models.
type Borrowed struct {
	Priors  map[string]*risk.Prior // by assay
	Studies []string
	Events  int // of the assay that has most
}

// Borrow learns a prior for each assay that references with outcomes have measured, or takes it from the cache.
func (s Settings) Borrow(d *plan.Design, references *reference.Set, store *cache.Store) (Borrowed, error) {
	b := Borrowed{Priors: map[string]*risk.Prior{}}
	if s.Survival == nil {
		return b, nil
	}
	for _, assay := range d.Assays() {
		pieces := piecesWithOutcomes(references, cohort.Selection{Assay: assay, Columns: pick.All(len(d.Features[assay]))})
		if pieces == nil {
			continue
		}
		parts := []any{"prior", references.Fingerprint, assay, s.Cox().Ties}
		events := 0
		for _, piece := range pieces {
			parts = append(parts, piece.Study, piece.Y)
			events += pick.Count(piece.Y.Event, func(event bool) bool { return event })
			b.Studies = pick.Distinct(append(b.Studies, piece.Study))
		}
		prior, _, _, err := cache.Fetch(store, cache.NewKey(parts...), func() (*risk.Prior, []float64, error) {
			learnt, err := risk.LearnPrior(pieces, s.Cox().Ties)
			return learnt, nil, err
		})
		if err != nil {
			return b, err
		}
		b.Priors[assay] = prior
		b.Events = max(b.Events, events)
	}
	return b, nil
}

// piecesWithOutcomes halves a lone reference, so that each half can test what the other teaches.
func piecesWithOutcomes(references *reference.Set, features cohort.Selection) (pieces []risk.Reference) {
	var teachers []*reference.Cohort
	for _, c := range references.Cohorts {
		if measured := c.With(features.Assay); measured != nil && measured.Has(features) > 0 {
			if _, events := study.Outcomes(measured.Records); events >= fewestEventsToTeach {
				teachers = append(teachers, measured)
			}
		}
	}
	for _, c := range teachers {
		size := largestPiece
		if len(teachers) == 1 {
			size = min(size, (len(c.Samples)+1)/2)
		}
		for _, piece := range c.Pieces(size) {
			if y, events := study.Outcomes(piece.Records); events >= fewestEventsToTeach {
				pieces = append(pieces, risk.Reference{Study: c.Name, Y: y, Values: valuesWithOutcomes(piece, features)})
			}
		}
	}
	return pieces
}

func valuesWithOutcomes(c *reference.Cohort, features cohort.Selection) func() (*mat.Dense, error) {
	known := pick.Where(pick.All(len(c.Records)), func(i int) bool { return c.Records[i].Known })
	return func() (*mat.Dense, error) {
		values, err := c.Take(features)
		if err != nil || len(known) == len(c.Records) {
			return values, err
		}
		return linalg.TakeRows(values, known), nil
	}
}
