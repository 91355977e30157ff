package plan

import (
	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/cache"
)

// A Lesson is what references have to teach about one link.
type Lesson struct {
	Cohorts     []string // names those of the References
	References  impute.References
	Prior       func() (*impute.Prior, error)      // is learnt, or read from the cache, on the first call
	Judge       func() ([]impute.Judgement, error) // is References.Judge, through the cache
	Fingerprint cache.Key
}
