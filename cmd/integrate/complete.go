package main

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/integrate/integrate/cmd/integrate/internal/complete"
	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/keys"
	"github.com/integrate/integrate/internal/outdir"
	"github.com/integrate/integrate/internal/terminal"
	"github.com/integrate/integrate/io/matrix"
	"github.com/integrate/integrate/io/table"
)

func completeCommand() *cli.Command {
	return &cli.Command{
		Name:      "complete",
		Usage:     "fill the missing block of one labelled matrix",
		ArgsUsage: "TABLE --out FILE",
		Description: `Rows and columns may be in any order. Nothing is logged, and the whole matrix is written.
The file's rows are taken for the samples. Every method fits an intercept but the paper's two, smc and nnm.
Scattered gaps beside the block are filled first; a pattern that is no block needs --method nnm.

Example:
   integrate complete matrix.tsv --out filled.tsv --method auto`,
		Flags: []cli.Flag{
			outFlag("write the matrix to `FILE`: TSV, or by its ending .csv, .gz or .arrow"),
			&cli.StringFlag{Name: "method", Value: "smc", Usage: "`M` is smc, ridge, nnm, knn, mean or auto"},
			&cli.StringFlag{Name: "threshold", Value: "row", Usage: "SMC's `RULE`: row or column"},
			&cli.Float64Flag{Name: "c", Value: 2, Usage: "SMC's threshold constant `X`"},
			&cli.IntFlag{Name: "rank", DefaultText: "by the threshold", Usage: "give SMC the rank `R`"},
			&cli.StringFlag{Name: "sheet", Usage: "read the workbook's sheet `NAME`"},
			&cli.StringFlag{Name: "decimal", DefaultText: "detected", Usage: "the decimal `MARK`: point or comma"},
			&cli.StringSliceFlag{Name: "set", Usage: "change a limit on the file's size, as in `limits.rows=2e7`"},
			&cli.BoolFlag{Name: "json", DisableDefaultText: true, Usage: "print the method, the rank and the seconds taken as JSON"},
			seedFlag(), threadsFlag(),
		},
		Action: completeMatrix,
	}
}

func completeMatrix(c *cli.Context) error {
	if err := require(c, 1, "out"); err != nil {
		return err
	}
	method, err := chooseMethod(c)
	if err != nil {
		return err
	}
	encode, err := complete.EncoderFor(c.String("out"))
	if err != nil {
		return err
	}
	limits, err := keys.LimitsWith(c.StringSlice("set")...)
	if err != nil {
		return err
	}
	options := table.Options{Limits: table.Limits(limits), Sheet: c.String("sheet"), Decimal: c.String("decimal")}
	seconds, last := map[string]float64{}, time.Now()
	lap := func(name string) { seconds[name], last = time.Since(last).Seconds(), time.Now() }

	m, info, err := matrix.ReadFile(c.Args().First(), matrix.Options{Options: options})
	if err != nil {
		return fault.Mark(err)
	}
	warn(c, complete.Warnings(m, info))
	lap("read")
	outcome, err := complete.Fill(m, method, c.Uint64("seed"))
	if err != nil {
		return fault.Errorf("%s: %w", c.Args().First(), err)
	}
	lap("impute")
	if err := outdir.WriteFile(c.String("out"), func(w io.Writer) error { return encode(w, m) }); err != nil {
		return err
	}
	lap("write")

	if c.Bool("json") {
		return json.NewEncoder(c.App.Writer).Encode(map[string]any{"method": method.Name(), "rank": outcome.Rank, "notes": outcome.Notes, "seconds": seconds})
	}
	var page terminal.Page
	page.Heading("Wrote %s", c.String("out"))
	page.Sentences(outcome.Notes...)
	fmt.Fprint(c.App.Writer, page.String())
	return nil
}

func chooseMethod(c *cli.Context) (impute.Method, error) {
	threshold, knownRule := map[string]impute.Threshold{"row": impute.Row, "column": impute.Column}[c.String("threshold")]
	smc, seed := impute.SMC{Threshold: threshold, C: c.Float64("c"), Rank: c.Int("rank")}, c.Uint64("seed")
	method := map[string]impute.Method{
		"smc": smc, "ridge": impute.Ridge{}, "nnm": impute.NNM{Seed: seed}, "knn": impute.KNN{K: 10}, "mean": impute.Mean{}, "auto": impute.Auto{Seed: seed},
	}[c.String("method")]
	switch {
	case method == nil:
		return nil, fault.Errorf("--method is %q; write smc, ridge, nnm, knn, mean or auto", c.String("method"))
	case !knownRule:
		return nil, fault.Errorf("--threshold is %q; write row or column", c.String("threshold"))
	case !(smc.C > 0) || math.IsInf(smc.C, 0):
		return nil, fault.Errorf("--c is %g; write a number above 0; the paper uses 2", smc.C)
	case c.IsSet("rank") && smc.Rank < 1:
		return nil, fault.Errorf("--rank is %d; write 1 or more, or leave it to the threshold", smc.Rank)
	case method.Name() != "smc" && (c.IsSet("rank") || c.IsSet("c") || c.IsSet("threshold")):
		return nil, fault.Errorf("--rank, --c and --threshold are for smc, not %s; leave them out", method.Name())
	}
	return method, nil
}
