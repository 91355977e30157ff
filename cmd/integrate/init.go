package main

import (
	"github.com/urfave/cli/v2"

	"github.com/integrate/integrate/pipeline"
)

func initCommand() *cli.Command {
	return &cli.Command{
		Name:      "init",
		Usage:     "draft a config from a folder with one subfolder per study",
		ArgsUsage: "DIR",
		Description: `Reads every file to see whether it is a matrix, a clinical table, its follow-up or a platform's annotation.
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
	result, err := pipeline.Draft(c.Args().First(), c.String("out"), c.App.ErrWriter)
	return show(c, result, err)
}
