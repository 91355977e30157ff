// Package pipeline runs the whole analysis: on studies in memory with [Analyse], or
// from a config's files with [Run], as the integrate command does. A [Model] from
// either serves later cohorts.
package pipeline

import (
	"context"
	"io"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/outdir"
	"github.com/integrate/integrate/internal/progress"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/present/summary"
)

// Options say which analysis to run, and how.
type Options struct {
	Config   string    // path of the YAML config
	Set      []string  // overrides of its keys, such as "impute.method=auto"
	Out      string    // folder for the results; empty for the config's own
	NoCache  bool      // neither read nor write the cache
	Progress io.Writer // told of each stage; may be nil
}

// Result is what a finished command has to tell. The figures are in its output files.
type Result struct {
	Summary  string // text for a person to read
	Warnings []string
}

// IsInputError reports whether err is a fault in the call, the config or the
// data, rather than a failure of the machine or the program.
func IsInputError(err error) bool { return fault.Is(err) }

// Run analyses the studies of a config and writes the results, whole or not at all.
func Run(ctx context.Context, options Options) (*Result, error) {
	settings, err := config.Load(options.Config, options.Set...)
	if err != nil {
		return nil, err
	}
	if options.Out != "" {
		settings.Output = options.Out
	}
	var result Result
	err = outdir.Fill(ctx, settings.Output, func(folder *outdir.Folder) error {
		work := newWorkspace(ctx, options.NoCache, progress.New(options.Progress))
		defer work.store.Close()
		in, err := load(work, settings, sourcesOf(settings))
		if err != nil {
			return err
		}
		found, err := analyse(work, in)
		if err != nil {
			return err
		}
		result = Result{Summary: summary.Text(found.Run, settings.Output), Warnings: found.Warnings}
		return write(work.log, folder, found)
	})
	if err != nil {
		return nil, err
	}
	return &result, nil
}
