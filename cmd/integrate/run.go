package main

import (
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/integrate/integrate/pipeline"
)

func runCommand() *cli.Command {
	return &cli.Command{
		Name:      "run",
		Usage:     "run the whole analysis of a config",
		ArgsUsage: "CONFIG",
		Description: `Reads the studies, imputes each target assay, scores the imputation beside simpler methods,
fits the Cox models and writes tables, a model and report.html. Earlier results in the folder are replaced.

Example:
   integrate run config.yaml --set impute.method=auto --out results-auto`,
		Flags: append(configFlags(), outFlag("write the results to `DIR`, not to the config's output")),
		Action: func(c *cli.Context) error {
			if err := require(c, 1); err != nil {
				return err
			}
			result, err := pipeline.Run(c.Context, configOptions(c))
			return show(c, result, err)
		},
	}
}

// configFlags are those of the commands that read a config.
func configFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringSliceFlag{Name: "set", KeepSpace: true, Usage: "override one key of the config, as `KEY=VALUE`; an empty value removes the key"},
		&cli.Uint64Flag{Name: "seed", DefaultText: "the config's", Usage: "seed `N` of every random choice"},
		noCacheFlag(), threadsFlag(),
	}
}

func noCacheFlag() cli.Flag {
	return &cli.BoolFlag{Name: "no-cache", DisableDefaultText: true, Usage: "neither read nor write the cache"}
}

func configOptions(c *cli.Context) pipeline.Options {
	options := pipeline.Options{Config: c.Args().First(), Set: c.StringSlice("set"), Out: c.String("out"), NoCache: c.Bool("no-cache"), Progress: c.App.ErrWriter}
	if c.IsSet("seed") {
		options.Set = append(options.Set, fmt.Sprintf("seed=%d", c.Uint64("seed")))
	}
	return options
}
