package matrix_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/integrate/integrate/io/matrix"
	"github.com/integrate/integrate/io/table"
)

// crowded files hold twoByTwo among rows and columns that are not data, and must say so.
var crowded = map[string]struct{ content, said string }{
	"column of totals":    {"id,s1,s2,Total\nA,1.5,NA,1.5\nB,-2,300,298\n", "{column Total totals"},
	"statistics":          {"id,baseMean,s1,s2,min,Max,padj\nA,1,1.5,NA,1,1,0.1\nB,1,-2,300,1,1,0.1\n", "{column Max totals"},
	"rows of totals":      {"id,s1,s2\nlibrary size,9,9\nA,1.5,NA\nB,-2,300\nSum,1,1\nMean,1,1\n", "{feature library size a row of totals"},
	"trailing annotation": {"gene_id,s1,s2,gene_start,gene_length\nA,1.5,NA,10,20\nB,-2,300,10,20\n", "{column gene_length an annotation"},
	"leading trait":       {"sample,batch,s1,s2\nA,1,1.5,NA\nB,2,-2,300\n", "{column batch a description"},

	"p-values by sample":     {"ID_REF\ts1\ts1.Detection Pval\ts2\ts2.Detection Pval\nA\t1.5\t0\tNA\t1\nB\t-2\t0.5\t300\t0\n", "{column Detection Pval another measure"},
	"p-values by place":      {"ID_REF\ts1\tDetection Pval\ts2\tDetection Pval\nA\t1.5\t0\tNA\t1\nB\t-2\t0.5\t300\t0\n", "in 2 columns"},
	"p-values after R":       {"ID_REF s1 Detection.Pval s2 Detection.Pval.1\nA 1.5 0 NA 1\nB -2 0.5 300 0\n", "in 2 columns"},
	"p-values in rows":       {"id,s1,s2\nA,1.5,NA\nA.Detection Pval,0,1\nB,-2,300\nB.Detection Pval,0,0\n", "{feature B.Detection Pval the quality"},
	"GenomeStudio":           {"PROBE_ID,s1.MIN_Signal,s1.AVG_Signal,s1.Avg_NBEADS,s2.MIN_Signal,s2.AVG_Signal,s2.Avg_NBEADS\nA,1,1.5,9,1,NA,9\nB,1,-2,9,1,300,9\n", `took "AVG_Signal"`},
	"calls":                  {"id,s1_signal,s1_call,s2_signal,s2_call\nA,1.5,P,NA,A\nB,-2,M,300,P\n", "{column call another"},
	"counts, then FPKM":      {"id,s1_count,s2_count,s1_FPKM,s2_FPKM\nA,7,7,1.5,NA\nB,7,7,-2,300\n", `took "FPKM" of "count", "FPKM"`},
	"measures first":         {"id,cov.s1,FPKM.s1,cov.s2,FPKM.s2\nA,7,1.5,7,NA\nB,7,-2,7,300\n", `took "FPKM"`},
	"a sample lacks one":     {"id,s1_count,s1_tpm,s2_count,s2_tpm,s3_count\nA,7,1.5,7,NA,7\nB,7,-2,7,300,7\n", `having no "tpm": "s3"`},
	"one measure throughout": {"id,s1_TPM,s2_TPM\nA,1.5,NA\nB,-2,300\n", `"s1_TPM" to "s1"`},

	"pandas levels":        {"sample,s1,s2\nlot,1,2\nmirna,,\nA,1.5,\nB,-2,300\n", "{feature lot a row of the header"},
	"samples second":       {"kind,tumour,tumour\nsample,s1,s2\ngene,,\nA,1.5,\nB,-2,300\n", "{feature kind a row of the header"},
	"two columns of ids":   {"sample,,s1,s2\nlot,,1,2\ngene_id,gene_name,,\nA,x,1.5,\nB,y,-2,300\n", "{column gene_name an annotation"},
	"a level of words":     {"id\ts1\ts2\n\tcase\tcontrol\nA\t1.5\tNA\nB\t-2\t300\n", "row 2 of the header"},
	"a known level":        {"id\ts1\ts2\nBatch\t1\t2\nsex\tf\tm\nA\t1.5\tNA\nB\t-2\t300\n", `row 3 of the header ("sex")`},
	"measures above":       {"what,tpm,tpm,count,count\nsample,s1,s2,s1,s2\ngene,,,,\nA,1.5,,7,7\nB,-2,300,7,7\n", `took "tpm"`},
	"merged cells":         {"id,s1,,s2,\n,count,tpm,count,tpm\nA,7,1.5,7,NA\nB,7,-2,7,300\n", `took "tpm"`},
	"renamed by R":         {"id,s1,s1.1,s2,s2.1\nid,count,tpm,count,tpm\nA,7,1.5,7,NA\nB,7,-2,7,300\n", `took "tpm"`},
	"rows of each measure": {",what,s1,s2\nA,read_count,7,7\nA.1,tpm,1.5,NA\nA.2,cross-mapped,N,Y\nB,read_count,7,7\nB.1,tpm,-2,300\nB.2,cross-mapped,N,N\n", "{column cross-mapped the rows"},

	"long":              {"gene,sample,value\nA,s1,1.5\nA,s2,NA\nB,s1,-2\nB,s2,300\n", "a long table"},
	"long, by sample":   {"sample\tgene_id\tgene_name\tcount\ttpm\ns1\tA\tx\t7\t1.5\ns1\tB\ty\t7\t-2\ns2\tB\ty\t7\t300\n", "no row for 1 pair"},
	"long, from melt":   {"\"\",\"Var1\",\"Var2\",\"value\"\n\"1\",\"A\",\"s1\",1.5\n\"2\",\"B\",\"s1\",-2\n\"3\",\"A\",\"s2\",NA\n\"4\",\"B\",\"s2\",300\n", `samples in "Var2"`},
	"long, of measures": {"gene,sample,unit,value\nA,s1,tpm,1.5\nA,s1,count,7\nB,s1,tpm,-2\nB,s1,count,7\nB,s2,tpm,300\n", "{column count the rows"},

	"paths":   {"Geneid\tbam/s1.sorted.bam\tbam/s2.sorted.bam\nA\t1.5\tNA\nB\t-2\t300\n", `"bam/s1.sorted.bam" to "s1"`},
	"folders": {"id,/x/s1/quant.sf,/x/s2/quant.sf\nA,1.5,NA\nB,-2,300\n", "shortened"},

	"breaks in notes": {"id,description,s1,s2\nA,\"one,\n\n# two\",1.5,NA\nB,\"say \"\"x\"\"\r\nend\",-2,300\n", "[2 5]"},
	"breaks in GEO": {"!Series_summary\t\"a \"b\" c\n\nd\"\n!Sample_x\t\"e\rf\"\t\"\rg\"\n!series_matrix_table_begin\nID_REF\ts1\ts2\nA\t1.5\t\nB\t-2\t300\n!series_matrix_table_end\n",
		"[9 10]"},
}

// wantTwoByTwo checks that the content is read as twoByTwo, and that the reader says how.
func wantTwoByTwo(t *testing.T, name, content string, options matrix.Options, wantSaid string) {
	t.Helper()
	m, info, err := read(content, options)
	if err != nil {
		t.Errorf("%s: %v", name, err)
	} else if said := fmt.Sprint(*info); show(m) != twoByTwo || !strings.Contains(said, wantSaid) {
		t.Errorf("%s: got %s; %s", name, show(m), said)
	}
}

func TestWhatIsNotDataIsSetAsideAndSaid(t *testing.T) {
	for name, c := range crowded {
		wantTwoByTwo(t, name, c.content, matrix.Options{}, c.said)
	}
}

func TestDataAreNotTakenForSomethingElse(t *testing.T) {
	for content, want := range map[string]string{
		"id,MAX,CPM,TPM1,SE1\ns1,1,2,3,4\n":                                  "[s1] [MAX CPM TPM1 SE1] [1 2 3 4]",
		"id,a_SE,b_SE,c_raw\nMAX,1,2,3\nB,4,5,6\nC,7,8,9\n":                  "[MAX B C] [a_SE b_SE c_raw] [1 2 3 4 5 6 7 8 9]",
		"id,s1,s2\nlibrary,raw,other\nA,1,2\n":                               "[A] [s1 s2] [1 2]",
		"id,chain,s1,s2\nA,beta,1,2\nB,alpha,1,2\nC,beta,1,2\nD,alpha,1,2\n": "[A B C D] [s1 s2] [1 2 1 2 1 2 1 2]",
		"id,s1,s2\nA,1,2\nBID,,\nC,3,4\n":                                    "[A BID C] [s1 s2] [1 2 NaN NaN 3 4]",
		"sample,gene_name,s1,s2\nA,x,1,2\nB,x,3,4\n":                         "[A B] [s1 s2] [1 2 3 4]",
		"id,a/s.bam,b/s.bam,c/t.bam\nA,1,2,3\n":                              "[A] [a/s.bam b/s.bam c/t.bam] [1 2 3]",
		"id,s1,s2\n\"A,1,2\nB\",3,4\n":                                       "[\"A B\"] [s1 s2] [1 2 3 4]",
		"id,\"s\n1\",s2\n\"A\nB\",1,2\n":                                     "[A\nB] [s\n1 s2] [1 2]",
	} {
		if m, _, err := read(content, matrix.Options{}); err != nil {
			t.Errorf("%q: %v", content, err)
		} else if show(m) != want {
			t.Errorf("%q: got %s", content, show(m))
		}
	}
}

func TestOpenQuestionsAreAsked(t *testing.T) {
	for content, want := range map[string]string{
		"id,a.Signal_A,a.Signal_B,b.Signal_A,b.Signal_B\nA,1,2,3,4\n": `set value: to one of "Signal_A", "Signal_B"`,
		"id,a,a,b,b\n,red,green,red,green\nA,1,2,3,4\n":               `set value: to one of "red", "green"`,
		"gene,sample,value\nA,s1,1\nA,s1,2\n":                         `two values of "A" for "s1"`,
		"gene,sample,value\nA,s1,1\nA,,2\n":                           `f:3: column "sample" names no sample`,
		"id,s1,s2\nA,1.160,300\nB,5,6\n":                              `f:2: "1.160" could hold`,
	} {
		if _, _, err := read(content, matrix.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v", content, err)
		}
	}
	for _, name := range []string{"counts, then FPKM", "measures above", "long, by sample", "long, of measures"} {
		if m, _, err := read(crowded[name].content, matrix.Options{Value: "count"}); err != nil || m.Values[0] != 7 {
			t.Errorf("%s: got %v, %v", name, m, err)
		}
	}
}

func TestTotalsUnderAnyName(t *testing.T) {
	content := "id,a,b,c,d,e,All\n"
	for i := 1; i <= 5; i++ {
		content += fmt.Sprintf("g%d,%d,2,3,4,5,%d\n", i, i, i+14)
	}
	m, info, err := read(content+"Alles,15,10,15,20,25,85\n", matrix.Options{})
	if err != nil || len(m.Rows) != 5 || len(m.Columns) != 5 || !slices.Equal(m.Values[20:], []float64{5, 2, 3, 4, 5}) || len(info.Warnings) != 2 {
		t.Errorf("got %v, %v, %v", m, info, err)
	}
}

func TestSymbolsBesideTheIDs(t *testing.T) {
	for content, want := range map[string][]string{
		"gene_id\tgene_name\ts1\nE1\tTP53\t1\nN_unmapped\t\t1\nE2\tNA\t2\nE3\tA /// B\t3\n": {"TP53", "", ""},
		"id,s1,s2,Symbol\nE1,1,2,TP53\n":                             {"TP53"},
		"#1.2\n1\t1\nName\tDescription\ts1\nE1\tTP53\t1\n":           {"TP53"},
		"sample,gene_id,gene_name,tpm\ns1,E1,TP53,1\ns2,E1,TP53,1\n": {"TP53"},
		"#1.2\n1\t1\nName\tDescription\ts1\nE1\ttumor protein\t1\n":  nil,
		"Hugo_Symbol\tEntrez_Gene_Id\ts1\nTP53\t7157\t1\n":           nil,
	} {
		if _, info, err := read(content, matrix.Options{}); err != nil || !slices.Equal(info.Symbols, want) {
			t.Errorf("%q: got %v, %v", content, info, err)
		}
	}
}

func TestThousandsAreJudgedByTheWholeFile(t *testing.T) {
	hundreds, units := strings.Repeat("g\t300\t7\n", 40_000), strings.Repeat("g\t3\t7\n", 50_000) // more than a block
	for _, c := range []struct {
		above, cell, below, decimal string
		want                        float64 // 0 for a refusal
	}{
		{hundreds, "1.160", "", "", 1160},
		{"", "12.000", hundreds, "", 12000},
		{hundreds, "1,160", "", "", 1160},
		{units, "1.160", "g\t2.000.000\t1\n", "", 1160},
		{hundreds, "1.160", "", "point", 1.16},
		{hundreds, "1.160", hundreds + "g\t0.5\t1\n", "", 1.16},
		{hundreds, "1.160", hundreds + "g\t2000\t1\n", "", 1.16},
		{units, "1.160", "", "", 1.16},
		{units, "1,160", "", "", 0},
		{hundreds, "1.160", "g\t1,160\t1\n", "", 0},
	} {
		m, _, err := read("id\ts1\ts2\n"+c.above+"x\t5\t"+c.cell+"\n"+c.below, matrix.Options{Options: table.Options{Decimal: c.decimal}})
		got := 0.0
		if err == nil {
			got = m.Values[2*slices.Index(m.Rows, "x")+1]
		}
		if got != c.want {
			t.Errorf("%s between %.8q and %.8q: got %v, %v; want %v", c.cell, c.above, c.below, got, err, c.want)
		}
	}
}

func TestLineBreaksAcrossBlocks(t *testing.T) {
	const rows = 30_000
	m, info, err := read("id,description,s1\n"+strings.Repeat("g,\"a\nb,c\nd\",2\n", rows), matrix.Options{})
	if err != nil || len(m.Rows) != rows || info.RowLines[rows-1] != 3*rows-1 {
		t.Fatalf("got %v", err)
	}
}

// The size of a compressed table is estimated from its start, which may mislead either way.
func TestValuesSurviveAWrongEstimate(t *testing.T) {
	for _, zerosFrom := range []int{0, 1000} {
		want := random(9000, 100)
		for at := range want.Values {
			if row := at / 100; row >= zerosFrom && row < zerosFrom+8000 {
				want.Values[at] = 0
			}
		}
		got, _, err := read(gz(t, string(written(t, matrix.WriteTSV, want))), matrix.Options{})
		if err != nil || !same(got, want) || cap(got.Values) > len(got.Values)*5/4 {
			t.Errorf("zeros from row %d: %v", zerosFrom, err)
		}
	}
}

func TestPValuesUnderAnyName(t *testing.T) {
	header := "id,a,V2,b,V4,c,V6,d,V8,e,V10,f,V12\n"
	for last, want := range map[string]int{"0.5": 6, "1.5": 12} {
		m, info, err := read(header+strings.Repeat("g"+strings.Repeat(",80,0.01", 5)+",70,"+last+"\n", 6), matrix.Options{})
		if err != nil || len(m.Columns) != want || len(info.SetAside) != 12-want || m.Columns[want/2] != "d" {
			t.Errorf("%s: got %v, %v, %v", last, m, info, err)
		}
	}
}
