package main

import (
	"cmp"
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/integrate/integrate/cmd/integrate/internal/simulate"
	"github.com/integrate/integrate/pipeline"
)

func demoCommand() *cli.Command {
	return &cli.Command{
		Name:  "demo",
		Usage: "write four synthetic studies and a config, then run them",
		Description: `The studies have the sizes of the paper's, but every value is simulated.
The config is a good start for your own.

Example:
   integrate demo --out /tmp/demo`,
		Flags: []cli.Flag{
			outFlag("write the studies to `DIR` and the results to DIR/results (default: integrate-demo)"),
			&cli.BoolFlag{Name: "no-run", DisableDefaultText: true, Usage: "only write the studies and the config"},
			seedFlag(), noCacheFlag(), threadsFlag(),
		},
		Action: demo,
	}
}

func demo(c *cli.Context) error {
	if err := require(c, 0); err != nil {
		return err
	}
	dir := cmp.Or(c.String("out"), "integrate-demo")
	configPath, err := simulate.WriteDemo(dir, c.Uint64("seed"))
	if err != nil {
		return err
	}
	fmt.Fprintf(c.App.Writer, "Four synthetic studies and their config are in %s. No value in them is from a patient.\n\n", dir)
	if c.Bool("no-run") {
		return nil
	}
	result, err := pipeline.Run(c.Context, pipeline.Options{Config: configPath, NoCache: c.Bool("no-cache"), Progress: c.App.ErrWriter})
	return show(c, result, err)
}
