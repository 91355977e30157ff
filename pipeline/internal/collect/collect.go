// Package collect gathers the figures of many runs, and shows how they vary with the seed.
package collect

import (
	"context"
	"errors"
	"os"
	"slices"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/outdir"
	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/version"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/present/report"
	"github.com/integrate/integrate/pipeline/internal/present/tables"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/verdict"
)

// Run collects the result folders, and writes the tables and the page to out.
func Run(ctx context.Context, folders []string, out string) (*results.Collection, error) {
	var collection *results.Collection
	err := outdir.Fill(ctx, out, func(folder *outdir.Folder) error {
		// The collection would replace whatever else we wrote there.
		if held, err := outdir.Files(out); err != nil || len(held) > 0 && !slices.Contains(held, tables.Collected) {
			return errors.Join(err, fault.Errorf("%s holds the results of another command; choose another folder with --out", out))
		}
		runs, err := readAll(without(folders, out))
		if err != nil {
			return err
		}
		collection = gather(runs)
		page, err := report.RenderCollection(collection)
		if err != nil {
			return err
		}
		return errors.Join(tables.Collection(collection).Write(folder.Write), folder.WriteFiles(page))
	})
	return collection, err
}

// without drops an earlier collection, which "collect runs/* --out runs/all" names the second time.
func without(folders []string, out string) []string {
	target, _ := os.Stat(out)
	return slices.DeleteFunc(slices.Clone(folders), func(folder string) bool {
		info, err := os.Stat(folder)
		return err == nil && os.SameFile(info, target)
	})
}

func readAll(folders []string) ([]*run, error) {
	if len(folders) == 0 {
		return nil, fault.Errorf("there is nothing to collect; name the result folders, as in: integrate collect runs/* --out collected")
	}
	runs, faults := make([]*run, len(folders)), make([]error, len(folders))
	parallel.For(len(folders), func(i int) { runs[i], faults[i] = readRun(folders[i]) })
	faults = slices.DeleteFunc(faults, func(err error) bool { return err == nil })
	if shown := 5; len(faults) > shown {
		faults = append(faults[:shown], fault.Errorf("and %s", words.Count(len(faults)-shown, "more folder")))
	}
	return runs, errors.Join(faults...)
}

func gather(runs []*run) *results.Collection {
	groups, warnings := groupRuns(runs)
	c := &results.Collection{Version: version.String(), Warnings: warnings}
	for _, g := range groups {
		c.Groups = append(c.Groups, results.Group{Label: g.label, Distinct: g.distinct, Runs: g.runs, Spreads: g.spreads()})
	}
	c.Answer = verdict.Collection(c.Groups)
	return c
}
