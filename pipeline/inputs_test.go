package pipeline

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

// inFolder writes some files to a new working folder, and returns its path.
func inFolder(t *testing.T, files map[string]string) string {
	t.Helper()
	dir, err := filepath.EvalSymlinks(t.TempDir())
	must(t, err)
	t.Chdir(dir)
	for name, text := range files {
		must(t, os.MkdirAll(filepath.Dir(name), 0o700))
		must(t, os.WriteFile(name, []byte(text), 0o600))
	}
	return dir
}

func listInputs(t *testing.T, split bool, set ...string) (list listing) {
	t.Helper()
	text, err := Inputs(t.Context(), Options{Config: "config.yaml", Set: set, NoCache: true}, split)
	must(t, err)
	must(t, json.Unmarshal(text, &list))
	return list
}

// The matrices are empty, so that parsing one would fail.
func TestInputsListsEveryFileThatIsReadAndNoOther(t *testing.T) {
	read := map[string]string{
		"config.yaml": `
output: results
features: [genes.txt]
survival: {signatures: {published: weights.tsv}}
studies:
  - name: A
    assays: {mrna: cart, mirna: study.tar.gz/data/mirna.txt}
    clinical: gdc/clinical.tsv
    holdout: {samples: held.txt}
  - name: B
    assays: {mrna: {path: b.tsv, aliases: names.tsv}}
    clinical: portal/data_clinical_patient.txt
`,
		"genes.txt": "", "weights.tsv": "", "held.txt": "", "b.tsv": "", "names.tsv": "", "study.tar.gz": "",
		"cart/sheet.tsv": "File ID\tFile Name\tSample ID\nid1\ta.tsv\tS1\n", "cart/id1/a.tsv": "",
		"gdc/clinical.tsv":                 "case_submitter_id\tvital_status\tdays_to_death\tdays_to_last_follow_up\nC1\tAlive\t--\t9\n",
		"gdc/follow_up.tsv":                "case_submitter_id\tdays_to_follow_up\nC1\t90\n",
		"portal/data_clinical_patient.txt": "PATIENT_ID\tOS_MONTHS\tOS_STATUS\nP1\t3\t1:DECEASED\n",
		"portal/data_clinical_sample.txt":  "PATIENT_ID\tSAMPLE_ID\nP1\tS1\n",
	}
	files := map[string]string{"cart/notes.txt": "", "results/cox.tsv": "", "portal/follow_up.tsv": ""}
	maps.Copy(files, read)
	dir := inFolder(t, files)
	var want []string
	for name := range read {
		want = append(want, filepath.Join(dir, name))
	}
	slices.Sort(want)
	list := listInputs(t, false)
	if !slices.Equal(list.Files, want) {
		t.Errorf("got\n%v, want\n%v", list.Files, want)
	}

	changed := listInputs(t, false, "studies.A.holdout={fraction: 0.5}", "studies.B.assays.mrna.na=0")
	if changed.Studies[0].Key != list.Studies[0].Key || changed.Studies[1].Key == list.Studies[1].Key {
		t.Errorf("the keys %v became %v; only what is read should count", list.Studies, changed.Studies)
	}
}

func TestInputsListsTheValuesThatHaveSamples(t *testing.T) {
	inFolder(t, map[string]string{
		"config.yaml": `
studies:
  - {name: A, assays: {mrna: a.csv, mirna: m.csv}, sample_sheet: sheet.csv, split_by: cancer.type}
  - {name: B, assays: {mrna: b.csv}, sample_sheet: sheet.csv, split_by: cancer.type}
`,
		"a.csv":     "gene,s1,s2,s3,s4\nG1,1.5,2,3,4\nG2,2,4,1,3\n",
		"m.csv":     "mirna,s1,s2,s3,s4\nM1,1.5,2,3,4\nM2,2,4,1,3\n",
		"b.csv":     "gene,s5,s6\nG1,1.5,2\nG2,2,4\n",
		"sheet.csv": "sample,cancer.type\ns1,OV\ns2,OV\ns3,LUAD\ns4,LUAD\ns5,OV\ns6,OV\ns7,GBM\ns8,GBM\n",
	})
	const want = `[{LUAD [studies.A.where.cancer_type="LUAD" studies.B=]} ` +
		`{OV [studies.A.where.cancer_type="OV" studies.B.where.cancer_type="OV"]}]`
	if got := fmt.Sprint(listInputs(t, true).Parts); got != want {
		t.Errorf("got %s", got)
	}
}
