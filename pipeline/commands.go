package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/outdir"
	"github.com/integrate/integrate/internal/progress"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/collect"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/draft"
	"github.com/integrate/integrate/pipeline/internal/present/summary"
)

// Draft writes a first config for a folder that has one subfolder per study, to
// path or else to config.yaml in that folder. The result may accompany an error.
func Draft(dir, path string, log io.Writer) (*Result, error) {
	path = cmp.Or(path, filepath.Join(dir, "config.yaml"))
	if info, err := os.Stat(path); err == nil && (info.IsDir() || info.Size() > 0) {
		return nil, fault.Errorf("%s exists already; remove it, or name another file with --out", path)
	}
	drafted, err := draft.From(dir, filepath.Dir(path), progress.New(log))
	if drafted == nil {
		return nil, err
	}
	result := &Result{Warnings: drafted.Warnings}
	if err == nil {
		err = outdir.WriteFile(path, func(w io.Writer) error {
			_, err := io.WriteString(w, drafted.Text)
			return err
		})
	}
	if err == nil {
		result.Summary = fmt.Sprintf("Drafted %s with %s. Read it, then try: integrate check %[1]s\n", path, words.Count(drafted.Studies, "study"))
	}
	return result, err
}

// Collect makes one table and one report, in out, over the result folders of many runs.
func Collect(ctx context.Context, folders []string, out string) (*Result, error) {
	collection, err := collect.Run(ctx, folders, out)
	if err != nil {
		return nil, err
	}
	return &Result{Summary: summary.Collection(collection, out), Warnings: collection.Warnings}, nil
}

// Schema returns a JSON Schema of the config, for editors to check and complete it.
func Schema() ([]byte, error) { return config.Schema() }
