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

// Comparison is the fitted imputers of every link, with the accuracy of each method.
type Comparison struct {
	Settings
	design *plan.Design
	fits   []*linkFit // by link
}

// stepsPerLink is for the progress line: a link is cross-validated, and then fitted.
const stepsPerLink = 2

// CompareImputers fits and judges every link, or takes it from the cache.
func CompareImputers(d *plan.Design, s Settings, store *cache.Store, log progress.Log) (*Comparison, error) {
	s.Baselines = s.baselinesFor(d)
	c := &Comparison{Settings: s, design: d, fits: make([]*linkFit, len(d.Links))}
	for _, assay := range d.Targets() {
		if err := c.fitAssay(assay, store, log); err != nil {
			return nil, err
		}
	}
	return c, nil
}

// fitAssay fits the links that impute one assay. It shows progress only if the cache lacks any of them.
func (c *Comparison) fitAssay(assay string, store *cache.Store, log progress.Log) error {
	links := c.design.LinksOf(assay)
	fingerprint := c.design.Fingerprint()
	step := sync.OnceValue(func() *progress.Step {
		return log.Start(fmt.Sprintf("Imputing %s by %s", assay, c.Kept[0].Name()), stepsPerLink*len(links))
	})
	allReused := true
	stage := func(key cache.Key, compute func(outOfFold *cache.Spool) (*linkFit, error)) (*linkFit, error) {
		fit, reused, err := fetch(store, key, func(outOfFold *cache.Spool) (*linkFit, error) {
			defer step().Advance()
			return compute(outOfFold)
		})
		allReused = allReused && reused
		return fit, err
	}
	for _, k := range links {
		var err error
		if c.fits[k], err = c.validateAndFit(k, fingerprint, stage); err != nil {
			step().End()
			return err
		}
	}
	if allReused {
		log.Say("Reused from the cache: imputing %s", assay)
	} else {
		step().End()
	}
	return nil
}

// A cachedStage gives the part of a link's fit that has the key, and computes it only if it must.
type cachedStage func(key cache.Key, compute func(outOfFold *cache.Spool) (*linkFit, error)) (*linkFit, error)

// validateAndFit keeps the two apart in the cache, since only the first need depend on the seed.
func (c *Comparison) validateAndFit(k int, design cache.Key, stage cachedStage) (*linkFit, error) {
	problem := sync.OnceValues(func() (*impute.Problem, error) { return c.design.Problem(c.design.Links[k]) })
	// Cross-validation comes first, before the maps take their memory.
	key := cache.NewKey("cross-validate", design, k, c.Kept, c.Baselines, c.Seed)
	validated, err := stage(key, func(outOfFold *cache.Spool) (*linkFit, error) {
		return c.validateLink(k, problem, outOfFold)
	})
	if err != nil {
		return nil, err
	}
	key = cache.NewKey("impute", design, k, pick.Each(c.Kept, withoutIdleSeed), c.Baselines)
	fit, err := stage(key, func(*cache.Spool) (*linkFit, error) { return c.fitLink(k, problem) })
	if err != nil {
		return nil, err
	}
	fit.Evaluations = append(fit.Evaluations, validated.Evaluations...)
	fit.spooled = validated.spooled
	return fit, nil
}

// withoutIdleSeed lets a run with another seed reuse auto's fit, which draws nothing at random.
func withoutIdleSeed(method impute.Method) impute.Method {
	if _, isAuto := method.(impute.Auto); isAuto {
		return impute.Auto{}
	}
	return method
}

// Imputers gives those of the i-th kept method.
func (c *Comparison) Imputers(i int) learn.Imputers {
	return func(k int) (*impute.Model, error) {
		if failure := c.fits[k].Failures[i]; failure != "" {
			return nil, fault.Errorf("imputing %s: %s", c.design.Links[k].Targets.Assay, failure)
		}
		return c.fits[k].models[i], nil
	}
}

// methods lists the kept ones, then the other baselines.
func (c *Comparison) methods() []impute.Method {
	var methods []impute.Method
	for _, sameName := range pick.Groups(slices.Concat(c.Kept, c.Baselines), impute.Method.Name) {
		methods = append(methods, sameName[0])
	}
	return methods
}

// headlineRecipient is the cohort whose inputs stand for all in the headline figures: a holdout
// of a donor study, or else one with the inputs that most samples have.
func (c *Comparison) headlineRecipient(assay string) int {
	d := c.design
	for i, candidate := range d.Cohorts {
		if d.Role(i, assay) == plan.Holdout && c.evidenceOf(candidate, assay) == results.SameStudy {
			return i
		}
	}
	largest := slices.MaxFunc(pick.At(d.Links, d.LinksOf(assay)), func(a, b plan.Link) int {
		return d.InputsOf(a).Rows() - d.InputsOf(b).Rows()
	})
	return largest.Recipients[0]
}

// evidenceOf says whether a holdout comes from one of the donors' studies.
func (c *Comparison) evidenceOf(holdout *cohort.Cohort, assay string) results.Evidence {
	for _, donor := range c.design.Donors(assay) {
		if donor.Study == holdout.Study {
			return results.SameStudy
		}
	}
	return results.OtherStudy
}

// explain turns the chosen method's failure into a fault that names the key to change.
func (c *Comparison) explain(err error, link plan.Link) error {
	what := link.Targets.Assay
	if len(c.design.LinksOf(what)) > 1 {
		names := pick.Each(c.design.At(link.Recipients), func(r *cohort.Cohort) string { return r.Name })
		what += " for " + words.Some(names)
	}
	if _, noRank := errors.AsType[*impute.NoRankError](err); noRank {
		return c.Faultf("impute.c", "imputing %s: %w (--set impute.c=..., or --set impute.method=auto)", what, err)
	}
	return c.Faultf("impute.method", "imputing %s: %w", what, err)
}
