package main

import (
	"regexp"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/pipeline"
)

func predictCommand() *cli.Command {
	return &cli.Command{
		Name:      "predict",
		Usage:     "impute and score a new cohort with a saved model",
		ArgsUsage: "MODEL_DIR --assay NAME=FILE --out DIR",
		Description: `Nothing is refitted. The new cohort is centred on itself, so it should be a cohort like the model's, not a
selected group; fewer than 10 samples need --centre-as. With --clinical this is an external validation, on the
model's own endpoint and on the patients that did not train it.

Examples:
   integrate predict results/model --assay mrna=new/mrna.tsv --clinical new/clinical.tsv --out validation
   integrate predict results/model --assay mrna=patient.tsv --centre-as TOTH --times 3y,5y --out patient`,
		Flags: []cli.Flag{
			&cli.StringSliceFlag{Name: "assay", KeepSpace: true, Usage: "a measured matrix, as `NAME=FILE`; repeat it for a model that imputes from several assays"},
			outFlag("write the results to `DIR`"),
			&cli.StringFlag{Name: "name", Value: "new", Usage: "call the cohort `NAME` in the results"},
			&cli.StringFlag{Name: "clinical", TakesFile: true, Usage: "validate the model against the outcomes in `FILE`"},
			&cli.StringFlag{Name: "covariates", TakesFile: true, Usage: "take the model's covariates from `FILE`, which needs no outcomes"},
			&cli.StringFlag{Name: "centre-as", Aliases: []string{"center-as"}, Usage: "use the log and the means of the model's `COHORT`"},
			&cli.StringFlag{Name: "baseline", DefaultText: "that of --centre-as", Usage: "give survival probabilities under the baseline hazard of the model's `COHORT`"},
			&cli.StringFlag{Name: "times", DefaultText: "the model's horizons", Usage: "give them, and the AUC, at these `TIMES`: 1y,3y or 36m or a number of days"},
			&cli.Float64Flag{Name: "max-absent", Value: 0.2, Usage: "refuse a file that lacks more than this `SHARE` of the model's anchors"},
			&cli.StringSliceFlag{Name: "set", KeepSpace: true, Usage: "set a study's `KEY=VALUE`, such as assays.mrna.log=none, clinical.unit=months or where.stage=3"},
			&cli.StringFlag{Name: "format", Value: "tsv", Usage: "write the imputed matrices in `FORMAT` tsv or arrow"},
			&cli.BoolFlag{Name: "integrated", DisableDefaultText: true, Usage: "also write the measured and imputed values on the donors' log scale"},
			threadsFlag(),
		},
		Action: predict,
	}
}

// oneTime matches each of the times in "1y,3y", "365 730" or "3 years, 5 years".
var oneTime = regexp.MustCompile(`[^,\s]+(\s+[a-zA-Z]+)?`)

func predict(c *cli.Context) error {
	if err := require(c, 1, "out"); err != nil {
		return err
	}
	options := pipeline.PredictOptions{
		Model: c.Args().First(), Out: c.String("out"), Name: c.String("name"), Format: c.String("format"),
		Clinical: c.String("clinical"), Covariates: c.String("covariates"), Set: c.StringSlice("set"),
		CentreAs: c.String("centre-as"), Baseline: c.String("baseline"), MaxAbsent: c.Float64("max-absent"), Integrated: c.Bool("integrated"), Progress: c.App.ErrWriter,
	}
	options.MoreAssays = map[string]string{}
	for _, given := range c.StringSlice("assay") {
		if options.Assay, options.Path, _ = strings.Cut(given, "="); options.Path == "" {
			return fault.Errorf("--assay %s: write NAME=FILE, as in --assay mrna=genes.tsv", given)
		}
		options.MoreAssays[options.Assay] = options.Path
	}
	if options.Path == "" {
		return fault.Errorf("--assay is missing; write %s %s", c.Command.HelpName, c.Command.ArgsUsage)
	}
	if !(options.MaxAbsent >= 0 && options.MaxAbsent <= 1) {
		return fault.Errorf("--max-absent is %g; write a share from 0 to 1", options.MaxAbsent)
	}
	options.MaxAbsent = max(options.MaxAbsent, 1e-12) // 0 would ask for the default
	options.Horizons = oneTime.FindAllString(c.String("times"), -1)
	result, err := pipeline.Predict(c.Context, options)
	return show(c, result, err)
}
