package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/integrate/integrate/internal/cache"
	"github.com/integrate/integrate/internal/keys"
	"github.com/integrate/integrate/internal/progress"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/table"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// workspace is what the stages work with, as opposed to what they work on.
type workspace struct {
	cancelled func() error
	store     *cache.Store
	log       progress.Log
}

func newWorkspace(ctx context.Context, noCache bool, log progress.Log) *workspace {
	work := &workspace{cancelled: ctx.Err, store: cache.Temporary(), log: log}
	if noCache {
		return work
	}
	if store, err := cache.Open(); err != nil {
		log.Say("Running without the cache: %v", err)
	} else {
		work.store = store
	}
	return work
}

// inputs is everything that the config's files hold.
type inputs struct {
	settings  *config.Config // with what was detected spelt out
	studies   []*study.Study
	listed    []string // the union of the features lists; nil without any
	signature signature
	warnings  []string
}

// signature is a table of genes and weights.
type signature struct {
	genes   []string
	weights []float64
}

// load reads every file. It reports all faults at once, beside what it could read.
func load(work *workspace, settings *config.Config) (*inputs, error) {
	reader := study.NewReader(work.store, settings.Limits, work.log)
	in := &inputs{settings: settings.Clone()}
	var err error
	in.studies, err = reader.Load(settings)
	faults := []error{err}
	for _, path := range settings.Features {
		ids, err := reader.List(path)
		in.listed, faults = append(in.listed, ids...), append(faults, err)
	}
	if s := settings.Survival; s != nil && s.Score.Weights != "" {
		in.signature.genes, in.signature.weights, err = reader.Weights(s.Score.Weights)
		faults = append(faults, err)
	}
	if err := errors.Join(faults...); err != nil {
		return in, err
	}
	sayReused(work.log, in.studies)
	in.resolve(reader.Checksums())
	return in, work.cancelled()
}

func sayReused(log progress.Log, studies []*study.Study) {
	reused, all := 0, 0
	for _, s := range studies {
		for _, m := range s.Matrices() {
			if all++; m.Reused {
				reused++
			}
		}
	}
	if reused > 0 {
		log.Say("Reused from the cache: reading %d of %d matrices", reused, all)
	}
}

// resolve writes what was detected into the settings, and compares the files with those of an earlier run.
func (in *inputs) resolve(checksums map[string]string) {
	c := in.settings
	for i, s := range in.studies {
		c.Studies[i] = s.Spec
		in.warnings = append(in.warnings, s.Warnings...)
	}
	var changed []string
	for _, path := range slices.Sorted(maps.Keys(checksums)) {
		if earlier, recorded := c.Checksums[path]; recorded && earlier != checksums[path] {
			changed = append(changed, path)
		}
	}
	if changed != nil {
		in.warnings = append(in.warnings, fmt.Sprintf("%s changed since the config's checksums were recorded, so the results may differ: %s",
			words.Count(len(changed), "input"), words.Some(changed)))
	}
	c.Checksums = checksums

	given, usual := c.Limits, table.DefaultLimits()
	c.Limits = keys.Limits{
		LineBytes: cmp.Or(given.LineBytes, usual.LineBytes), DecompressedBytes: cmp.Or(given.DecompressedBytes, usual.DecompressedBytes),
		Rows: cmp.Or(given.Rows, usual.Rows), Columns: cmp.Or(given.Columns, usual.Columns), Cells: cmp.Or(given.Cells, usual.Cells),
	}
	if c.Survival != nil && len(c.Survival.Horizons) == 0 {
		c.Survival.Horizons = []float64{typicalHorizon(in.studies)}
	}
}

// typicalHorizon is the median time of all patients, in whole years if it reaches one.
func typicalHorizon(studies []*study.Study) float64 {
	const year = 365
	var times []float64
	for _, s := range studies {
		y, _ := study.Outcomes(s.Records)
		times = append(times, y.Time...)
	}
	slices.Sort(times)
	median := times[len(times)/2]
	if median < year {
		return max(1, math.Round(median))
	}
	return year * math.Round(median/year)
}
