package pipeline

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/integrate/integrate/internal/pick"
)

// Each test writes the small studies in another way, so the results must be those that R gave for them.
func expectUsualModel(t *testing.T, got outcome) {
	t.Helper()
	expectRows(t, "cox.tsv", got.table("cox.tsv"), readGrid(t, small+"/expected/cox.tsv"), 1e-6)
}

func TestFurtherSamplesOfAPatientChangeNothing(t *testing.T) {
	p := newProject(t)
	sheet := grid{{"sample_id", "patient_id", "sample_type"}}
	p.edit("B/mrna.tsv", func(g grid) grid {
		samples := g.transposed()
		for i, row := range samples[1:] {
			sheet = append(sheet, []string{row[0], "P" + row[0], "Primary"})
			if i < 9 {
				other := append([]string{fmt.Sprint("A-", i)}, samples[20][1:]...)
				samples, sheet = append(samples, other), append(sheet, []string{other[0], "P" + row[0], []string{"Recurrence", "Xenograft", "Normal"}[i%3]})
			}
		}
		return samples.transposed()
	})
	p.edit("B/clinical.tsv", setColumn(0, func(row []string) string { return "P" + row[0] }))
	sheet.write(t, p.path("B/samples.tsv"))
	done := p.run("studies.B.sample_sheet=B/samples.tsv")
	expectUsualModel(t, done)
	if got := done.table("exclusions.tsv").where("study", "B").where("kind", "sample").where("source", "mrna"); len(got) != 1+9 {
		t.Errorf("set aside %v", got)
	}
	expectSameFiles(t, done, run(t, done.dir+"/config.resolved.yaml"), "scores.tsv", "exclusions.tsv")
}

func inDays(row []string) string {
	var years float64
	if _, err := fmt.Sscan(row[3], &years); err != nil {
		return row[3]
	}
	return fmt.Sprint(years * 365.25)
}

func withSubstage(row []string) string {
	if row[4] == "NA" {
		return row[4]
	}
	return "stage " + strings.ToLower(row[4]) + "b"
}

func TestCovariatesAreReconciledInRunAndPredict(t *testing.T) {
	p := newProject(t)
	p.edit("C/clinical.tsv", setColumn(3, inDays))
	p.edit("C/clinical.tsv", setColumn(4, withSubstage))
	done := p.run()
	expectUsualModel(t, done)
	expectText(t, fmt.Sprint(done.Warnings), "age is in days in study C", `"stage iib" as "II"`)

	got := predict(t, PredictOptions{Model: done.dir + "/model", Name: "C", Path: p.path("C/mrna.tsv"), Covariates: p.path("C/clinical.tsv")})
	expectRows(t, "scores.tsv", got.table("scores.tsv"), done.table("scores.tsv").where("cohort", "C").only(predicted...), 1e-9)
	expectText(t, fmt.Sprint(got.Warnings), "converted to years")

	checked, err := Check(t.Context(), Options{Config: p.path("config.yaml")}, "")
	must(t, err)
	expectText(t, checked.Summary, "C: stage ib (", "B: I (")
}

func TestQuestionsAboutCovariatesHaveAnswers(t *testing.T) {
	p := newProject(t)
	p.edit("C/clinical.tsv", setColumn(3, func(row []string) string { return strings.Replace(row[3]+"0", "NA0", "NA", 1) }))
	p.edit("C/clinical.tsv", setColumn(4, func(row []string) string {
		return map[string]string{"I": "early", "II": "middle", "III": "late"}[row[4]]
	}))
	_, err := Check(t.Context(), Options{Config: p.path("config.yaml")}, "")
	expectText(t, fmt.Sprint(err), "studies.C.clinical.divide: {age: N}", "share no level", "studies.C.clinical.recode")

	answers := []string{"clinical.divide={age: 10}", "clinical.recode={stage: {early: I, middle: II, late: III}}"}
	done := p.run(pick.Each(answers, func(key string) string { return "studies.C." + key })...)
	expectUsualModel(t, done)
	expectSameFiles(t, done, run(t, done.dir+"/config.resolved.yaml"), "scores.tsv")

	options := PredictOptions{Model: done.dir + "/model", Assay: "mrna", Name: "C", Path: p.path("C/mrna.tsv"), Clinical: p.path("C/clinical.tsv"), Out: p.path("out")}
	_, err = Predict(t.Context(), options)
	expectText(t, fmt.Sprint(err), "clinical.divide: {age: N}", "clinical.recode")
	options.Set = answers
	expectRows(t, "scores.tsv", predict(t, options).table("scores.tsv"), done.table("scores.tsv").where("cohort", "C").only(predicted...), 1e-9)
}

func TestAStudyMayGoWithoutACovariate(t *testing.T) {
	p := newProject(t)
	// With a baseline for each cohort, any constant gives the same hazard ratios.
	p.edit("C/clinical.tsv", setColumn(3, constant("70")))
	want := p.run().table("cox.tsv").where("model", "integrated").only("model", "cohort", "term", "log_hr", "se")

	p.edit("C/clinical.tsv", func(g grid) grid { return g.only("sample", "time", "event", "stage") })
	_, err := Check(t.Context(), Options{Config: p.path("config.yaml")}, "")
	expectText(t, fmt.Sprint(err), `no column "age"`, "studies.C.clinical.without: [age]")
	done := p.run("studies.C.clinical.without=age")
	expectRows(t, "cox.tsv", done.table("cox.tsv"), want, 1e-6)
	expectText(t, fmt.Sprint(done.Warnings), "study C goes without age")
}

func TestADonorNeedsNoCovariates(t *testing.T) {
	p := newProject(t)
	p.edit("A/mrna.tsv", func(g grid) grid { return g.transposed()[:91].transposed() })
	want := p.run("studies.A.holdout=")
	p.edit("A/clinical.tsv", func(g grid) grid { return g.only("sample", "time", "event") })
	expectRows(t, "cox.tsv", p.run("studies.A.holdout=").table("cox.tsv"), want.table("cox.tsv").where("model", "integrated"), 1e-12)
}

func TestCheckFindsAModelWithNoTerm(t *testing.T) {
	_, err := Check(t.Context(), Options{Config: small + "/config.yaml", Set: []string{"survival={score: none, screen_p: 1e-200}"}}, "")
	expectText(t, fmt.Sprint(err), "no feature passes the screen")
}

func TestCheckFindsWhatWouldStopTheRun(t *testing.T) {
	tables, matrices := []string{"A/clinical.tsv", "B/clinical.tsv", "C/clinical.tsv"}, []string{"A/mrna.tsv", "A/mirna.tsv"}
	flat := func(g grid) grid {
		for _, row := range g[1:] {
			copy(row[1:], slices.Repeat([]string{"5"}, len(row)))
		}
		return g
	}
	for name, c := range map[string]struct {
		files  []string
		change func(grid) grid
	}{
		"collinear":              {tables, setColumn(3, func(row []string) string { return fmt.Sprint(len(row[4])) })},
		"separating":             {tables, setColumn(3, func(row []string) string { return row[2] })},
		"constant in each study": {tables, setColumn(3, func(row []string) string { return fmt.Sprint(row[0][0]) })},
		"a level with no event":  {tables, setColumn(2, func(row []string) string { return fmt.Sprint(row[4] != "III") })},
		"no pairs":               {tables, func(g grid) grid { return setColumn(1, constant("90"))(setColumn(2, constant("1"))(g)) }},
		"nobody has both": {tables, func(g grid) grid {
			for i, row := range g[1:] {
				row[3+i%2] = "NA"
			}
			return g
		}},
		"constant genes":   {matrices[:1], flat},
		"constant targets": {matrices[1:], flat},
	} {
		p := newProject(t)
		for _, file := range c.files {
			p.edit(file, c.change)
		}
		options := Options{Config: p.path("config.yaml")}
		_, runErr := Run(t.Context(), options)
		if _, err := Check(t.Context(), options, ""); (runErr == nil) != (err == nil) || err != nil && !IsInputError(err) {
			t.Errorf("%s: run gave %v, but check %v", name, runErr, err)
		}
	}
}
