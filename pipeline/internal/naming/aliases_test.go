package naming

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/io/table"
)

// Invented entries, in the layouts of HGNC, NCBI, BioMart and miRBase.
const (
	completeSet = "hgnc_id\tsymbol\tname\tstatus\talias_symbol\tprev_symbol\tentrez_id\tensembl_gene_id\n" +
		"HGNC:1\tNEW1\tfirst, of four\tApproved\t\"SYN1|BOTH|NEW2\"\tOLD1\t101\tENSG00000000001\n" +
		"HGNC:2\tNEW2\tsecond\tApproved\t\t\"OLD2|BOTH\"\t102\tENSG00000000002\n" +
		"HGNC:3\tNEW3\tthird\tApproved\t\t\t103\t\n" +
		"HGNC:4\tOLD1\tentry withdrawn\tEntry Withdrawn\t\t\t\t\n"
	customDownload = "HGNC ID\tApproved symbol\tPrevious symbols\nHGNC:1\tNEW1\tOLD1, OLDER1\n"
	suppliedIDs    = "HGNC ID\tApproved symbol\tNCBI Gene ID(supplied by NCBI)\nHGNC:1\tNEW1\t101\n"
	geneInfo       = "#tax_id\tGeneID\tSymbol\tdbXrefs\n9606\t101\tNEW1\t-\n9606\t102\tNEW2\tMIM:7|Ensembl:ENSG00000000002\n"
	bioMart        = "Gene stable ID,Gene name,NCBI gene (formerly Entrezgene) ID\nENSG00000000001,NEW1,101\n"
	mirbaseFile    = "MI0000001\thsa-mir-1;\nMIMAT0000001\thsa-miR-1;hsa-miR-1-3p;\nMIMAT0000002\thsa-miR-1*;hsa-miR-1-5p;\n"
)

func readAliases(t *testing.T, text string) (*Aliases, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "aliases.txt")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return ReadAliases(path, table.Options{})
}

func TestAliases(t *testing.T) {
	for name, c := range map[string]struct{ file, own, other, want string }{
		"to the current name":   {completeSet, "SYN1 OLD2 HGNC:3 X", "", "SYN1>NEW1 OLD2>NEW2 HGNC:3>NEW3 X"},
		"accessions":            {completeSet, "101 ENSG00000000002.7 ?|103", "", "101>NEW1 ENSG00000000002.7>NEW2 ?|103>NEW3"},
		"to the others' name":   {completeSet, "101 OLD2", "OLD1 ENSG00000000002", "101>OLD1 OLD2>ENSG00000000002"},
		"their current first":   {completeSet, "101", "OLD1 NEW1", "101>NEW1"},
		"a current name stays":  {completeSet, "NEW2", "NEW1 OLD2", "NEW2"},
		"a shared name stays":   {completeSet, "OLD1 BOTH", "OLD1 BOTH", "OLD1 BOTH"},
		"ambiguous":             {completeSet, "BOTH", "NEW1", "BOTH ?BOTH"},
		"theirs is ambiguous":   {completeSet, "101", "BOTH", "101>NEW1"},
		"the name is taken":     {completeSet, "OLD1=9 NEW1=1", "", "OLD1 NEW1 ?OLD1"},
		"two aliases of a gene": {completeSet, "OLD1=1 SYN1=9", "", "OLD1 SYN1>NEW1 ?OLD1"},
		"a custom download":     {customDownload, "OLDER1", "", "OLDER1>NEW1"},
		"a remark on a heading": {suppliedIDs, "101", "", "101>NEW1"},
		"NCBI":                  {geneInfo, "101 ENSG00000000002", "", "101>NEW1 ENSG00000000002>NEW2"},
		"BioMart":               {bioMart, "101", "", "101>NEW1"},
		"miRBase":               {mirbaseFile, "MI0000001 MIMAT0000001 hsa-miR-1*", "hsa-miR-1", "MI0000001>hsa-mir-1 MIMAT0000001>hsa-miR-1 hsa-miR-1*>hsa-miR-1-5p"},
		"two columns":           {"a,A\nb,B\nb,C\nd,NA\n", "a b d", "", "a>A b d ?b"},
		"one pair":              {"a\tA\n", "a", "", "a>A"},
		"a header's order":      {"symbol\talias\nA\ta\n", "a", "", "a>A"},
	} {
		aliases, err := readAliases(t, c.file)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		own := features(c.own)
		if got := outcome(t, own, aliases.Rename(own, features(c.other))); got != c.want {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}

func TestOtherFilesAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"":                        "no table",
		"a\nb\n":                  "or two columns",
		"gene\ts1\ts2\nA\t1\t2\n": "or two columns",
		"old\tnew\n":              "no aliases",
	} {
		if _, err := readAliases(t, text); !fault.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}
