package pipeline

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/progress"
	"github.com/integrate/integrate/io/table"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// listing is what Inputs says of a config.
type listing struct {
	Files   []string      `json:"files"`
	Studies []studyInputs `json:"studies"`
	Parts   []part        `json:"parts,omitempty"`
}

type studyInputs struct {
	Name  string   `json:"name"`
	Key   string   `json:"key"` // the same in all configs that read these files in this way
	Files []string `json:"files"`
}

// part is the analysis of one value of split_by.
type part struct {
	Value string   `json:"value"`
	Set   []string `json:"set"`
}

// Inputs lists as JSON, for a workflow, the files that a run would read: "files" in all, and "studies" with their own.
// That parses no matrix. With split it also reads the studies that have split_by, and lists
// under "parts" each value with the overrides that analyse it alone.
func Inputs(ctx context.Context, options Options, split bool) ([]byte, error) {
	settings, err := config.Load(options.Config, options.Set...)
	if err != nil {
		return nil, err
	}
	var list listing
	all := append(settings.InputPaths(), options.Config)
	for _, spec := range settings.Studies {
		entry, err := inputsOf(spec, settings)
		if err != nil {
			return nil, err
		}
		list.Studies = append(list.Studies, entry)
		all = append(all, entry.Files...)
	}
	list.Files = filesOnDisk(all)
	if split {
		if list.Parts, err = listParts(ctx, options, settings); err != nil {
			return nil, err
		}
	}
	return json.MarshalIndent(list, "", "  ")
}

func inputsOf(spec config.Study, settings *config.Config) (studyInputs, error) {
	found, err := study.FilesFound(spec, settings.Limits)
	if err != nil {
		return studyInputs{}, err
	}
	alone := &config.Config{Studies: []config.Study{spec}}
	read := alone.Physical().Studies[0]
	read.Holdout = nil // it changes nothing in the cache
	description, err := json.Marshal(read)
	sum := sha256.Sum256(description)
	files := filesOnDisk(append(found, alone.InputPaths()...))
	return studyInputs{Name: spec.Name, Key: fmt.Sprintf("%.6x", sum[:]), Files: files}, err
}

// filesOnDisk gives the files behind some paths, in order and once each: no folder, and an archive for a path into it.
func filesOnDisk(paths []string) (files []string) {
	for _, path := range paths {
		file, _ := table.Locate(path)
		if info, err := os.Stat(file); err == nil && info.IsDir() {
			continue
		}
		if absolute, err := filepath.Abs(file); err == nil {
			file = absolute
		}
		if resolved, err := filepath.EvalSymlinks(file); err == nil {
			file = resolved
		}
		files = append(files, file)
	}
	slices.Sort(files)
	return slices.Compact(files)
}

// listParts reads the split studies, since only their matrices show which values have samples. References stay whole.
func listParts(ctx context.Context, options Options, settings *config.Config) ([]part, error) {
	sources := pick.Where(sourcesOf(settings), func(s study.Source) bool { return isSplit(s.Spec) })
	if len(sources) == 0 {
		return nil, fault.Errorf("%s: there is nothing to split; give a study split_by: COLUMN", options.Config)
	}
	work := newWorkspace(ctx, options.NoCache, progress.New(options.Progress))
	defer work.store.Close()
	reader := study.NewReader(work.store, settings.Limits, work.log)
	studies, err := reader.Load(sources, study.Settings{Seed: settings.Seed, NoSurvival: settings.Survival == nil})
	if err != nil {
		return nil, err
	}
	var parts []part
	for _, alike := range pick.Groups(studies, func(s *study.Study) string { return strings.ToLower(s.Part) }) {
		parts = append(parts, part{Value: alike[0].Part, Set: overridesFor(alike, settings.Studies)})
	}
	return parts, nil
}

func isSplit(spec config.Study) bool { return spec.SplitBy != "" && spec.Role == "" }

// A column's name is matched whatever its punctuation, and these two marks would end a part of an override's key.
var keyMarks = strings.NewReplacer(".", "_", "=", "_")

// overridesFor narrows each split study to its part among the given ones, or removes it if it has none.
func overridesFor(parts []*study.Study, specs []config.Study) (overrides []string) {
	for _, spec := range specs {
		key := "studies." + spec.Name
		own, has := pick.First(parts, func(s *study.Study) bool { return s.Key() == key })
		switch {
		case has:
			overrides = append(overrides, fmt.Sprintf("%s.where.%s=%q", key, keyMarks.Replace(spec.SplitBy), own.Part))
		case isSplit(spec):
			overrides = append(overrides, key+"=")
		}
	}
	return overrides
}
