package config

import (
	"maps"
	"path/filepath"
	"slices"
	"strings"
)

// Clone returns a copy whose studies and survival settings can be changed freely.
func (c *Config) Clone() *Config { return c.mapPaths(func(path string) string { return path }) }

// mapPaths returns a copy with every path passed through change.
func (c *Config) mapPaths(change func(string) string) *Config {
	update := func(paths ...*string) {
		for _, path := range paths {
			if *path != "" {
				*path = change(*path)
			}
		}
	}
	out := *c
	update(&out.Output)
	out.Features = slices.Clone(c.Features)
	for i := range out.Features {
		update(&out.Features[i])
	}
	out.Studies = slices.Clone(c.Studies)
	for i := range out.Studies {
		study := &out.Studies[i]
		study.Assays = maps.Clone(study.Assays)
		for name, assay := range study.Assays {
			update(&assay.Path, &assay.Map, &assay.Aliases, &assay.SampleSheet)
			study.Assays[name] = assay
		}
		if study.Clinical != nil {
			study.Clinical = new(*study.Clinical)
			update(&study.Clinical.Path)
			study.Clinical.FollowUp = slices.Clone(study.Clinical.FollowUp)
			for k := range study.Clinical.FollowUp {
				update(&study.Clinical.FollowUp[k])
			}
		}
		if study.SampleSheet != nil {
			study.SampleSheet = new(*study.SampleSheet)
			update(&study.SampleSheet.Path)
		}
		if study.Holdout != nil {
			study.Holdout = new(*study.Holdout)
			update(&study.Holdout.Samples)
		}
	}
	if out.Survival != nil {
		out.Survival = new(*out.Survival)
		out.Survival.Covariates = slices.Clone(out.Survival.Covariates)
		update(&out.Survival.Score.Weights)
		out.Survival.Signatures = maps.Clone(out.Survival.Signatures)
		for name, path := range out.Survival.Signatures {
			update(&path)
			out.Survival.Signatures[name] = path
		}
	}
	out.Checksums = map[string]string{}
	for path, sum := range c.Checksums {
		out.Checksums[change(path)] = sum
	}
	return &out
}

// SeenFrom returns a copy whose paths are right for a config that lies in dir:
// relative, so that a project can move as a whole, unless they share only the root.
func (c *Config) SeenFrom(dir string) *Config {
	from := physical(dir)
	return c.mapPaths(func(path string) string {
		to := filepath.Join(physical(filepath.Dir(path)), filepath.Base(path))
		if physical(path) == from {
			return "."
		}
		if relative, err := filepath.Rel(from, to); err == nil && topFolder(from) == topFolder(to) {
			to = relative
		}
		return filepath.ToSlash(to)
	})
}

// physical is the absolute path with links resolved, as far as the path exists.
func physical(path string) string {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved
	}
	if parent := filepath.Dir(path); parent != path {
		return filepath.Join(physical(parent), filepath.Base(path))
	}
	return path
}

func topFolder(absolute string) string {
	top, _, _ := strings.Cut(strings.TrimPrefix(filepath.ToSlash(absolute), "/"), "/")
	return top
}
