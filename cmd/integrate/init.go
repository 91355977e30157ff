package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/urfave/cli/v2"

	"github.com/integrate/integrate/internal/draft"
	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/outdir"
	"github.com/integrate/integrate/internal/progress"
	"github.com/integrate/integrate/internal/words"
)

func initCommand() *cli.Command {
	return &cli.Command{
		Name:      "init",
		Usage:     "draft a config from a folder with one subfolder per study",
		ArgsUsage: "DIR",
		Description: `Reads every file to see whether it is a matrix, a clinical table or a platform's annotation.
It never replaces a config that exists.

Example:
   integrate init studies && integrate check studies/config.yaml`,
		Flags:  []cli.Flag{outFlag("write the config to `FILE` (default: DIR/config.yaml)")},
		Action: writeDraft,
	}
}

func writeDraft(c *cli.Context) error {
	if err := require(c, 1); err != nil {
		return err
	}
	dir := c.Args().First()
	path := cmp.Or(c.String("out"), filepath.Join(dir, "config.yaml"))
	if info, err := os.Stat(path); err == nil && (info.IsDir() || info.Size() > 0) {
		return fault.Errorf("%s exists already; remove it, or name another file with --out", path)
	}
	drafted, err := draft.From(dir, filepath.Dir(path), progress.New(c.App.ErrWriter))
	if drafted != nil {
		warn(c, drafted.Warnings)
	}
	if err != nil {
		return err
	}
	err = outdir.WriteFile(path, func(w io.Writer) error {
		_, err := io.WriteString(w, drafted.Text)
		return err
	})
	if err == nil {
		fmt.Fprintf(c.App.Writer, "Drafted %s with %s. Read it, then try: integrate check %[1]s\n", path, words.Count(drafted.Studies, "study"))
	}
	return err
}
