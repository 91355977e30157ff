package cohort

import (
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/cache"
	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// FewestToCentre is the size below which a cohort's mean is too noisy to stand for its batch.
const FewestToCentre = 10

// Group is the samples of a cohort, before its features are chosen.
type Group struct {
	Name     string
	Study    *study.Study
	Rows     []int           // among the study's samples
	Matrices []*study.Matrix // those that have these samples
	Holdout  bool            // all but the main assay are held out
}

// Samples gives the group's positions in one of its matrices.
func (g Group) Samples(m *study.Matrix) []int { return pick.At(m.Position, g.Rows) }

// batches names those of the group's samples in one of its matrices. It is nil if the study has none.
func (g Group) batches(m *study.Matrix) []string {
	all := g.Study.Batches(m)
	if all == nil {
		return nil
	}
	return pick.At(all, g.Samples(m))
}

// isLoneRest is true of a single sample that is left over from a larger study, and so takes that study's centre.
func (g Group) isLoneRest() bool { return len(g.Rows) == 1 && len(g.Study.Samples) > 1 }

// MayDonate reports whether the group has several assays, none of them held out.
func (g Group) MayDonate() bool { return len(g.Matrices) > 1 && !g.Holdout }

// HoldsOut reports whether the group's values in a matrix only judge the imputation.
func (g Group) HoldsOut(m *study.Matrix) bool { return g.Holdout && m != g.Study.Main() }

// Usable reports whether a feature with so many gaps in the group may be used: at most 20% are.
func (g Group) Usable(gaps int) bool { return 5*gaps <= len(g.Rows) }

// Request asks for one block.
type Request struct {
	Selection
	At     []int   // the position in the study's matrix of each selected feature
	Centre *Centre // another cohort's, to use in place of its own; may be nil
	Usual  Usual   // that cohort's, if known
	OnDisk bool    // gather the values whenever they are needed, and do not hold them
}

// CentredAs asks for the features that another cohort's block also has, under its centre. The block may be nil.
func (r Request) CentredAs(other *Block) Request {
	if other == nil {
		return Request{}
	}
	columns := pick.Common(r.Columns, other.Columns)
	r.At, r.Centre = pick.At(r.At, pick.Among(columns, r.Columns)), new(other.Centre.At(pick.Among(columns, other.Columns)))
	r.Columns, r.Usual = columns, other.Usual
	return r
}

// Prepare gathers and centres the blocks of a group.
func Prepare(g Group, requests []Request, scale bool) (*Cohort, error) {
	c := &Cohort{Name: g.Name, Study: g.Study.Spec.Name, Samples: pick.At(g.Study.Samples, g.Rows), Records: pick.At(g.Study.Records, g.Rows)}
	for _, r := range requests {
		if r.Centre != nil && g.Study.Spec.Batch != "" && !g.isLoneRest() {
			return nil, fault.Errorf("batch centres the new samples on their own batches, " +
				"and --centre-as on the means of another cohort; leave one out, " +
				"or predict the one batch that is like that cohort with --set where.COLUMN=VALUE")
		}
		m := g.Study.Matrix(r.Assay)
		samples := g.Samples(m)
		values, err := m.Gather(samples, r.At)
		if err != nil {
			return nil, err
		}
		b := &Block{Selection: r.Selection, HeldOut: g.HoldsOut(m), Treatment: m.Treatment(r.At), values: rowsOf(values)}
		var effects batchEffects
		if r.Centre != nil {
			b.Centre = *r.Centre
		} else {
			effects = estimateBatchEffects(values, g.batches(m))
			effects.remove(values, nil)
			b.Centre = CentreOf(values, scale)
		}
		b.Gaps = b.Centre.Apply(values)
		b.Fingerprint = cache.NewKey(m.Fingerprint(), samples, r.At, r.Columns, scale, effects.batch)
		b.Usual, b.outliers = outliers(values, r.Usual)
		if r.OnDisk {
			b.onDisk = &onDisk{matrix: m, samples: samples, features: r.At, effects: effects}
			b.values = func(rows []int) (*mat.Dense, error) {
				wanted := samples
				if rows != nil {
					wanted = pick.At(samples, rows)
				}
				values, err := m.Gather(wanted, r.At)
				if err == nil {
					effects.remove(values, rows)
					b.Centre.Apply(values)
				}
				return values, err
			}
		}
		c.Blocks = append(c.Blocks, b)
	}
	return c, nil
}
