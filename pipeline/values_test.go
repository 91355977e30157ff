package pipeline

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// mapValues changes each number of a matrix, given its row and column from 1.
func mapValues(t *testing.T, change func(row, column int, x float64) float64) func(grid) grid {
	return func(g grid) grid {
		for i := 1; i < len(g); i++ {
			for j := 1; j < len(g[i]); j++ {
				if g[i][j] != "NA" {
					g[i][j] = fmt.Sprint(change(i, j, number(t, g[i][j])))
				}
			}
		}
		return g
	}
}

func (p project) warningsOfCheck(set ...string) string {
	result, err := Check(p.t.Context(), Options{Config: p.path("config.yaml"), Set: set}, "")
	must(p.t, err)
	return fmt.Sprint(result.Warnings)
}

func TestDepthAloneImputesNothing(t *testing.T) {
	p, random := newProject(t), rand.New(rand.NewPCG(3, 4))
	counts := mapValues(t, func(row, column int, _ float64) float64 {
		return math.Round(math.Exp2(float64(column%6+row%9) + 0.5*random.NormFloat64()))
	})
	p.edit("A/mrna.tsv", counts)
	p.edit("A/mirna.tsv", counts)
	r2 := func(o outcome) float64 { return number(t, o.table("imputation.tsv").column("r2")[0]) }
	set := []string{"impute.method=ridge", "survival=", "studies.A.holdout="}
	corrected, left := p.run(set...), p.run(append(set, "studies.A.assays.mrna.normalise=none", "studies.A.assays.mirna.normalise=none")...)
	if r2(corrected) > 0.1 || r2(left) < 0.5 {
		t.Errorf("R² is %g corrected and %g not", r2(corrected), r2(left))
	}
	expectText(t, fmt.Sprint(corrected.Warnings), "counts per million")
	expectText(t, fmt.Sprint(left.Warnings), "set normalise: cpm")
}

func TestOnePatientIsTreatedAsTheirCohortWas(t *testing.T) {
	for _, way := range []string{"cpm", "tmm", "quantile", "rank"} {
		p, random := newProject(t), rand.New(rand.NewPCG(5, 6))
		// Each gene gets a second probe of about the same mean, and the file loses its symbols.
		var annotation grid
		p.edit("B/mrna.tsv", func(g grid) grid {
			for _, row := range g[1:] {
				other := slices.Clone(row)
				random.Shuffle(len(other)-2, func(i, j int) { other[i+2], other[j+2] = other[j+2], other[i+2] })
				other[0], other[1] = row[0]+"b_at", "400"
				annotation = append(annotation, []string{row[0] + "a_at", row[0]}, []string{other[0], row[0]})
				row[0], g = row[0]+"a_at", append(g, other)
			}
			return g
		})
		annotation.write(t, p.path("map.tsv"))
		done := p.run("impute.method=auto", "studies.B.assays.mrna.map=map.tsv", "studies.B.assays.mrna.normalise="+way)
		p.edit("B/mrna.tsv", func(g grid) grid { return g.only("feature", "B07") })
		alone := predict(t, PredictOptions{Model: done.dir, Path: p.path("B/mrna.tsv"), Covariates: p.path("B/clinical.tsv"), CentreAs: "B"})
		expectRows(t, way, alone.table("scores.tsv"), done.table("scores.tsv").where("sample", "B07").only(predicted...), 1e-9)
	}
}

func TestStrayValuesDoNotDecideTheLog(t *testing.T) {
	for name, change := range map[string]func(row, column int, x float64) float64{
		"one cell": func(row, column int, x float64) float64 {
			return map[bool]float64{true: 87, false: x}[row == 2 && column == 3]
		},
		"one sample": func(_, column int, x float64) float64 {
			return map[bool]float64{true: math.Exp2(x), false: x}[column == 3]
		},
	} {
		p := newProject(t)
		p.edit("A/mirna.tsv", mapValues(t, change))
		done := p.run()
		expectSameFiles(t, done, p.run("studies.A.assays.mirna.log=none"), "imputed/")
		expectText(t, name+fmt.Sprint(done.Warnings), "no log is taken", "A03")
	}
}

func TestBetaValuesBecomeMValues(t *testing.T) {
	p := newProject(t)
	p.edit("A/mirna.tsv", mapValues(t, func(_, _ int, x float64) float64 { return (x - 6) / 2 }))
	want := p.run().table("imputed/B.mirna.tsv")
	_, err := Run(t.Context(), Options{Config: p.path("config.yaml"), Set: []string{"studies.A.assays.mirna.log=mvalue"}})
	expectText(t, fmt.Sprint(err), "between 0 and 1")
	p.edit("A/mirna.tsv", mapValues(t, func(_, _ int, m float64) float64 { return 1 / (1 + math.Exp2(-m)) }))
	expectRows(t, "imputed", p.run("studies.A.assays.mirna.log=mvalue").table("imputed/B.mirna.tsv"), want, 1e-9)
}

func TestOddValuesAreNamedByCheckRunAndPredict(t *testing.T) {
	model := run(t, small+"/config.yaml").dir
	for want, change := range map[string]func(row, column int, x float64) float64{
		"as a failed array does, and is set aside: C36": func(_, column int, x float64) float64 { return map[bool]float64{false: x}[column == 36] },
		"looks like padding":                            func(row, _ int, x float64) float64 { return map[bool]float64{false: x}[row > 5 && row < 9] },
		"1 sample (C36) lie far":                        func(_, column int, x float64) float64 { return x * map[bool]float64{true: 0.3, false: 1}[column == 36] },
		"times the spread":                              func(_, _ int, x float64) float64 { return x * 0.3 },
	} {
		p := newProject(t)
		p.edit("C/mrna.tsv", mapValues(t, change))
		expectText(t, p.warningsOfCheck(), want)
		expectText(t, fmt.Sprint(p.run().Warnings), want)
		expectText(t, fmt.Sprint(predict(t, PredictOptions{Model: model, Path: p.path("C/mrna.tsv")}).Warnings), want)
	}
	if warnings := newProject(t).warningsOfCheck(); warnings != "[]" {
		t.Errorf("sound data draw %s", warnings)
	}
}

func TestPaddingCountsAsMissing(t *testing.T) {
	padded, cut := newProject(t), newProject(t)
	padded.edit("C/mrna.tsv", mapValues(t, func(row, _ int, x float64) float64 { return map[bool]float64{false: x}[row <= 6] }))
	cut.edit("C/mrna.tsv", keepRows(7, 29))
	expectSameFiles(t, padded.run(), cut.run(), "imputed/", "imputation.tsv")
}

func TestOtherNamesAreJoinedAndListed(t *testing.T) {
	want := run(t, small+"/config.yaml")
	p := newProject(t)
	var aliases grid
	p.edit("B/mrna.tsv", setColumn(0, func(row []string) string {
		aliases = append(aliases, []string{"OLD" + row[0], row[0]})
		return "OLD" + row[0]
	}))
	aliases.write(t, p.path("aliases.tsv"))
	done := p.run("studies.B.assays.mrna.aliases=aliases.tsv")
	expectSameFiles(t, want, done, "imputed/")
	expectRows(t, "renamings.tsv", done.table("renamings.tsv").where("from", "OLDG05"), grid{{"to", "rule"}, {"G05", "aliases"}}, 0)

	p.edit("B/mrna.tsv", func(g grid) grid {
		for i, row := range g {
			g[i] = slices.Insert(row, 1, strings.TrimPrefix(row[0], "OLD"))
			g[i][0] = fmt.Sprintf("ENSG%011d", i)
		}
		g[0][0], g[0][1] = "gene_id", "gene_name"
		return g
	})
	expectSameFiles(t, want, p.run(), "imputed/")
}

func TestMiRNANamesOfAnotherReleaseAreSuggestedThenJoined(t *testing.T) {
	p := newProject(t)
	p.edit("A/mirna.tsv", setColumn(0, func(row []string) string { return "hsa-mir-" + row[0][4:] }))
	mature := setColumn(0, func(row []string) string { return "hsa-miR-" + row[0][2:] + "-5p" })
	mature(keepRows(1, 7)(readGrid(t, p.path("B/mrna.tsv")))).write(t, p.path("B/mirna.tsv"))
	set := []string{"impute.method=ridge", "impute.inputs=own", "survival=", "studies.B.assays.mirna=B/mirna.tsv"}
	expectText(t, p.warningsOfCheck(set...), "set match: mirna-stem")
	joined := p.run(append(set, "studies.B.assays.mirna.match=mirna-stem")...)
	if features, renamed := len(joined.table("imputed/C.mirna.tsv"))-1, len(joined.table("renamings.tsv"))-1; features != 12 || renamed != 7 {
		t.Errorf("%d features, %d renamed", features, renamed)
	}
}

func TestIntegratedDataAreOnTheDonorsScale(t *testing.T) {
	p := newProject(t)
	p.edit("C/mrna.tsv", setCell(0, 1, "B01"))
	done := p.run("impute.method=ridge", "outputs=[imputed, integrated]")
	mirna, measured, samples := done.table("integrated/mirna.tsv"), readGrid(t, p.path("A/mirna.tsv")), done.table("integrated/samples.tsv")
	expectRows(t, "measured", mirna, measured, 1e-12)

	mean := 0.0
	for _, donor := range samples.where("cohort", "A").column("id") {
		mean += number(t, measured.column(donor)[0]) / 60
	}
	centred := number(t, done.table("imputed/B.mirna.tsv").column("B02")[0])
	if got := number(t, mirna.column("B02")[0]); math.Abs(got-centred-mean) > 1e-12 {
		t.Errorf("B02 has %g, not %g + %g", got, centred, mean)
	}
	expectRows(t, "samples.tsv", samples, grid{
		{"sample", "id", "study", "time", "event", "age", "stage", "mrna", "mirna"},
		{"A02", "A02", "A", "150", "1", "53", "I", "measured", "measured"}, {"B:B01", "B01", "B", "270", "1", "52", "I", "measured", "imputed"},
	}, 0)
	if !slices.Equal(samples.column("sample"), done.table("integrated/mrna.tsv")[0][1:]) || len(samples) != 200 {
		t.Error("the samples are not the matrices' columns")
	}
	later := predict(t, PredictOptions{Model: done.dir, Path: p.path("B/mrna.tsv"), Integrated: true})
	expectRows(t, "predict", later.table("integrated/mirna.tsv"), mirna.only("feature", "B02"), 1e-9)

	for name := range p.run("outputs=[]").files("") {
		if strings.HasPrefix(name, "imputed/") || strings.HasPrefix(name, "integrated/") {
			t.Errorf("%s was written", name)
		}
	}
}

// withTwins gives study A 150 more genes of noise, and makes A11 to A20 the patients A01 to A10 again.
func withTwins(t *testing.T) project {
	p, random := newProject(t), rand.New(rand.NewPCG(7, 8))
	p.edit("A/mrna.tsv", func(g grid) grid {
		for i := range 150 {
			g = append(g, append([]string{fmt.Sprint("N", i)}, g[1][1:]...))
		}
		g = mapValues(t, func(row, _ int, x float64) float64 {
			return map[bool]float64{true: 8 + random.NormFloat64(), false: x}[row > 28]
		})(g)
		return mapValues(t, func(row, column int, x float64) float64 {
			if column > 10 && column <= 20 {
				return number(t, g[row][column-10]) + 0.2*random.NormFloat64()
			}
			return x
		})(g)
	})
	return p
}

func TestOnePatientUnderTwoIdsStaysOnOneSide(t *testing.T) {
	p := withTwins(t)
	done := p.run("studies.A.holdout={fraction: 0.5}", "outputs=integrated")
	pairs, samples := done.table("duplicates.tsv"), done.table("integrated/samples.tsv")
	if len(pairs) != 11 {
		t.Fatalf("found %v", pairs)
	}
	expectText(t, fmt.Sprint(done.Warnings), "10 pairs of samples")
	for i, id := range pairs.column("id_1") {
		if twin := pairs.column("id_2")[i]; samples.where("id", id).column("cohort")[0] != samples.where("id", twin).column("cohort")[0] {
			t.Errorf("%s and %s are apart", id, twin)
		}
	}
	dropped := p.run("duplicates=drop", "outputs=integrated")
	if kept := len(dropped.table("integrated/samples.tsv").where("study", "A")) - 1; kept != 104 || slices.Contains(dropped.table("duplicates.tsv").column("dropped"), "NA") {
		t.Errorf("kept %d of A's 114 samples", kept)
	}
}

func TestAGeneThatIsSilentEverywhereStays(t *testing.T) {
	p := newProject(t)
	p.edit("A/mrna.tsv", mapValues(t, func(row, _ int, x float64) float64 { return map[bool]float64{false: x}[row == 4] }))
	if anchors := p.run("studies.B=", "studies.C=", "survival=").table("layout.tsv").column("m2")[0]; anchors != "28" {
		t.Errorf("%s of the 28 genes are anchors", anchors)
	}
}
