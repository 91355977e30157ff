package pipeline

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"math"
	"slices"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/cache"
	"github.com/integrate/integrate/internal/keys"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/progress"
	"github.com/integrate/integrate/internal/version"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/table"
	"github.com/integrate/integrate/pipeline/internal/accuracy"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/learn"
	"github.com/integrate/integrate/pipeline/internal/reference"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// workspace is what the stages work with, as opposed to what they work on.
type workspace struct {
	cancelled func() error
	store     *cache.Store // holds the matrices
	log       progress.Log
}

func newWorkspace(ctx context.Context, noCache bool, log progress.Log) *workspace {
	work := &workspace{cancelled: ctx.Err, store: cache.Temporary(), log: log}
	if !noCache {
		if store, err := cache.Open(); err != nil {
			log.Say("Running without the cache: %v", err)
		} else {
			work.store = store
		}
	}
	work.store.Warn = func(err error) { log.Say("%v", err) }
	return work
}

// inputs is everything that an analysis starts from.
type inputs struct {
	settings   *config.Config // with what was detected spelt out
	method     impute.Method  // a caller's own, in place of the config's; may be nil
	studies    []*study.Study // the user's own
	references *reference.Set
	listed     []string        // the union of the features lists; nil without any
	score      learn.Signature // the weights of survival.score, if it has any
	published  []learn.Signature
	inMemory   bool
	study.Notes
}

func sourcesOf(c *config.Config) []study.Source {
	return pick.Each(c.Studies, func(s config.Study) study.Source { return study.Source{Spec: s, Main: c.MainAssayOf(s)} })
}

// load reads every file. It reports all faults at once, beside what it could read.
func load(work *workspace, settings *config.Config, sources []study.Source) (*inputs, error) {
	reader := study.NewReader(work.store, settings.Limits, work.log)
	in := &inputs{settings: settings.Clone(), references: new(reference.Set)}
	var err error
	in.studies, err = reader.Load(pick.Where(sources, isOwn), study.Settings{
		Columns: settings.ClinicalColumns(), Categories: settings.Categories(), Duplicates: settings.Duplicates, Seed: settings.Seed,
		NoSurvival: settings.Survival == nil,
		AllSamples: settings.Anchor == "" && !settings.EveryStudyHas(settings.MainAssay()),
	})
	for _, s := range in.studies {
		in.Add(s.Notes)
	}
	in.Warnings = pick.Distinct(in.Warnings) // studies that share a file have the same to say of it
	faults := []error{err}
	for _, path := range settings.Features {
		ids, err := reader.List(path)
		in.listed, faults = append(in.listed, ids...), append(faults, err)
	}
	if settings.Survival != nil {
		faults = append(faults, in.readSignatures(reader, settings.Survival))
	}
	if err := errors.Join(faults...); err != nil {
		return in, err
	}
	if err := in.loadReferences(reader, work.store, pick.Where(sources, isReference)); err != nil {
		return in, err
	}
	in.Warnings = append(in.Warnings, study.SuggestNames(in.studies, false)...)
	sayReused(work.log, in.studies)
	in.resolve(reader.Checksums())
	return in, work.cancelled()
}

func (in *inputs) readSignatures(reader *study.Reader, s *config.Survival) error {
	var faults []error
	read := func(name, path string) learn.Signature {
		genes, weights, err := reader.Weights(path)
		faults = append(faults, err)
		return learn.Signature{Name: name, Path: path, Genes: genes, Weights: weights}
	}
	if s.Score.Weights != "" {
		in.score = read("score", s.Score.Weights)
	}
	for _, name := range slices.Sorted(maps.Keys(s.Signatures)) {
		in.published = append(in.published, read(name, s.Signatures[name]))
	}
	return errors.Join(faults...)
}

func (in *inputs) chosenMethod(seed uint64) impute.Method {
	if in.method != nil {
		return in.method
	}
	return in.settings.Impute.Estimator(in.settings.Impute.Method, seed)
}

func (in *inputs) methods() accuracy.Settings {
	c := in.settings
	named := func(name string) impute.Method { return c.Impute.Estimator(name, c.Seed) }
	compared := pick.Where(c.Impute.Compare, func(name string) bool { return name != c.Impute.Method })
	return accuracy.Settings{
		Kept:      append([]impute.Method{in.chosenMethod(c.Seed)}, pick.Each(compared, named)...),
		Baselines: pick.Each([]string{"smc", "ridge", "knn", "mean"}, named), Seed: c.Seed, Faultf: c.Faultf,
	}
}

func sayReused(log progress.Log, studies []*study.Study) {
	all := pick.Flat(studies, func(s *study.Study) []*study.Matrix { return s.Matrices })
	if reused := pick.Count(all, func(m *study.Matrix) bool { return m.Reused }); reused > 0 {
		log.Say("Reused from the cache: reading %d of %d matrices", reused, len(all))
	}
}

// resolve writes what was detected into the settings, and compares the files with those of an earlier run.
func (in *inputs) resolve(checksums map[string]string) {
	c := in.settings
	c.Studies = in.resolvedStudies()
	var changed []string
	for _, path := range slices.Sorted(maps.Keys(checksums)) {
		if earlier, recorded := c.Checksums[path]; recorded && earlier != checksums[path] {
			changed = append(changed, path)
		}
	}
	if changed != nil {
		in.Warn("%s changed since the config's checksums were recorded, so the results may differ: %s",
			words.Count(len(changed), "input"), words.Some(changed))
	}
	usesAuto := c.Impute.Method == "auto" || slices.Contains(c.Impute.Compare, "auto")
	if resolved := len(c.Checksums) > 0 || c.WrittenBy != ""; resolved && usesAuto && c.WrittenBy != version.String() {
		in.Warn("this config was resolved by %s and is run by version %s; auto is the best method that each version has, so its numbers may differ; to repeat earlier ones, apply that run's saved model with integrate predict",
			cmp.Or(c.WrittenBy, "an earlier version"), version.String())
	}
	c.Checksums, c.WrittenBy = checksums, version.String()

	given, usual := c.Limits, table.DefaultLimits()
	c.Limits = keys.Limits{
		LineBytes: cmp.Or(given.LineBytes, usual.LineBytes), DecompressedBytes: cmp.Or(given.DecompressedBytes, usual.DecompressedBytes),
		Rows: cmp.Or(given.Rows, usual.Rows), Columns: cmp.Or(given.Columns, usual.Columns), Cells: cmp.Or(given.Cells, usual.Cells),
	}
	if c.Survival != nil && len(c.Survival.Horizons) == 0 {
		c.Survival.Horizons = []config.Horizon{config.Day(typicalHorizon(in.studies))}
	}
}

// typicalHorizon is the median time of all patients, in whole years if it reaches one.
func typicalHorizon(studies []*study.Study) float64 {
	const year = 365
	y, _ := study.Outcomes(pick.Flat(studies, func(s *study.Study) []study.Record { return s.Records }))
	if y.Time == nil {
		return year
	}
	median := slices.Sorted(slices.Values(y.Time))[len(y.Time)/2]
	if median < year {
		return max(1, math.Round(median))
	}
	return year * math.Round(median/year)
}
