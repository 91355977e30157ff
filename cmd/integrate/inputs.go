package main

import (
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/integrate/integrate/pipeline"
)

func inputsCommand() *cli.Command {
	return &cli.Command{
		Name:      "inputs",
		Usage:     "list the files that a config reads, as JSON for a workflow",
		ArgsUsage: "CONFIG",
		Description: `Lists also the files that the config does not name, such as a GDC download's and a follow_up.tsv.
It parses no matrix, unless --split asks which values have samples.

Example:
   integrate inputs config.yaml`,
		Flags: append(configFlags(), &cli.BoolFlag{
			Name: "split", DisableDefaultText: true,
			Usage: "also list each value of split_by, with the --set values that analyse it alone",
		}),
		Action: func(c *cli.Context) error {
			if err := require(c, 1); err != nil {
				return err
			}
			listing, err := pipeline.Inputs(c.Context, configOptions(c), c.Bool("split"))
			if err == nil {
				fmt.Fprintln(c.App.Writer, string(listing))
			}
			return err
		},
	}
}
