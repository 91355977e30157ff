package main

import (
	"github.com/urfave/cli/v2"

	"github.com/integrate/integrate/pipeline"
)

func checkCommand() *cli.Command {
	return &cli.Command{
		Name:      "check",
		Usage:     "say how a config's files are understood, and fit nothing",
		ArgsUsage: "CONFIG",
		Description: `Prints each file's layout, size, scale, gaps and matches, then the block layout, and lists all faults at once.
What it reads stays in the cache for the next run.

Example:
   integrate check config.yaml`,
		Flags: append(configFlags(), &cli.StringFlag{Name: "study", Usage: "read only the study called `NAME`"}),
		Action: func(c *cli.Context) error {
			if err := require(c, 1); err != nil {
				return err
			}
			result, err := pipeline.Check(c.Context, configOptions(c), c.String("study"))
			return show(c, result, err)
		},
	}
}
