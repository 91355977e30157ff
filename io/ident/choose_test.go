package ident_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/integrate/integrate/io/ident"
)

// kept runs ChooseAcross on assays written as "sample/patient/kind,...|...", and writes the samples kept likewise.
func kept(study string) string {
	var assays [][]ident.Origin
	for assay := range strings.SplitSeq(strings.ReplaceAll(study, "#", "TCGA-AA-0001-"), "|") {
		var origins []ident.Origin
		for sample := range strings.SplitSeq(assay, ",") {
			parts := strings.Split(sample+"//", "/")
			origins = append(origins, ident.Origin{Sample: parts[0], Patient: parts[1], Kind: parts[2]})
		}
		assays = append(assays, origins)
	}
	var shown []string
	for a, choice := range ident.ChooseAcross(assays...) {
		var ids []string
		for _, i := range choice.Keep {
			ids = append(ids, assays[a][i].Sample)
		}
		if len(choice.Mixed) > 0 {
			ids = append(ids, "mixed")
		}
		if len(choice.Keep)+len(choice.SetAside) != len(assays[a]) {
			ids = append(ids, "lost")
		}
		shown = append(shown, strings.Join(ids, ","))
	}
	return strings.ReplaceAll(strings.Join(shown, "|"), "TCGA-AA-0001-", "#")
}

func TestOneSampleOfEachPatient(t *testing.T) {
	for study, want := range map[string]string{
		"a/p/Xenograft,b/p/Metastatic,c/p/Recurrence,d/p/Primary Tumor,e/q/Metastatic": "d,e",
		"a/p/Xenograft - derived from primary tumour,b/p/Metastasis":                   "b",
		"a/p/Normal - tissue adjacent to primary,b/q/non-tumor,c/q/abnormal,d/r/PDX":   "c,d",
		"b/p,a/p,c,d": "a,c,d",
		"TARGET-10-PAAAAA-04A,TARGET.10.PAAAAA.09A,TARGET-10-PABBBB-40A,TARGET-10-PACCCC-14A": "TARGET.10.PAAAAA.09A,TARGET-10-PABBBB-40A",

		// The order of aliquots is the one that the Broad publishes for Firehose.
		"#01A-11T-A900-07,#01A-11R-A100-07": "#01A-11R-A100-07",
		"#01A-21R-A900-07,#01A-11H-A100-07": "#01A-11H-A100-07",
		"#01A-21R-A100-07,#01A-01R-A200-07": "#01A-01R-A200-07",
		"#01A-21W-A100-01,#01A-11D-A100-01": "#01A-11D-A100-01",
		"#01A-11W-A200-01,#01A-11D-A100-01": "#01A-11W-A200-01",
		"#01A-11R-A100-07,#01A-21R-A100-07": "#01A-21R-A100-07",

		"#01A,#06A|#06A":                    "#06A|#06A",
		"#01A,#06A|#06A,#01B":               "#01A|#01B",
		"#01A,#01B|#01B":                    "#01B|#01B",
		"#01A|#06A":                         "#01A|#06A,mixed",
		"#01A,#06A|TCGA-AA-0001":            "#01A|TCGA-AA-0001",
		"a-1/p,a-2/p|A.2/p":                 "a-2|A.2",
		"a/p/primary,b/p/relapse|c/p/recur": "b|c",
		"a/p/primary,x/p/PDX|x/p/PDX":       "a|x,mixed",
	} {
		if got := kept(study); got != want {
			t.Errorf("%s: kept %s, want %s", study, got, want)
		}
	}
}

func ExampleChooseAcross() {
	mrna := []ident.Origin{
		{Sample: "s1", Patient: "ann", Kind: "Primary"},
		{Sample: "s2", Patient: "ann", Kind: "Metastasis"},
		{Sample: "s3", Patient: "bob", Kind: "Normal"},
	}
	mirna := []ident.Origin{{Sample: "s2", Patient: "ann", Kind: "Metastasis"}}
	choice := ident.ChooseAcross(mrna, mirna)[0]
	fmt.Println("kept", mrna[choice.Keep[0]].Sample)
	for _, e := range choice.SetAside {
		fmt.Printf("%s: %s\n", e.ID, e.Reason)
	}
	// Output:
	// kept s2
	// s1: a further sample of the patient; kept s2 to pair it with another assay
	// s3: normal tissue (Normal)
}
