package cohort

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/cache"
	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/study"
)

const (
	// FewestToCentre is the size below which a cohort's mean is too noisy to stand for its batch.
	FewestToCentre = 10
	// Past this many bytes of anchors, recipients stay on disk and are visited one cohort at a time.
	residentBytes = 256 << 20
)

// Design is the block layout: centred cohorts, and the features that they share.
type Design struct {
	Anchors []string
	Assays  []Assay
	Cohorts Cohorts

	Exclusions []results.Exclusion
	Warnings   []string

	scale bool
}

// Assay is a target assay with the features that all its donors have.
type Assay struct {
	Name     string
	Features []string
}

// Lay splits the studies into cohorts, chooses the features and centres them.
// A listed of nil allows every anchor feature.
func Lay(studies []*study.Study, listed []string, c *config.Config) (*Design, error) {
	d := &Design{scale: c.Scale}
	for _, s := range studies {
		cohorts, err := d.split(s)
		if err != nil {
			return nil, err
		}
		d.Cohorts = append(d.Cohorts, cohorts...)
	}
	var views []view
	for _, cohort := range d.Cohorts {
		views = append(views, cohort.anchorView())
	}
	var err error
	d.Anchors, err = d.commonFeatures(views, listed)
	faults := []error{err, d.checkCohorts()}
	for _, name := range c.Targets() {
		faults = append(faults, d.layTarget(name))
	}
	if err := errors.Join(faults...); err != nil {
		return nil, err
	}
	d.warnOfSharedPatients(studies)
	return d, d.centreAnchors()
}

func (d *Design) checkCohorts() error {
	for i, c := range d.Cohorts {
		switch {
		case slices.ContainsFunc(d.Cohorts[:i], func(other *Cohort) bool { return strings.EqualFold(other.Name, c.Name) }):
			return fault.Errorf("two cohorts would be called %s; rename the study of that name", c.Name)
		case len(c.rows) == 1 && d.lender(c) == nil:
			return fault.Errorf("cohort %s has one sample, %s, which cannot be centred on itself; leave it out, and score it with integrate predict --centre-as", c.Name, c.Samples[0])
		case len(c.rows) == 1:
			d.warn("cohort %s has one sample, so it is centred as cohort %s of the same study", c.Name, d.lender(c).Name)
		case len(c.rows) < FewestToCentre:
			d.warn("cohort %s has only %d samples; centring on so few adds noise to all their values", c.Name, len(c.rows))
		}
	}
	return nil
}

// lender is the cohort whose centre serves a study's one unmeasured sample, if there is one.
func (d *Design) lender(c *Cohort) *Cohort {
	first := d.Cohorts.Where(func(other *Cohort) bool { return other.Study == c.Study })[0]
	if len(c.rows) > 1 || len(c.assays) > 0 || first == c {
		return nil
	}
	return first
}

func (d *Design) layTarget(name string) error {
	measured := d.Cohorts.Where(func(c *Cohort) bool { return slices.Contains(c.assays, name) })
	donors := measured.Where((*Cohort).Donates)
	switch {
	case donors.Rows() < 3:
		return fault.Errorf("assay %s has %s: too few samples have both it and the anchor assay outside a holdout; hold out fewer, or add a study that measured it",
			name, strings.Replace(words.Count(donors.Rows(), "donor"), "0 ", "no ", 1))
	case len(donors) == len(d.Cohorts):
		return fault.Errorf("assay %s has no recipients: every sample measured it; add a study that did not, or hold some out with holdout: {fraction: 0.5}", name)
	}
	var views []view
	for _, c := range donors {
		views = append(views, c.targetView(name))
	}
	features, err := d.commonFeatures(views, nil)
	if err != nil {
		return err
	}
	d.Assays = append(d.Assays, Assay{name, features})
	for _, c := range measured {
		v := c.targetView(name)
		values, err := v.matrix.Gather(v.samples, v.positions(features))
		if err != nil {
			return err
		}
		gaps := CentreOf(values, d.scale).Apply(values)
		if share := float64(gaps) / float64(len(features)*len(c.rows)); share > 0.05 && c.holdout {
			d.warn("cohort %s lacks %s of its %s values; they count as its mean, so its accuracy figures are rough", c.Name, words.Percent(share), name)
		}
		if c.Measured == nil {
			c.Measured = map[string]*mat.Dense{}
		}
		c.Measured[name], c.TargetGaps = values, c.TargetGaps+gaps
	}
	return nil
}

func (d *Design) centreAnchors() error {
	// With more anchors than samples the imputation holds every cohort anyway.
	resident := 8*d.Cohorts.Rows()*len(d.Anchors) <= residentBytes || d.Cohorts.Rows() <= len(d.Anchors)
	for _, c := range d.Cohorts {
		features := c.anchorView().positions(d.Anchors)
		values, err := c.Study.Anchor.Gather(c.rows, features)
		if err != nil {
			return err
		}
		c.Centre = CentreOf(values, d.scale)
		if lender := d.lender(c); lender != nil {
			c.Centre = lender.Centre
		}
		c.AnchorGaps = c.Centre.Apply(values)
		if resident || c.Donates() {
			c.anchors = func() (*mat.Dense, error) { return values, nil }
			continue
		}
		c.anchors = func() (*mat.Dense, error) {
			values, err := c.Study.Anchor.Gather(c.rows, features)
			c.Centre.Apply(values)
			return values, err
		}
	}
	return nil
}

// Blocks lays out one target assay for imputation.
func (d *Design) Blocks(assay string) (impute.Blocks, error) {
	donors := d.Cohorts.With(results.Donor, assay)
	a11, err := donors.StackAnchors()
	blocks := impute.Blocks{A11: a11, A12: donors.StackMeasured(assay), A21: d.Cohorts.Imputed(assay)}
	for _, c := range donors {
		blocks.DonorCohorts = append(blocks.DonorCohorts, len(c.Samples))
	}
	return blocks, err
}

// Fingerprint changes whenever an assay's blocks or holdouts would.
func (d *Design) Fingerprint(assay Assay) cache.Key {
	parts := []any{assay, d.Anchors, d.scale}
	for _, c := range d.Cohorts {
		v := c.anchorView()
		parts = append(parts, c.Name, c.Role(assay.Name), v.matrix.Fingerprint(), v.samples, v.positions(d.Anchors))
		if c.Measured[assay.Name] != nil {
			v = c.targetView(assay.Name)
			parts = append(parts, v.matrix.Fingerprint(), v.samples, v.positions(assay.Features))
		}
	}
	return cache.NewKey(parts...)
}

func (d *Design) warnOfSharedPatients(studies []*study.Study) {
	home := map[string]int{}
	for i, s := range studies {
		shared := make([][]string, i)
		for _, sample := range s.Anchor.Samples {
			if other, seen := home[study.PatientKey(sample)]; !seen {
				home[study.PatientKey(sample)] = i
			} else if other < i {
				shared[other] = append(shared[other], sample)
			}
		}
		for other, samples := range shared {
			if len(samples) > 0 {
				d.warn("studies %s and %s share %s (%s); the same patient in two studies breaks their independence, so keep each in one",
					studies[other].Spec.Name, s.Spec.Name, words.Count(len(samples), "patient id"), words.Some(samples))
			}
		}
	}
}

func (d *Design) warn(format string, args ...any) {
	d.Warnings = append(d.Warnings, fmt.Sprintf(format, args...))
}

func (d *Design) setAside(s *study.Study, source, kind, id, reason string) {
	d.Exclusions = append(d.Exclusions, results.Exclusion{Study: s.Spec.Name, Source: source, Kind: kind, ID: id, Reason: reason})
}
