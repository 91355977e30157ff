package cohort

import (
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/pick"
)

// Few is the cohort thinned to at most so many samples, still centred as the whole.
func (c *Cohort) Few(most int) *Cohort {
	if len(c.Samples) <= most {
		return c
	}
	kept := pick.Evenly(len(c.Samples), most)
	few := c.withRows(kept)
	for _, b := range c.Blocks {
		thinned := *b
		thinned.onDisk = nil
		thinned.values = func(rows []int) (*mat.Dense, error) {
			if rows == nil {
				return b.values(kept)
			}
			return b.values(pick.At(kept, rows))
		}
		few.Blocks = append(few.Blocks, &thinned)
	}
	return few
}

// Redraw is the cohort of some of the samples, which may repeat, centred anew.
func (c *Cohort) Redraw(rows []int) (*Cohort, error) {
	if len(c.Samples) == 1 {
		return c, nil
	}
	drawn := c.withRows(rows)
	for _, b := range c.Blocks {
		values, err := b.values(rows)
		if err != nil {
			return nil, err
		}
		again := InMemory(b.Selection, values, b.Centre.Scaled)
		again.HeldOut = b.HeldOut
		drawn.Blocks = append(drawn.Blocks, again)
	}
	return drawn, nil
}

func (c *Cohort) withRows(rows []int) *Cohort {
	return &Cohort{Name: c.Name, Study: c.Study, Samples: pick.At(c.Samples, rows), Records: pick.At(c.Records, rows)}
}
