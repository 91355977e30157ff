package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/integrate/integrate/cmd/integrate/internal/simulate"
	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/outdir"
	"github.com/integrate/integrate/internal/progress"
	"github.com/integrate/integrate/internal/words"
)

const mostReplicates = 100_000

func simulateCommand() *cli.Command {
	var list strings.Builder
	for _, e := range simulate.Experiments() {
		fmt.Fprintf(&list, "   %-12s%s\n", e.Name, e.Summary)
	}
	return &cli.Command{
		Name:      "simulate",
		Usage:     "repeat one of the paper's simulation studies",
		ArgsUsage: "EXPERIMENT --out DIR",
		Description: "The experiments:\n" + list.String() + `
Each takes minutes; try --replicates 5 first. Where SMC finds no rank its estimate is zero, as in the paper.

Example:
   integrate simulate table1 --out simulations`,
		Flags: []cli.Flag{
			outFlag("write EXPERIMENT.tsv and EXPERIMENT.svg to `DIR`"),
			&cli.IntFlag{Name: "replicates", DefaultText: "200, or 20 for ratio", Usage: "average over `N` random matrices"},
			&cli.IntFlag{Name: "nnm-replicates", Value: 2, Usage: "give the slow NNM the first `N` of them; 0 leaves it out"},
			seedFlag(), threadsFlag(),
		},
		Action: runExperiment,
	}
}

func runExperiment(c *cli.Context) error {
	if err := require(c, 1, "out"); err != nil {
		return err
	}
	experiment, options, err := chooseExperiment(c)
	if err != nil {
		return err
	}
	// Learn of an unusable folder before the work, not after.
	if err := os.MkdirAll(c.String("out"), 0o777); err != nil {
		return fault.Errorf("%w; give --out a folder that you can write to", err)
	}
	step := progress.New(c.App.ErrWriter).Start("Simulating "+words.Count(options.Replicates, "replicate"), options.Replicates)
	options.Done = step.Advance
	result, err := experiment.Run(c.Context, options)
	step.End()
	if err != nil {
		return err
	}

	if err := result.Print(c.App.Writer); err != nil {
		return err
	}
	stem := filepath.Join(c.String("out"), experiment.Name)
	if err := outdir.WriteFile(stem+".tsv", result.WriteTSV); err != nil {
		return err
	}
	if err := outdir.WriteFile(stem+".svg", result.WriteSVG); err != nil {
		return err
	}
	fmt.Fprintf(c.App.Writer, "\nWrote %[1]s.tsv and %[1]s.svg\n", stem)
	return nil
}

func chooseExperiment(c *cli.Context) (simulate.Experiment, simulate.Options, error) {
	experiment, err := simulate.Named(c.Args().First())
	options := simulate.Options{Replicates: experiment.Replicates, NNMReplicates: c.Int("nnm-replicates"), Seed: c.Uint64("seed")}
	if c.IsSet("replicates") {
		options.Replicates = c.Int("replicates")
	}
	switch {
	case err != nil:
	case options.Replicates < 1 || options.Replicates > mostReplicates:
		err = fault.Errorf("--replicates is %d; write a number from 1 to %s", options.Replicates, words.Number(mostReplicates))
	case options.NNMReplicates < 0:
		err = fault.Errorf("--nnm-replicates is %d; write 0 to leave NNM out, or more", options.NNMReplicates)
	}
	return experiment, options, err
}
