package plan

import (
	"cmp"
	"errors"
	"maps"
	"slices"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// Past this many bytes of values, recipients stay on disk and are visited one cohort at a time.
const residentBytes = 256 << 20

// Settings choose the layout.
type Settings struct {
	Main   string   // the assay that Listed narrows
	Anchor string   // the only assay that may be an input; empty for any
	Shared bool     // cut every cohort to the features that all have, as the paper does
	Listed []string // nil allows every feature
	Scale  bool

	References []*study.Study // those that may impute an assay which no cohort measured
}

// Lay splits the studies into cohorts, chooses their features, links the recipients to donors, and centres the cohorts.
func Lay(studies []*study.Study, s Settings) (*Design, error) {
	groups, notes, err := cohort.Split(studies)
	if err != nil {
		return nil, err
	}
	d := &Design{Main: s.Main, Features: map[string][]string{}, Notes: notes}
	assays, err := survey(groups, s)
	if err != nil {
		return nil, err
	}
	var faults []error
	for _, a := range assays {
		if s.Shared {
			faults = append(faults, a.share(groups, s.Anchor, &d.Notes))
		}
	}
	if err := errors.Join(faults...); err != nil {
		return nil, err
	}
	assays, donorless := splitDonorless(assays, s.References)
	if len(assays) == 1 || donorless != nil && allHaveAll(groups, assays) {
		err = assays[0].checkOverlap(groups)
	} else {
		d.Links, err = link(groups, assays, s, &d.Notes)
	}
	if err != nil {
		return nil, err
	}
	for _, target := range donorless {
		d.Links = append(d.Links, linkToReferences(groups, assays, target, s, &d.Notes)...)
	}
	slices.SortStableFunc(d.Links, func(a, b Link) int { return cmp.Compare(a.Targets.Assay, b.Targets.Assay) })
	requests := make([][]cohort.Request, len(groups))
	for _, a := range slices.Concat(assays, donorless) {
		kept := a.used(d.Links)
		a.setAsideUnused(groups, kept, &d.Notes)
		if len(kept) > 0 {
			d.Features[a.name], d.Links = pick.At(a.features, kept), renumber(d.Links, a.name, kept)
		}
		for _, o := range a.offers {
			if columns := pick.Common(o.usable, kept); len(columns) > 0 {
				selection := cohort.Selection{Assay: a.name, Columns: pick.Among(columns, kept)}
				requests[o.group] = append(requests[o.group], cohort.Request{Selection: selection, At: pick.At(o.at, columns)})
			}
		}
	}
	if err := d.centre(groups, requests, s.Scale); err != nil {
		return nil, err
	}
	for _, assay := range d.Assays() {
		donors := d.DonorScale(assay)
		for _, c := range pick.Where(d.Modelled(), func(c *cohort.Cohort) bool {
			return c.Measured(assay) != nil && len(c.Samples) >= cohort.FewestToCentre
		}) {
			d.Warnings = append(d.Warnings, c.Measured(assay).Silent(c.Name, d.Features[assay], donors)...)
		}
	}
	return d, nil
}

// renumber counts an assay's columns among those that are kept.
func renumber(links []Link, assay string, kept []int) []Link {
	among := func(s cohort.Selection) cohort.Selection {
		if s.Assay == assay {
			s.Columns = pick.Among(s.Columns, kept)
		}
		return s
	}
	return pick.Each(links, func(l Link) Link {
		l.Inputs, l.Targets = pick.Each(l.Inputs, among), among(l.Targets)
		return l
	})
}

func (d *Design) centre(groups []cohort.Group, requests [][]cohort.Request, scale bool) error {
	samples, features := pick.Sum(groups, func(g cohort.Group) int { return len(g.Rows) }), len(d.Features[d.Main])
	// With more features than samples the imputation holds every cohort anyway.
	large := 8*samples*features > residentBytes && samples > features
	for i, g := range groups {
		for k := range requests[i] {
			r := &requests[i][k]
			r.OnDisk = large && len(g.Matrices) == 1
			if first, found := pick.First(d.Cohorts, func(c *cohort.Cohort) bool { return c.Study == g.Study.Spec.Name }); found && len(g.Rows) == 1 {
				*r = r.CentredAs(first.Block(r.Assay))
			}
		}
		c, err := cohort.Prepare(g, pick.Where(requests[i], func(r cohort.Request) bool { return len(r.Columns) > 0 }), scale)
		if err != nil {
			return err
		}
		d.warnOfGaps(i, c)
		d.Cohorts, d.Warnings = append(d.Cohorts, c), append(d.Warnings, c.Doubts()...)
	}
	return nil
}

// warnOfGaps is for the gaps that the accuracy figures of c, the i-th cohort, do not allow for.
func (d *Design) warnOfGaps(i int, c *cohort.Cohort) {
	for _, b := range c.Blocks {
		isInput := slices.ContainsFunc(d.Links, func(l Link) bool {
			return slices.Contains(l.Recipients, i) && c.Block(l.Targets.Assay) == nil && slices.ContainsFunc(l.Inputs, func(s cohort.Selection) bool { return s.Assay == b.Assay })
		})
		switch share := float64(b.Gaps) / float64(len(b.Columns)*len(c.Samples)); {
		case share <= 0.05:
		case b.HeldOut:
			d.Warn("cohort %s lacks %s of its %s values; they count as its mean, so its accuracy figures are rough", c.Name, words.Percent(share), b.Assay)
		case isInput:
			d.Warn("cohort %s lacks %s of its %s values; they count as its mean, so what is imputed from them may be less accurate than the figures say, which come from other samples", c.Name, words.Percent(share), b.Assay)
		}
	}
}

// Assays lists those that the design uses: the main one, then the others in alphabetical order.
func (d *Design) Assays() []string {
	names := pick.Distinct(append([]string{d.Main}, slices.Sorted(maps.Keys(d.Features))...))
	return pick.Where(names, func(name string) bool { return d.Features[name] != nil })
}
