package draft

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

var placeholder = regexp.MustCompile(`<[^>]*>`)

// records writes a line for each of study b's samples. In the line, <x> is a measurement, <40-80>
// a whole number, and <a|b> one of some words.
func records(header, line string) string {
	random := rand.New(rand.NewPCG(1, 2))
	return placeholder.ReplaceAllStringFunc(lines(header, line), func(found string) string {
		inner := strings.Trim(found, "<>")
		var least, most int
		if _, err := fmt.Sscanf(inner, "%d-%d", &least, &most); err == nil {
			return strconv.Itoa(least + random.IntN(most-least+1))
		}
		if inner == "x" {
			return fmt.Sprintf("%.2f", 1+9*random.Float64())
		}
		words := strings.Split(inner, "|")
		return words[random.IntN(len(words))]
	})
}

func transposed(text string) string {
	var columns []string
	for line := range strings.Lines(text) {
		for j, cell := range strings.Split(strings.TrimSpace(line), ",") {
			if j == len(columns) {
				columns = append(columns, cell)
			} else {
				columns[j] += "," + cell
			}
		}
	}
	return strings.Join(columns, "\n") + "\n"
}

// numbered gives n more headings, each with its number after the stem.
func numbered(stem string, n int) (headings string) {
	for i := range n {
		headings += fmt.Sprintf(",%s%d", stem, i+1)
	}
	return headings
}

// besideADonor gives the files of a donor a, the genes of a study b, and b's further files.
func besideADonor(ofB map[string]string) map[string]string {
	files := map[string]string{
		"a/genes.tsv": matrixOf("GENE#", "a#"), "a/small.tsv": matrixOf("hsa-mir-90#", "a#"),
		"b/genes.tsv": matrixOf("GENE#", "b#"),
	}
	for name, text := range ofB {
		files["b/"+name] = text
	}
	return files
}

const (
	geoHeader = ",title,geo_accession,status,type,channel_count,taxid_ch1,data_row_count,"
	geoLine   = "b#,tumour #,b#,Public on Jan 05 2020,RNA,1,9606,24,"
)

func TestATableIsNeverDraftedAsAnAssay(t *testing.T) {
	for kind, text := range map[string]string{
		"unusual names":   records("case_id,age,survival_months,censorship,is_female", "b#,<40-80>,<x>,<0-1>,<0-1>"),
		"no known name":   records("nr,t,e,x1", "b#,<x>,<0-1>,<x>"),
		"two columns":     records("nr,t,e", "b#,<x>,<1-2>"),
		"in French":       records("code,delai,etat,sexe,taille,poids", "b#,<x>,<DCD|vivant>,<F|H>,<x>,<x>"),
		"all text":        records("code,etat,sexe", "b#,<DCD|vivant>,<F|H>"),
		"no outcome":      records("id,age,bmi,purity,ploidy", "b#,<x>,<x>,<x>,<x>"),
		"all coded":       records("id,stage,grade,smoker", "b#,<1-4>,<1-3>,<0-1>"),
		"laboratory":      records("id,T,D"+numbered("LAB", 25), "b#,<x>,<0-1>"+strings.Repeat(",<x>", 25)),
		"many variables":  records("id"+numbered("q", 30)+numbered("v", 40), "b#"+strings.Repeat(",<y|n>", 30)+strings.Repeat(",<x>", 40)),
		"units in cells":  records("id,age,fu,dead", "b#,<40-80>,<12|7 months>,<0-1>"),
		"in columns":      transposed(records("id,age,tt,ev,sex", "b#,<40-80>,<x>,<0-1>,<0-1>")),
		"words in rows":   transposed(records("id,age,sex,tt,ev", "b#,<40-80>,<f|m>,<x>,<0-1>")),
		"with patients":   records("sample,patient,tissue,rfs.event,rfs.delay", "b#,p#,tumour,<0-1>,<x>"),
		"pData":           records(geoHeader+"characteristics_ch1,characteristics_ch1.1", geoLine+"rfs.e: <0-1>,rfs.t: <x>"),
		"pData, parsed":   records(geoHeader+"age:ch1,t.tdm:ch1,e.tdm:ch1,size:ch1", geoLine+"<40-80>,<x>,<0-1>,<x>"),
		"pData, no keys":  records(geoHeader+"description", geoLine+"patient #"),
		"pData, numbered": records(geoHeader+"m1:ch1,m2:ch1,m3:ch1,m4:ch1,m5:ch1", geoLine+"<x>,<x>,<x>,<x>,<x>"),
	} {
		for _, name := range []string{"cohort.csv", "GSE1_annotation.csv"} {
			c, d := drafted(t, besideADonor(map[string]string{name: text}))
			if len(c.Studies[1].Assays) != 1 || !strings.Contains(d.Text, "{path: b/"+name) {
				t.Errorf("%s as %s: got\n%s", kind, name, d.Text)
			}
		}
	}
}

func TestAnAssayIsNotTakenForATable(t *testing.T) {
	for kind, text := range map[string]string{
		"a small panel":   records("id,IL6,TNF,OS9,BMI1", "b#,<x>,<x>,<x>,<x>"),
		"metabolites":     records("id,alanine,citrate,urea,plate name", "b#,<x>,<x>,<x>,<p1|p2>"),
		"mutations":       records("id"+numbered("MUT", 8), "b#"+strings.Repeat(",<0-1>", 8)),
		"copy numbers":    transposed(records("id"+numbered("SEG", 60), "b#"+strings.Repeat(",<0-4>", 60))),
		"sparse counts":   records("id"+numbered("R", 60), "b#"+strings.Repeat(",<0-1>,<0-900>", 30)),
		"a rare miRNA":    records("id"+numbered("hsa-mir-", 3), "b#,<0-1>,<0-900>,<0-900>"),
		"with an outcome": records("id,futime,fustat"+numbered("P", 60), "b#,<1-900>,<0-1>"+strings.Repeat(",<x>", 60)),
	} {
		if c, d := drafted(t, besideADonor(map[string]string{"data.csv": text})); len(c.Studies[1].Assays) != 2 {
			t.Errorf("%s: got\n%s", kind, d.Text)
		}
	}
}

func TestLaterVisitsAreFollowUp(t *testing.T) {
	const header = "patient,vital_status,days_to_last_followup,days_to_death"
	c, d := drafted(t, besideADonor(map[string]string{
		"x.csv": lines(header, "b#,Alive,#,NA"),
		"a.csv": lines(header, "b#,Alive,#00,NA"),
		"b.csv": header + "\nb1,Dead,NA,5000\nb2,Dead,NA,6000\n",
	}))
	table := c.Studies[1].Clinical
	if table == nil || !strings.HasSuffix(table.Path, "x.csv") || len(table.FollowUp) != 2 || d.Warnings != nil {
		t.Errorf("got %v and\n%s", d.Warnings, d.Text)
	}
}

func TestATableThatContradictsTheFirstIsNamedButNotJoined(t *testing.T) {
	c, d := drafted(t, besideADonor(map[string]string{
		"os.csv":  lines("patient,days,status", "b#,#00,alive"),
		"pfs.csv": "patient,days,status\nb1,5,dead\nb2,7,dead\n",
	}))
	named := func(warning string) bool {
		return strings.Contains(warning, "b/pfs.csv: a second clinical table; as follow_up")
	}
	if c.Studies[1].Clinical.FollowUp != nil || !slices.ContainsFunc(d.Warnings, named) {
		t.Errorf("got %v and\n%s", d.Warnings, d.Text)
	}
}

func TestAStudyIsLinkedByItsColumnOfSymbols(t *testing.T) {
	files := besideADonor(nil)
	files["b/genes.tsv"] = strings.Replace(matrixOf("#_at\tGENE#", "b#"), "id", "ID_REF\tIDENTIFIER", 1)
	if c, d := drafted(t, files); len(c.Studies) != 2 {
		t.Errorf("got\n%s", d.Text)
	}
}

func TestKeysAreOfferedForColumnsThatMakeGroups(t *testing.T) {
	_, d := drafted(t, besideADonor(map[string]string{
		"clinical.csv": records("id,days,status,cancer,histology,rna plate,batch", "b#,#,dead,<OV|LUAD>,serous,<1-2>,#"),
	}))
	offered := regexp.MustCompile(`# (split_by|where|batch): [^#]*`).FindAllString(d.Text, -1)
	if !slices.Equal(offered, []string{"# split_by: cancer ", `# batch: "rna plate" `}) {
		t.Errorf("got\n%s", d.Text)
	}
}
