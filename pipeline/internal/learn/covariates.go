package learn

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/covariate"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// codeCovariates orders the levels of the categorical covariates, and notes the range of the others.
// The studies' values are already reconciled.
func codeCovariates(modelled cohort.Cohorts, settings Settings) ([]covariate.Coding, error) {
	var covariates []covariate.Coding
	var faults []error
	first := 0
	if name := settings.Survival.Score.Column; name != "" {
		first = 1
		hasWords := func(c *cohort.Cohort) bool { return covariate.HasWords(study.ValuesAt(c.Records, 0)) }
		if c, found := pick.First(modelled, hasWords); found {
			faults = append(faults, settings.Faultf("survival.score",
				"column %q of study %s is not numeric; name the column that holds the score", name, c.Study))
		}
	}
	records := modelled.Records()
	for i, spec := range settings.Survival.Covariates {
		values := study.ValuesAt(records, first+i)
		coded, err := code(spec, values)
		if err != nil {
			key := "survival.covariates." + strconv.Itoa(i)
			faults = append(faults, settings.Faultf(key, "covariate %s %w", spec.Name, err))
		} else if settings.Survival.MissingCovariates == config.Fill {
			coded.Fill, _ = coded.Mean(values)
		}
		covariates = append(covariates, coded)
	}
	return covariates, errors.Join(faults...)
}

func code(spec config.Covariate, values []study.Value) (covariate.Coding, error) {
	coded, levels := covariate.CodingOf(spec.Name, values), covariate.Levels(values)
	switch {
	case len(levels) < 2:
		return coded, errors.New("is constant or missing among the recipients; remove it")
	case coded.Levels == nil:
		return coded, nil
	}
	at := 0
	if spec.Reference != "" {
		if at = covariate.Find(spec.Name, levels, spec.Reference); at < 0 {
			return coded, fmt.Errorf("has no level %q among the recipients; choose the reference from %s",
				spec.Reference, strings.Join(levels, ", "))
		}
	}
	coded.Levels = slices.Concat(levels[at:at+1], levels[:at], levels[at+1:])
	return coded, nil
}
