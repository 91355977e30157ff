// Package plan decides which inputs and which donors fill each missing block.
package plan

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/cache"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// Design is the centred cohorts, and the links that fill their missing blocks.
type Design struct {
	Main     string              // the assay that makes the gene score
	Features map[string][]string // by assay
	Cohorts  cohort.Cohorts
	Links    []Link
	study.Notes
}

// Link is one imputation: its donors teach how to get the targets from the inputs that its recipients have.
// In the paper's layout each target assay has one.
type Link struct {
	Inputs             []cohort.Selection
	Targets            cohort.Selection
	Donors, Recipients []int // among the design's cohorts

	Lesson *Lesson // nil unless references teach it too
}

// Role is what a cohort does for one assay.
type Role string

// The roles of a cohort.
const (
	Donor      Role = "donor"       // measured, and used to fit
	Measured   Role = "measured"    // measured, but teaches no imputation of it
	Holdout    Role = "holdout"     // measured, but imputed and used only to judge
	Recipient  Role = "recipient"   // not measured, and imputed
	NotImputed Role = "not imputed" // not measured, and no donor links it to the cohort's inputs
)

// Role says what cohort i does for an assay.
func (d *Design) Role(i int, assay string) Role {
	block, imputed := d.Cohorts[i].Block(assay), len(d.LinksTo(i, assay)) > 0
	switch {
	case slices.Contains(d.Donors(assay), d.Cohorts[i]):
		return Donor
	case imputed && block != nil:
		return Holdout
	case imputed:
		return Recipient
	case block != nil && !block.HeldOut:
		return Measured
	}
	return NotImputed
}

// Columns gives the features of an assay that cohort i measured, or else has imputed.
func (d *Design) Columns(i int, assay string) []int {
	if b := d.Cohorts[i].Measured(assay); b != nil {
		return b.Columns
	}
	return pick.Union(pick.Each(d.LinksTo(i, assay), func(k int) []int { return d.Links[k].Targets.Columns })...)
}

// Targets lists the assays that are imputed, in alphabetical order.
func (d *Design) Targets() []string {
	return pick.Distinct(pick.Each(d.Links, func(l Link) string { return l.Targets.Assay }))
}

// LinksOf lists the positions of the links that impute an assay.
func (d *Design) LinksOf(assay string) []int {
	return pick.Where(pick.All(len(d.Links)), func(k int) bool { return d.Links[k].Targets.Assay == assay })
}

// LinksTo lists those of them that serve cohort i. Their targets do not overlap.
func (d *Design) LinksTo(i int, assay string) []int {
	return pick.Where(d.LinksOf(assay), func(k int) bool { return slices.Contains(d.Links[k].Recipients, i) })
}

func (d *Design) over(assay string, part func(Link) []int) []int {
	return pick.Union(pick.Each(pick.At(d.Links, d.LinksOf(assay)), part)...)
}

// Imputed gives the features of an assay that any link imputes.
func (d *Design) Imputed(assay string) cohort.Selection {
	return cohort.Selection{Assay: assay, Columns: d.over(assay, func(l Link) []int { return l.Targets.Columns })}
}

// At gives the cohorts at some positions, such as a link's donors.
func (d *Design) At(positions []int) cohort.Cohorts { return pick.At(d.Cohorts, positions) }

// Donors lists the cohorts that teach an assay.
func (d *Design) Donors(assay string) cohort.Cohorts {
	return d.At(d.over(assay, func(l Link) []int { return l.Donors }))
}

// Recipients lists the cohorts in which an assay is imputed.
func (d *Design) Recipients(assay string) cohort.Cohorts {
	return d.At(d.over(assay, func(l Link) []int { return l.Recipients }))
}

// Donates reports whether a cohort teaches any assay. Its outcomes then train
// the features, so it cannot also judge them.
func (d *Design) Donates(c *cohort.Cohort) bool {
	at := slices.Index(d.Cohorts, c)
	return slices.ContainsFunc(d.Links, func(l Link) bool { return slices.Contains(l.Donors, at) })
}

// Modelled lists the cohorts that donate nothing, which the paper's survival models are for.
func (d *Design) Modelled() cohort.Cohorts {
	return pick.Where(d.Cohorts, func(c *cohort.Cohort) bool { return !d.Donates(c) })
}

// Common gives the features of an assay that all the cohorts which measured it have.
func (d *Design) Common(assay string) cohort.Selection {
	common := cohort.Selection{Assay: assay, Columns: pick.All(len(d.Features[assay]))}
	for _, c := range d.Cohorts {
		if b := c.Measured(assay); b != nil {
			common.Columns = pick.Common(common.Columns, b.Columns)
		}
	}
	return common
}

// With is the same design for other samples of its cohorts.
func (d *Design) With(cohorts cohort.Cohorts) *Design {
	return &Design{Main: d.Main, Features: d.Features, Cohorts: cohorts, Links: d.Links}
}

// Problem lays out the blocks of a link.
func (d *Design) Problem(l Link) (*impute.Problem, error) {
	donors := d.At(l.Donors)
	blocks := impute.Blocks{A21: d.InputsOf(l), DonorCohorts: pick.Each(donors, func(c *cohort.Cohort) int { return len(c.Samples) })}
	blocks.SamePatient = samePatient(donors)
	var err error
	if l.Lesson != nil { // first, since learning it may take the most memory
		if blocks.Prior, err = l.Lesson.Prior(); err != nil {
			return nil, err
		}
	}
	if blocks.A11, err = donors.Stack(l.Inputs...); err != nil {
		return nil, err
	}
	if blocks.A12, err = donors.Stack(l.Targets); err != nil {
		return nil, err
	}
	return impute.NewProblem(blocks)
}

// samePatient labels the samples that have a twin among the donors, and is nil if none has.
func samePatient(donors cohort.Cohorts) (labels []int) {
	records := donors.Records()
	for label, rows := range pick.Groups(pick.All(len(records)), func(i int) string { return records[i].Twin }) {
		if len(rows) == 1 || records[rows[0]].Twin == "" {
			continue
		}
		if labels == nil {
			labels = make([]int, len(records))
		}
		for _, i := range rows {
			labels[i] = label + 1
		}
	}
	return labels
}

// InputsOf gives the inputs of a link's recipients, one cohort at a time.
func (d *Design) InputsOf(l Link) impute.Recipients {
	return recipients{d.At(l.Recipients), l.Inputs}
}

type recipients struct {
	cohort.Cohorts
	inputs []cohort.Selection
}

func (r recipients) Each(visit func(*mat.Dense) error) error {
	for _, c := range r.Cohorts {
		values, err := c.Take(r.inputs...)
		if err == nil {
			err = visit(values)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Fingerprint changes whenever any block or link would.
func (d *Design) Fingerprint() cache.Key {
	parts := []any{samePatient(d.Cohorts)}
	for _, l := range d.Links {
		parts = append(parts, l.Inputs, l.Targets, l.Donors, l.Recipients)
		if l.Lesson != nil {
			parts = append(parts, l.Lesson.Fingerprint)
		}
	}
	for _, c := range d.Cohorts {
		for _, b := range c.Blocks {
			parts = append(parts, c.Name, c.Study, b.Assay, b.HeldOut, b.Fingerprint)
		}
	}
	return cache.NewKey(parts...)
}
