package ident_test

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/io/table"
)

func TestPatient(t *testing.T) {
	for _, id := range strings.Fields("TCGA-A1-0001 tcga-a1-0001 TCGA.A1.0001.01A TCGA_A1_0001_11 TCGA-A1-0001-01A-01T-0438-07 TCGAA1000101A") {
		if got, _ := ident.Patient(id); got != "TCGA-A1-0001" {
			t.Errorf("%s gave %q", id, got)
		}
	}
	for _, id := range strings.Fields("TCGA-BRCA TCGA-000123 TCGA-A1-00012 GSM12345678") {
		if got, ok := ident.Patient(id); ok {
			t.Errorf("%s gave %q", id, got)
		}
	}
}

func TestChooseSamples(t *testing.T) {
	ids := strings.Fields(`TCGA-AA-0001-11A TCGA-AA-0001-06A TCGA-AA-0001-01B TCGA-AA-0001-01A
		TCGA-AA-0002-01A-01R-1000-07 TCGA-AA-0002-01A-01R-2000-07 TCGA-AA-0003-02 TCGA-AA-0003-03 TCGA-AA-0004-06 TCGA-AA-0005-20 other`)
	keep, setAside, err := ident.ChooseSamples(ids)
	if err != nil || !slices.Equal(keep, []int{3, 5, 7, 8, 10}) || len(setAside) != 6 || !strings.Contains(setAside[0].Reason, "normal") {
		t.Errorf("got %v, %v, %v", keep, setAside, err)
	}
	_, _, err = ident.ChooseSamples([]string{"a", "b", "a"})
	if repeat, ok := errors.AsType[*ident.RepeatError](err); !ok || *repeat != (ident.RepeatError{ID: "a", First: 0, Second: 2}) {
		t.Errorf("got %v", err)
	}
}

func TestMatchSamples(t *testing.T) {
	for _, c := range []struct {
		ids, among string
		want       []int
	}{
		{"b a c", "a b", []int{1, 0, -1}},
		{"TCGA.AA.0001.01A tcga-aa-0002", "TCGA-AA-0002-01A-01R TCGA-AA-0001", []int{1, 0}},
		{"TCGA-AA-0001-01A TCGA-AA-0001", "TCGA-AA-0001-11 TCGA-AA-0001-01", []int{1, -1}},
		{"X12.b s.1 XY", "S-1 12-b Y", []int{1, 0, -1}},
		{"R02 R01 R03", "bam/R01.sorted.bam bam/R02.sorted.bam", []int{1, 0, -1}},
		{"a.1", "a-1 a+1", []int{-1}},
		{"a.1 a-1", "a.1", []int{0, -1}},
		{"a.1 A.1", "A-1 a-1", []int{1, 0}},
	} {
		if got := ident.MatchSamples(strings.Fields(c.ids), strings.Fields(c.among)); !slices.Equal(got, c.want) {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestChooseFeatures(t *testing.T) {
	for _, c := range []struct {
		ids, names string
		keep       []int
		warning    string
	}{
		{"TP53|7157 ?|1 ?|2 S|3 S|4", "TP53 ?|1 ?|2 S|3 S|4", []int{0, 1, 2, 3, 4}, ""},
		{"ENSG00000000003.15 ENSG00000000003.15_PAR_Y AC004.1", "ENSG00000000003 AC004.1", []int{0, 2}, ""},
		{"A A B A", "B A", []int{2, 3}, ""},
		{"hsa-mir-32 hsa-miR-32 NA", "hsa-mir-32 hsa-miR-32", []int{0, 1}, ""},
		{"1-Mar 1-Mar 2-Sep MARCH1 DEC1", "2-Sep MARCH1 DEC1", []int{2, 3, 4}, "3 gene symbols into dates"},
		{"A B 44256", "A B 44256", []int{0, 1, 2}, "1 gene symbol into dates"},
		{"1 2 44256", "1 2 44256", []int{0, 1, 2}, ""},
		{"hsa.miR.21", "hsa.miR.21", []int{0}, "check.names"},
	} {
		ids := strings.Fields(c.ids)
		keep, names, setAside, warnings := ident.ChooseFeatures(ids, nil, func(i int) float64 { return []float64{math.NaN(), 1, 0, 2}[i] })
		warned := strings.Join(warnings, "")
		if !slices.Equal(keep, c.keep) || strings.Join(names, " ") != c.names || len(keep)+len(setAside) != len(ids) ||
			!strings.Contains(warned, c.warning) || (warned == "") != (c.warning == "") {
			t.Errorf("%s: got %v, %v, %v, %v", c.ids, keep, names, setAside, warnings)
		}
	}
}

func TestMaps(t *testing.T) {
	for name, content := range map[string]string{
		"GEO annotation":  "^Annotation\n#ID = id\n!platform_table_begin\nID\tGene title\tGene symbol\n1_at\tx, y\tA\n2_at\tx\tB///C\n3_at\n4_at\tx\tD /// D\n!platform_table_end\n",
		"gene_assignment": "ID\tstart\tgene_assignment\n1_at\t1\tNM_1 // A // x, y /// NM_2 // A // x\n2_at\t2\tNM_3 // B /// NM_4 // C\n3_at\t3\t---\n4_at\t4\tNM_5 // D // z\n",
		"probemap":        "#id\tgene\tchrom\tchromStart\n1_at\tA\tchr1\t1\n2_at\tB,C\tchr1\t2\n3_at\t\tchr1\t3\n4_at\tD\tchr1\t4\n",
		"two columns":     "1_at,A\n2_at,B\n2_at,C\n3_at,NA\n4_at,D\n",
	} {
		path := filepath.Join(t.TempDir(), "map")
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		m, err := ident.ReadMap(path, table.Options{})
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		_, names, setAside, _ := ident.ChooseFeatures(strings.Fields("1_at 2_at 3_at X4_at 5_at"), m, nil)
		if !slices.Equal(names, []string{"A", "D"}) || len(setAside) != 3 || !strings.HasPrefix(setAside[0].Reason, "several") ||
			!strings.HasPrefix(setAside[1].Reason, "no symbol") || setAside[2].Reason != "not in the map" {
			t.Errorf("%s: got %v, %v", name, names, setAside)
		}
	}
}

func TestLookup(t *testing.T) {
	got := ident.Lookup(strings.Fields("TP53|7157 ENSG00000000003.9 NKX2.1 tp53 S|4 S"), strings.Fields("TP53 ENSG00000000003 NKX2-1 S|3 S|4"))
	if !slices.Equal(got, []int{0, 1, 2, -1, 4, -1}) {
		t.Errorf("got %v", got)
	}
}

func TestDescribe(t *testing.T) {
	for id, want := range map[string]string{
		"1007_s_at": "a probe", "ILMN_1343291": "a probe", "TP53": "a symbol", "7157": "an Entrez id", "ENSG00000141510.17": "an Ensembl id",
		"hsa-miR-21": "a miRNA name", "MIMAT0000076": "a miRBase accession", "GSM12": "a sample",
	} {
		if got := ident.Describe(id); got != want {
			t.Errorf("%s is %s, not %s", id, want, got)
		}
	}
}
