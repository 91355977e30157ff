package covariate

import (
	"fmt"
	"strings"
	"testing"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// columns reads "a,b|heading=c,d" as two studies, and gives each value to ten patients.
func columns(studies string) (all []Column) {
	for i, cells := range strings.Split(studies, "|") {
		c := Column{Study: string(rune('A' + i)), Key: "k"}
		if heading, rest, ok := strings.Cut(cells, "="); ok {
			c.Heading, cells = heading, rest
		}
		c.Values = pick.Each(strings.Split(strings.Repeat(cells+",", 9)+cells, ","), parse)
		all = append(all, c)
	}
	return all
}

// outcome writes a result as columns reads it, with ! for each thing said; or the error.
func outcome(r Result, err error) string {
	if err != nil {
		return err.Error()
	}
	return strings.Join(pick.Each(r.Columns, func(c Column) string {
		return strings.Join(pick.Each(c.Values[:max(1, len(c.Values)/10)], study.Value.Label), ",")
	}), "|") + strings.Repeat("!", len(r.Said))
}

func agrees(got, want string) bool {
	part, isError := strings.CutPrefix(want, "?")
	return got == want || isError && strings.Contains(got, part)
}

func TestReconcile(t *testing.T) {
	for _, c := range [][4]string{
		{"age", "auto", "40,60,NA|14610,21915", "40,60,|40,60!"},
		{"age", "auto", "days_to_birth=-14610,-21915|50,70", "40,60|50,70!"},
		{"age", "auto", "14610,21915|18000,20000", "14610,21915|18000,20000"},
		{"age", "auto", "40,60|age_months=480,720", "40,60|40,60!"},
		{"age", "auto", "40,60|480,720", "?is the unit the same? set k.divide: {age: N}"},
		{"age", "auto", "20,35|60,80", "20,35|60,80"},
		{"delay", "auto", "delay (weeks)=1,9|delay_days=7,14", "1,9|1,2!"},
		{"size", "auto", "1.2,6|15,55", "?15 to 55, median 35 in study B but 1.2 to 6"},
		{"treated", "auto", "0,0|0,1|1,1", "0,0|0,1|1,1"},
		{"sex", "auto", "0,1|1,2", "?is 0/1 in study A but 1/2 in study B"},
		{"sex", "categorical", "1,2|0,1", "?k.recode: {sex: {0: 1, 1: 2}}"},

		{"stage", "auto", "I,II|i,ii", "I,II|I,II"},
		{"stage", "auto", "Stage I,Stage IIA,Stage II", "Stage I,Stage IIA,Stage II"},
		{"stage", "auto", "II,III|stage ia,stage iib,FIGO IIIC1|2,4", "II,III|I,II,III|II,IV!!"},
		{"stage", "auto", "IIA,IIB|Stage 2b,Stage 3", "IIA,IIB|IIB,III!"},
		{"stage", "numeric", "1,3|Stage IIB,Stage IV", "1,3|2,4!"},
		{"stage", "auto", "II,III|T2,T3", "?share no level"},
		{"t_stage", "auto", "2,3|pT2a,pT3", "T2,T3|T2,T3!!"},
		{"stage", "auto", "I,II,II.,stage_I", "I,II,II,I!"},
		{"grade", "auto", "G1,G3|1,3", "1,3|1,3!"},
		{"grade", "auto", "high,low|High Grade,Low Grade", "high,low|high,low!"},
		{"sex", "auto", "FEMALE,MALE|f,m", "FEMALE,MALE|FEMALE,MALE!"},
		{"sex", "auto", "female,male|1,2", `?k.recode: {sex: {"1": "female"}}`},
		{"smoker", "auto", "0,1|No,Yes|FALSE,TRUE", "no,yes|no,yes|no,yes!!"},
		{"subtype", "auto", "HER2+,HER2-,non-basal|HER2-,non basal", "HER2+,HER2-,non-basal|HER2-,non-basal!"},
		{"histology", "auto", "ser,other|serous,other", "?are they one level?"},
		{"histology", "auto", "ductal,other|IDC,other", "ductal,other|IDC,other!"},
		{"site", "auto", "a,b|c,d|b,c", "a,b|c,d|b,c!!!"},
		{"site", "numeric", "1,2|a,b", "?has words in study B"},
	} {
		if got := outcome(Reconcile(c[0], c[1], columns(c[2]))); !agrees(got, c[3]) {
			t.Errorf("%s %s: got %s, want %s", c[0], c[2], got, c[3])
		}
	}
}

func TestAnswers(t *testing.T) {
	for _, c := range []struct {
		studies, want string
		divisor       float64
		recode        map[string]string
	}{
		{"40,60|480,720", "40,60|40,60", 12, nil},
		{"40,60|14610,21915", "40,60|14610,21915", 1, nil},
		{"40,60|4800,7200", "40,60|400,600!", 12, nil},
		{"40,60|a,b", "?cannot be divided", 12, nil},
		{"f,m|1,2,9", "f,m|m,f,!", 0, map[string]string{"1": "M", "2.0": "female", "9": "NA"}},
		{"40,60|50,>89", "40,60|50,90!", 0, map[string]string{">89": "90", "typo": "1"}},
	} {
		given := columns(c.studies)
		given[1].Divisor, given[1].Recode = c.divisor, c.recode
		before := fmt.Sprint(given)
		if got := outcome(Reconcile("age", "auto", given)); !agrees(got, c.want) || fmt.Sprint(given) != before {
			t.Errorf("%s: got %s, want %s", c.studies, got, c.want)
		}
	}
}

func TestConform(t *testing.T) {
	years, days := RangeOf(columns("30,55,80")[0].Values), RangeOf(columns("11000,29000")[0].Values)
	for _, c := range []struct {
		name, levels string
		fitted       *Range
		value, want  string
	}{
		{"age", "", &years, "21915", "60!"},
		{"age", "", &days, "60", "21915!"},
		{"age", "", &years, "720", "?is the unit the same?"},
		{"age", "", &years, "95", "95"},
		{"age", "", nil, "21915", "21915!"},
		{"stage", "", nil, "Stage IIIA", "3!"},
		{"stage", "I II", nil, "stage iib", "II!"},
		{"stage", "IIA IIB", nil, "2b", "IIB!"},
		{"stage", "IIA IIB", nil, "II", "?say which are the same"},
		{"smoker", "no yes", nil, "1", "yes!"},
	} {
		one := Column{Values: []study.Value{parse(c.value)}}
		var levels []string
		if c.levels != "" {
			levels = strings.Fields(c.levels)
		}
		if got := outcome(Conform(Coding{Name: c.name, Levels: levels, Range: c.fitted}, "the model", one)); !agrees(got, c.want) {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}

func TestNewCodesMustBeTheModels(t *testing.T) {
	given := columns("0,1|1,2")
	if got := outcome(Conform(CodingOf("sex", given[0].Values), "the model", given[1])); !agrees(got, "?is 0/1 in the model but 1/2") {
		t.Error(got)
	}
}

func TestDescribe(t *testing.T) {
	for cells, want := range map[string]string{"b,a,B,NA": "a (10), b (20); 10 missing", "1,2,3,4,5,6,70": "1 to 70, median 4", "NA": "no values"} {
		if got := Describe(columns(cells)[0].Values); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
