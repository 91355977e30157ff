package pipeline

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/stats"
	"github.com/integrate/integrate/survival"
)

func numbers(t *testing.T, texts []string) []float64 {
	return pick.Each(texts, func(text string) float64 { return number(t, text) })
}

// expectRefusal runs the project, and wants an input error with these words.
func (p project) expectRefusal(set []string, wanted ...string) {
	p.t.Helper()
	_, err := Run(p.t.Context(), Options{Config: p.path("config.yaml"), Set: set, Out: p.path("out")})
	if !IsInputError(err) {
		p.t.Fatalf("%v: got %v, want a fault", set, err)
	}
	expectText(p.t, err.Error(), wanted...)
}

// skew gives the genes of every study heavy tails, and keeps them from being logged.
func (p project) skew() (set []string) {
	for _, study := range []string{"A", "B", "C"} {
		p.edit(study+"/mrna.tsv", func(g grid) grid {
			for _, row := range g[1:] {
				known := pick.Where(pick.All(len(row)), func(j int) bool { return j > 0 && row[j] != "NA" })
				values := numbers(p.t, pick.At(row, known))
				mean, sd := stat.MeanStdDev(values, nil)
				for i, j := range known {
					row[j] = fmt.Sprint(math.Exp(1.5 * (values[i] - mean) / sd))
				}
			}
			return g
		})
		set = append(set, "studies."+study+".assays.mrna.log=none")
	}
	return set
}

// byHand follows the report's formula for a matrix that is on the log scale.
func byHand(t *testing.T, signature, genes grid, robust bool) []float64 {
	risks := make([]float64, len(genes[0])-1)
	for _, term := range signature[1:] {
		values := numbers(t, genes.where("feature", term[0])[1][1:])
		centre, spread := stat.MeanStdDev(values, nil)
		if sorted := slices.Sorted(slices.Values(values)); robust {
			centre = stats.Quantile(sorted, 0.5)
			spread = (stats.Quantile(sorted, 0.9) - stats.Quantile(sorted, 0.1)) / 2.56
		}
		for i, value := range values {
			risks[i] += number(t, term[1]) * min(max((value-centre)/spread, -2), 2)
		}
	}
	return risks
}

func TestTheSignatureIsItsFormulaAndNeedsOnlyItsFeatures(t *testing.T) {
	for _, robust := range []bool{false, true} {
		p := newProject(t)
		p.edit("B/mrna.tsv", func(g grid) grid {
			return slices.DeleteFunc(g, func(row []string) bool { return slices.Contains(row, "NA") })
		})
		set := []string{"survival={model: signature, signature_size: 5}", "studies.B.assays.mrna.log=none"}
		if robust {
			set = append(set, p.skew()...)
		}
		done := p.run(set...)
		signature, scores := done.table("signature.tsv"), done.table("scores.tsv").where("cohort", "B")
		if len(signature) != 6 || strings.Contains(done.Summary, "heavy tails") != robust {
			t.Fatalf("robust %v: the signature is %v, and the summary %s", robust, signature, done.Summary)
		}
		genes := readGrid(t, p.path("B/mrna.tsv"))
		for i, want := range byHand(t, signature, genes, robust) {
			if got := number(t, scores.where("sample", genes[0][i+1]).column("risk")[0]); math.Abs(got-want) > 1e-9 {
				t.Fatalf("robust %v: %s has risk %v, and by hand %v", robust, genes[0][i+1], got, want)
			}
		}
		expectText(t, done.files("report.html")["report.html"], "z("+signature[1][0]+")")

		slices.DeleteFunc(genes, func(row []string) bool { return !slices.Contains(signature.transposed()[0], row[0]) })[:6].
			write(t, p.path("five.tsv"))
		options := PredictOptions{Model: done.dir, Path: p.path("five.tsv"), Set: []string{"assays.mrna.log=none"}}
		expectRows(t, "five genes", predict(t, options).table("scores.tsv"), scores.only("sample", "risk", "risk_group"), 1e-9)
		p.edit("five.tsv", func(g grid) grid { return g.only("feature", "B07") })
		options.CentreAs = "B"
		expectRows(t, "one patient", predict(t, options).table("scores.tsv"), scores.where("sample", "B07").only("sample", "risk"), 1e-9)

		p.edit("five.tsv", func(g grid) grid { return g[:4] })
		options.Assay, options.Out = "mrna", p.path("out")
		if _, err := Predict(t.Context(), options); !IsInputError(err) || !strings.Contains(err.Error(), "2 of the model's 5 features") {
			t.Errorf("with three of the five: %v", err)
		}
	}
}

func TestASignatureThatCannotBeIsRefused(t *testing.T) {
	p := newProject(t)
	p.write("alien.tsv", "gene\tweight\nENSG1\t1\n")
	p.expectRefusal([]string{"survival.signature_size=500"}, "signature_size is 500", "in common")
	p.expectRefusal([]string{"survival.signature_size=0"}, "1 or more")
	p.expectRefusal([]string{"survival.signatures.old=alien.tsv"}, "signature old has no gene", "ENSG1")
	p.expectRefusal([]string{"survival.signatures.genes=alien.tsv"}, "choose another name")
	p.expectRefusal([]string{"survival.horizons=[3 decades]"}, "3y, 36m or 1095")
}

func outcomesOf(t *testing.T, scores grid) survival.Outcomes {
	events := pick.Each(scores.column("event"), func(text string) bool { return text == "1" })
	return survival.Outcomes{Time: numbers(t, scores.column("time")), Event: events}
}

func TestAPublishedSignatureIsJudgedAsItStands(t *testing.T) {
	p := newProject(t)
	gene := readGrid(t, p.path("B/mrna.tsv"))[3][0]
	p.write("old.tsv", "gene\tweight\n"+gene+"\t-3\nABSENT\t1\n")
	done := p.run("survival={signatures: {old: old.tsv}, score: {weights: old.tsv}}")
	want := harrell(t, done.table("scores.tsv").where("cohort", "B"), "score")
	pooled := done.table("prediction.tsv").where("cohort", "pooled")
	c := func(rows grid, model string) float64 { return number(t, rows.where("model", model).column("c")[0]) }
	if got := c(done.table("prediction.tsv").where("cohort", "B"), "old"); math.Abs(got-want) > 1e-12 {
		t.Errorf("its C is %v, and that of its score %v", got, want)
	}
	difference := fmt.Sprint(c(pooled, "old") - c(pooled, "signature"))
	expectRows(t, "signatures.tsv", done.table("signatures.tsv"),
		grid{{"signature", "share_found", "weight_found", "difference"}, {"old", "0.5", "0.75", difference}}, 1e-12)
	expectText(t, fmt.Sprint(done.Warnings), "only 1 of the 2 genes of signature old")
	expectSameFiles(t, done, run(t, filepath.Join(done.dir, "config.resolved.yaml")), "signature", "auc.tsv")
}

func TestTheAUCAndSlopeAreThoseOfTheOutOfSampleRisks(t *testing.T) {
	done := run(t, small+"/config.yaml", "survival={model: signature, horizons: [2y, 12m, 90y]}")
	scores := done.table("scores.tsv").where("cohort", "B")
	rows := done.table("auc.tsv").where("model", "signature").where("cohort", "B")
	if got := fmt.Sprint(rows.column("horizon"), rows.column("auc")[2]); got != "[365.25 730.5 32872.5]NA" {
		t.Fatalf("the horizons and the last AUC are %s", got)
	}
	expectText(t, rows.column("reason")[2], "nobody is followed")
	want, err := survival.DynamicAUC(outcomesOf(t, scores), numbers(t, scores.column("risk_out_of_sample")), 730.5)
	must(t, err)
	expectRows(t, "auc.tsv", rows.where("horizon", "730.5"), grid{{"auc", "se"}, {fmt.Sprint(want.Value), fmt.Sprint(want.SE)}}, 1e-12)

	// The paper's model is fitted to just these patients, so its slope in them is 1.
	p := newProject(t)
	p.edit("A/mrna.tsv", func(g grid) grid { return g.only(readGrid(t, p.path("A/mirna.tsv"))[0]...) })
	alone := p.run("studies.C=", "studies.A.holdout=", "survival={}")
	again := predict(t, PredictOptions{Model: alone.dir, Path: small + "/B/mrna.tsv", Clinical: small + "/B/clinical.tsv", Horizons: []string{"2y"}})
	if len(again.table("auc.tsv").where("horizon", "730.5")) != 3 || len(again.table("risk_groups.tsv")) != 7 {
		t.Errorf("predict gives %v and %v", again.table("auc.tsv"), again.table("risk_groups.tsv"))
	}
	expectRows(t, "slope", again.table("calibration_slope.tsv"), grid{{"cohort", "slope"}, {"pooled", "1"}}, 1e-6)
	expectText(t, again.Summary, "Its AUC is", "at 2 years", "calibration slope")
}

func TestABareHorizonBeforeTheEventsIsWarnedOf(t *testing.T) {
	for horizons, warns := range map[string]bool{"[1, 3, 5]": true, "[1y, 3y]": false, "[1d]": false, "[730]": false} {
		done := run(t, small+"/config.yaml", "survival.horizons="+horizons)
		if got := strings.Contains(fmt.Sprint(done.Warnings), "write 1y, 3y, 5y,"); got != warns {
			t.Errorf("%s: %v", horizons, done.Warnings)
		}
	}
	options := PredictOptions{Model: run(t, small+"/config.yaml").dir, Path: small + "/B/mrna.tsv", Baseline: "B", Times: []float64{3}}
	expectText(t, fmt.Sprint(predict(t, options).Warnings), "--times", "write 3y, for months 3m")
}
