package cohort

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
)

// Resample draws each cohort's samples with replacement and centres them anew.
// The second design is the same draw with each donor only once: a repeated
// donor would predict itself in cross-validation, and the penalty would vanish.
func (d *Design) Resample(random *rand.Rand) (drawn, distinctDonors *Design, err error) {
	drawn, distinctDonors = &Design{Anchors: d.Anchors, Assays: d.Assays}, &Design{Anchors: d.Anchors, Assays: d.Assays}
	for _, c := range d.Cohorts {
		rows := make([]int, len(c.Samples))
		for i := range rows {
			rows[i] = random.IntN(len(rows))
		}
		slices.Sort(rows)
		again, err := c.subset(rows, d.scale)
		if err != nil {
			return nil, nil, err
		}
		drawn.Cohorts = append(drawn.Cohorts, again)
		if c.Donates() {
			if again, err = c.subset(slices.Compact(rows), d.scale); err != nil {
				return nil, nil, err
			}
		}
		distinctDonors.Cohorts = append(distinctDonors.Cohorts, again)
	}
	return drawn, distinctDonors, nil
}

func (c *Cohort) subset(rows []int, scale bool) (*Cohort, error) {
	if len(c.Samples) == 1 {
		return c, nil
	}
	take := func(from *mat.Dense) *mat.Dense {
		taken := linalg.TakeRows(from, rows)
		CentreOf(taken, scale).Apply(taken)
		return taken
	}
	all, err := c.Anchors()
	if err != nil {
		return nil, err
	}
	anchors := take(all)
	out := &Cohort{
		Name: c.Name, Study: c.Study, assays: c.assays, holdout: c.holdout, Measured: map[string]*mat.Dense{},
		anchors: func() (*mat.Dense, error) { return anchors, nil },
	}
	for _, row := range rows {
		out.Samples, out.Records = append(out.Samples, c.Samples[row]), append(out.Records, c.Records[row])
	}
	for assay, values := range c.Measured {
		out.Measured[assay] = take(values)
	}
	return out, nil
}
