package pipeline

import (
	"fmt"
	"os"
	"testing"
)

func setCell(row, column int, value string) func(grid) grid {
	return func(g grid) grid {
		g[row][column] = value
		return g
	}
}

func setColumn(column int, value func(row []string) string) func(grid) grid {
	return func(g grid) grid {
		for _, row := range g[1:] {
			row[column] = value(row)
		}
		return g
	}
}

func constant(value string) func([]string) string { return func([]string) string { return value } }

func TestBadInputIsExplainedAndWritesNothing(t *testing.T) {
	type edits = map[string]func(grid) grid
	inEachTable := func(change func(grid) grid) edits {
		return edits{"A/clinical.tsv": change, "B/clinical.tsv": change, "C/clinical.tsv": change}
	}
	cases := map[string]struct {
		edits edits
		set   []string
		want  []string
	}{
		"missing file":    {set: []string{"studies.B.assays.mrna=B/gone.tsv"}, want: []string{"gone.tsv", "no such file"}},
		"ragged row":      {edits: edits{"B/mrna.tsv": func(g grid) grid { g[4] = g[4][:9]; return g }}, want: []string{"mrna.tsv:5"}},
		"word":            {edits: edits{"B/mrna.tsv": setCell(6, 3, "high")}, want: []string{"mrna.tsv:7", `"high"`}},
		"repeated sample": {edits: edits{"C/mrna.tsv": setCell(0, 3, "C01")}, want: []string{"mrna.tsv:1", `"C01" is repeated`}},
		"ambiguous log":   {edits: edits{"B/mrna.tsv": setCell(2, 2, "-3")}, want: []string{"mrna.tsv:3", "log: none"}},
		"no shared genes": {edits: edits{"B/mrna.tsv": setColumn(0, func(row []string) string { return "10" + row[0][1:] + "_s_at" })}, want: []string{"study B shares 0 of its 28", "a probe", "map:"}},
		"no target":       {set: []string{"studies.A.assays.mirna=", "studies.A.holdout=", "survival="}, want: []string{"no donors"}},
		"all held out":    {set: []string{"studies.A.holdout={fraction: 0.999}"}, want: []string{"mirna has no donors"}},
		"other samples":   {edits: edits{"B/clinical.tsv": setColumn(0, func(row []string) string { return "Z" + row[0] })}, want: []string{"clinical.tsv"}},
		"no events":       {edits: inEachTable(setColumn(2, constant("0"))), want: []string{"no events", "clinical.tsv"}},
		"no pairs":        {edits: inEachTable(func(g grid) grid { return setColumn(1, constant("90"))(setColumn(2, constant("1"))(g)) }), want: []string{"no recipient's event comes before"}},
		"unknown key":     {set: []string{"impute.metod=ridge"}, want: []string{`did you mean "method"`}},
		"no rank":         {set: []string{"impute.rank=0", "impute.c=0.01"}, want: []string{"smallest norm", "impute.method=auto"}},
		"constant":        {edits: inEachTable(setColumn(3, constant("61"))), want: []string{"age is constant"}},
		"collinear":       {edits: inEachTable(setColumn(3, func(row []string) string { return fmt.Sprint(len(row[4])) })), want: []string{"stage=III", "survival.ridge"}},
		"separating":      {edits: inEachTable(setColumn(3, func(row []string) string { return row[2] })), want: []string{"age", "survival.ridge"}},
		"no such level":   {set: []string{"survival.covariates.stage.reference=IV"}, want: []string{`no level "IV"`, "I, II, III"}},
		"cohort's name":   {set: []string{"studies.B.name=A-holdout"}, want: []string{"two cohorts would be called A-holdout"}},
	}
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			p := newProject(t)
			for file, change := range c.edits {
				p.edit(file, change)
			}
			_, err := Run(t.Context(), Options{Config: p.path("config.yaml"), Set: c.set})
			if !IsInputError(err) {
				t.Fatalf("got %v, want a fault", err)
			}
			t.Log(err)
			expectText(t, err.Error(), c.want...)
			if _, err := os.Stat(p.path("results")); err == nil {
				t.Error("results/ was left behind")
			}
		})
	}
}

func TestRidgePenaltyMendsSeparation(t *testing.T) {
	p := newProject(t)
	for _, study := range []string{"A", "B", "C"} {
		p.edit(study+"/clinical.tsv", setColumn(3, func(row []string) string { return row[2] }))
	}
	if beta := number(t, p.run("survival.ridge=1").table("cox.tsv").where("term", "age").column("log_hr")[0]); beta < 1 || beta > 10 {
		t.Errorf("the penalised log HR is %g", beta)
	}
}

func TestCheckListsEveryFaultAndWhatItUnderstood(t *testing.T) {
	p := newProject(t)
	options := Options{Config: p.path("config.yaml")}
	result, err := Check(t.Context(), options, "")
	must(t, err)
	expectText(t, result.Summary, "28 features; 45 samples in columns", "log: log2p1", "90 of them matched to mrna", "12 features to impute in 139 recipients from 60 donors")

	p.edit("B/mrna.tsv", setCell(6, 3, "high"))
	p.edit("C/clinical.tsv", setCell(8, 2, "maybe"))
	result, err = Check(t.Context(), options, "")
	expectText(t, fmt.Sprint(err), "mrna.tsv:7", "clinical.tsv:9")
	expectText(t, result.Summary, "Study A")
}

func TestTheSamePatientInTwoStudiesIsAWarning(t *testing.T) {
	p := newProject(t)
	p.edit("B/mrna.tsv", setCell(0, 1, "A07"))
	expectText(t, fmt.Sprint(p.run().Warnings), "studies A and B share 1 patient id (A07)")
}
