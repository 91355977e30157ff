package main

import (
	"os"
	"path/filepath"

	"github.com/urfave/cli/v2"

	"github.com/integrate/integrate/pipeline"
)

func collectCommand() *cli.Command {
	return &cli.Command{
		Name:      "collect",
		Usage:     "make one table and one report over many runs",
		ArgsUsage: "RESULT_DIR... --out DIR",
		Description: `Groups the runs that differ only in their seed, and shows the spread of held-out R²
and of the out-of-sample gain in C. One split can mislead.

Example:
   integrate collect runs/* --out collected`,
		Flags: []cli.Flag{outFlag("write the tables and the report to `DIR`"), threadsFlag()},
		Action: func(c *cli.Context) error {
			if err := require(c, max(1, c.NArg()), "out"); err != nil {
				return err
			}
			result, err := pipeline.Collect(c.Context, expandPatterns(c.Args().Slice()), c.String("out"))
			return show(c, result, err)
		},
	}
}

// expandPatterns does what Windows' shells leave to the program, skipping hidden names as other shells do.
func expandPatterns(arguments []string) (paths []string) {
	for _, argument := range arguments {
		matches, _ := filepath.Glob(argument) // a malformed pattern is just a name
		if _, err := os.Stat(argument); err == nil || matches == nil {
			paths = append(paths, argument)
			continue
		}
		for _, match := range matches {
			if filepath.Base(match)[0] != '.' {
				paths = append(paths, match)
			}
		}
	}
	return paths
}
