package reference

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// Cohort is some patients of one reference study. Their values stay on disk.
type Cohort struct {
	Name    string
	Samples []string
	Records []study.Record // without covariates

	study *study.Study
	rows  []int            // among the study's samples
	at    map[string][]int // by assay: the position in the study's matrix of each of the design's features, or -1
	scale bool
}

// only is the cohort of some rows of the same study.
func (c *Cohort) only(rows []int) *Cohort {
	part := *c
	part.rows = rows
	part.Samples = pick.At(c.study.Samples, rows)
	part.Records = pick.At(c.study.Records, rows)
	return &part
}

// With gives the patients who measured all of some assays, and is nil if they are too few to centre.
func (c *Cohort) With(assays ...string) *Cohort {
	rows := c.rows
	for _, assay := range assays {
		m := c.study.Matrix(assay)
		rows = pick.Where(rows, func(row int) bool { return m != nil && m.Position[row] >= 0 })
	}
	if len(rows) < cohort.FewestToCentre {
		return nil
	}
	return c.only(rows)
}

// Pieces divides the cohort equally into parts of at most so many patients.
func (c *Cohort) Pieces(most int) (pieces []*Cohort) {
	count := (len(c.rows) + most - 1) / most
	for i := range count {
		pieces = append(pieces, c.only(c.rows[i*len(c.rows)/count:(i+1)*len(c.rows)/count]))
	}
	return pieces
}

// present narrows some of the design's features to those that the cohort's study has.
func (c *Cohort) present(s cohort.Selection) cohort.Selection {
	at := c.at[s.Assay]
	s.Columns = pick.Where(s.Columns, func(column int) bool { return at != nil && at[column] >= 0 })
	return s
}

// Has counts the selected features of the design that the cohort's study has.
func (c *Cohort) Has(selections ...cohort.Selection) int {
	return cohort.Count(pick.Each(selections, c.present))
}

// Take gathers the selections side by side in a new matrix, centred on these patients. A feature that the
// study lacks is 0, and so is an assay that some of the patients lack: call With first.
func (c *Cohort) Take(selections ...cohort.Selection) (*mat.Dense, error) {
	var requests []cohort.Request
	for _, s := range pick.Each(selections, c.present) {
		m := c.study.Matrix(s.Assay)
		if len(s.Columns) > 0 && !slices.Contains(pick.At(m.Position, c.rows), -1) {
			requests = append(requests, cohort.Request{Selection: s, At: pick.At(c.at[s.Assay], s.Columns)})
		}
	}
	centred, err := cohort.Prepare(cohort.Group{Name: c.Name, Study: c.study, Rows: c.rows}, requests, c.scale)
	if err != nil {
		return nil, err
	}
	return centred.Take(selections...)
}
