package learn

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/model"
)

// More levels than this are ids or free text, not categories.
const mostLevels = 30

// column is one clinical variable over the modelled cohorts.
type column struct {
	texts          []string // the distinct ones, but for case
	numeric, wordy string   // a study in which it is all numbers, and one in which it is not
}

// codeCovariates decides which covariates are categorical, and orders their levels.
func codeCovariates(modelled cohort.Cohorts, settings Settings) ([]model.Covariate, error) {
	var covariates []model.Covariate
	var faults []error
	first := 0
	if name := settings.Survival.Score.Column; name != "" {
		first = 1
		if study := surveyColumn(modelled, 0).wordy; study != "" {
			faults = append(faults, settings.Faultf("survival.score", "column %q of study %s is not numeric; name the column that holds the score", name, study))
		}
	}
	for i, spec := range settings.Survival.Covariates {
		levels, err := surveyColumn(modelled, first+i).levels(spec)
		if err != nil {
			faults = append(faults, settings.Faultf("survival.covariates."+strconv.Itoa(i), "covariate %s %w", spec.Name, err))
		}
		covariates = append(covariates, model.Covariate{Name: spec.Name, Levels: levels})
	}
	return covariates, errors.Join(faults...)
}

func surveyColumn(cohorts cohort.Cohorts, at int) (c column) {
	seen := map[string]bool{}
	for _, k := range cohorts {
		for _, record := range k.Records {
			if record.Values == nil || record.Values[at].Text == "" {
				continue
			}
			value := record.Values[at]
			if math.IsNaN(value.Number) {
				c.wordy = k.Study
			} else {
				c.numeric = k.Study
			}
			if folded := strings.ToLower(value.Label()); !seen[folded] {
				seen[folded], c.texts = true, append(c.texts, value.Label())
			}
		}
	}
	return c
}

// levels gives nil for a numeric covariate, else the reference level and then the others in order.
func (c column) levels(spec config.Covariate) ([]string, error) {
	categorical := spec.Type == "categorical" || spec.Type == "auto" && (c.numeric == "" || spec.Reference != "")
	switch {
	case len(c.texts) < 2:
		return nil, errors.New("is constant or missing among the recipients; remove it")
	case !categorical && c.wordy != "":
		return nil, fmt.Errorf("has words in study %s but is taken as numeric; code it alike in all studies, or write {name: %s, type: categorical}", c.wordy, spec.Name)
	case !categorical:
		return nil, nil
	case len(c.texts) > mostLevels:
		return nil, fmt.Errorf("has %d levels (%s); group them into at most %d", len(c.texts), words.Some(c.texts), mostLevels)
	}
	levels := slices.SortedFunc(slices.Values(c.texts), compareLevels)
	if spec.Reference == "" {
		return levels, nil
	}
	at := model.Covariate{Levels: levels}.Level(spec.Reference)
	if at < 0 {
		return nil, fmt.Errorf("has no level %q among the recipients; choose the reference from %s", spec.Reference, strings.Join(levels, ", "))
	}
	return slices.Concat(levels[at:at+1], levels[:at], levels[at+1:]), nil
}

// compareLevels orders as R's factor does: numbers by size, words by the alphabet.
func compareLevels(a, b string) int {
	number := func(text string) float64 {
		if x, err := strconv.ParseFloat(text, 64); err == nil {
			return x
		}
		return math.Inf(1)
	}
	return cmp.Or(cmp.Compare(number(a), number(b)), strings.Compare(strings.ToLower(a), strings.ToLower(b)))
}
