// Package accuracy fits the imputers, and judges them beside simpler methods on values that they have not seen.
package accuracy

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/cache"
	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/progress"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/learn"
	"github.com/integrate/integrate/pipeline/internal/plan"
	"github.com/integrate/integrate/pipeline/internal/results"
)

// Settings name the methods.
type Settings struct {
	Kept      []impute.Method // those that go through the whole analysis, the chosen one first
	Baselines []impute.Method // those that are only judged
	Seed      uint64
	Faultf    config.Faultf
}

// Contest is every link's trial.
type Contest struct {
	Settings
	design *plan.Design
	trials []*trial
}

// Hold fits and judges every link, or takes it from the cache. The store may be nil.
func Hold(d *plan.Design, s Settings, store *cache.Store, log progress.Log) (*Contest, error) {
	c, fingerprint := &Contest{Settings: s, design: d}, d.Fingerprint()
	for _, assay := range d.Targets() {
		links := d.LinksOf(assay)
		start := sync.OnceValue(func() *progress.Step {
			return log.Start(fmt.Sprintf("Imputing %s by %s", assay, s.Kept[0].Name()), 2*len(links))
		})
		allReused := true
		for _, k := range links {
			t, reused, err := fetch(store, cache.NewKey("impute", fingerprint, k, s.Kept, s.Baselines, s.Seed), func() (*trial, error) {
				defer start().Advance()
				return c.try(k, start().Advance)
			})
			if err != nil {
				start().End()
				return nil, err
			}
			c.trials, allReused = append(c.trials, t), allReused && reused
		}
		if allReused {
			log.Say("Reused from the cache: imputing %s", assay)
		} else {
			start().End()
		}
	}
	return c, nil
}

// Imputers gives those of the i-th kept method.
func (c *Contest) Imputers(i int) learn.Imputers {
	return func(k int) (*impute.Model, error) {
		if failure := c.trials[k].Failures[i]; failure != "" {
			return nil, fault.Errorf("imputing %s: %s", c.design.Links[k].Targets.Assay, failure)
		}
		return c.trials[k].models[i], nil
	}
}

// methods lists the kept ones, then the other baselines.
func (c *Contest) methods() []impute.Method {
	return pick.Each(pick.Groups(slices.Concat(c.Kept, c.Baselines), impute.Method.Name), func(alike []impute.Method) impute.Method { return alike[0] })
}

// leader is the recipient whose inputs stand for all in the headline: a holdout
// of a donor study, or else one with the inputs that most samples have.
func (c *Contest) leader(assay string) int {
	d := c.design
	for i, h := range d.Cohorts {
		if d.Role(i, assay) == plan.Holdout && c.evidenceOf(h, assay) == results.SameStudy {
			return i
		}
	}
	return slices.MaxFunc(pick.At(d.Links, d.LinksOf(assay)), func(a, b plan.Link) int { return d.InputsOf(a).Rows() - d.InputsOf(b).Rows() }).Recipients[0]
}

func (c *Contest) evidenceOf(holdout *cohort.Cohort, assay string) results.Evidence {
	if slices.ContainsFunc(c.design.Donors(assay), func(donor *cohort.Cohort) bool { return donor.Study == holdout.Study }) {
		return results.SameStudy
	}
	return results.OtherStudy
}

func (c *Contest) explain(err error, link plan.Link) error {
	what := link.Targets.Assay
	if len(c.design.LinksOf(what)) > 1 {
		what += " for " + words.Some(pick.Each(link.Recipients, func(i int) string { return c.design.Cohorts[i].Name }))
	}
	if _, noRank := errors.AsType[*impute.NoRankError](err); noRank {
		return c.Faultf("impute.c", "imputing %s: %w (--set impute.c=..., or --set impute.method=auto)", what, err)
	}
	return c.Faultf("impute.method", "imputing %s: %w", what, err)
}
