package study_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/integrate/integrate/internal/cache"
	"github.com/integrate/integrate/internal/keys"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/progress"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// joined is a study of two assays, given by their samples, and some tables.
type joined struct {
	mrna, mirna string
	tables      map[string]string
	spec        config.Study
}

func (j joined) load(t *testing.T) (*study.Study, error) {
	t.Helper()
	t.Chdir(t.TempDir())
	write := func(name, content string) {
		if err := os.WriteFile(name, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	j.spec.Name, j.spec.Assays = "S", map[string]config.Assay{}
	for assay, samples := range map[string]string{"mrna": j.mrna, "mirna": j.mirna} {
		values := strings.Repeat(",1", len(strings.Fields(samples)))
		write(assay, fmt.Sprintf("gene,%s\n%s1%s\n%[2]s2%[3]s\n", strings.ReplaceAll(samples, " ", ","), assay, values))
		j.spec.Assays[assay] = config.DefaultAssay(assay)
	}
	for name, content := range j.tables {
		write(name, content)
	}
	store := cache.Temporary()
	t.Cleanup(func() { store.Close() })
	studies, err := study.NewReader(store, keys.Limits{}, progress.Log{}).Load([]study.Source{{Spec: j.spec, Main: "mrna"}}, study.Settings{})
	return studies[0], err
}

// pairs writes each patient as mrna+mirna:days, with * if held out, and then the samples set aside.
func pairs(s *study.Study) string {
	var shown []string
	for i, sample := range s.Samples {
		if m := s.Matrix("mirna"); m.Position[i] >= 0 {
			sample += "+" + m.Samples[m.Position[i]]
		}
		if s.Records[i].Known {
			sample += fmt.Sprint(":", s.Records[i].Days)
		}
		if s.HeldOut[i] {
			sample += "*"
		}
		shown = append(shown, sample)
	}
	return fmt.Sprint(shown, pick.Each(s.Exclusions, func(e study.Exclusion) string { return e.ID }))
}

func TestFilesAreJoinedOnThePatient(t *testing.T) {
	table := config.Study{Clinical: &config.Clinical{Path: "table"}}
	const both = "sample,patient,type,days,dead\ns1,p,Metastasis,5,1\ns2,p,Primary,5,1\ns3,q,Primary,7,0\ns4,q,Primary,7,0\n"
	for want, j := range map[string]joined{
		"[s2+s2:5 s3+s4:7] [s1 s1]": {"s1 s2 s3", "s1 s2 s4", map[string]string{"table": both}, table},
		"[s1+s1:5 s3:7] [s2]":       {"s1 s2 s3", "s1", map[string]string{"table": both}, table},
		"[s2+p:5 s3+q:7] [s1]":      {"s1 s2 s3", "p q", map[string]string{"table": both}, table},
		"[s1+s1:5 s2+s2:5] [s3 s4]": {"s1 s2", "s1 s2", map[string]string{"table": both}, config.Study{Clinical: &config.Clinical{Path: "table", Patient: "none"}}},
		"[s2+s2:5* s3+s3:7] [s1]": {"s1 s2 s3", "s2 s3", map[string]string{"table": both, "held": "s1\n"},
			config.Study{Clinical: table.Clinical, Holdout: &config.Holdout{Samples: "held"}}},
		"[a1+m2:5 a2+m1:7] []": {"a1 a2", "m1 m2", map[string]string{"table": "patient,gene_array,mirna_array,days,dead\np,a1,m2,5,1\nq,a2,m1,7,0\n"}, table},
		"[s1+s1:5 s3+s3] [s3 s5 s2]": {"s1 s2 s3", "s1 s3", map[string]string{
			"table": "sample,patient,days,dead\ns1,p,5,1\ns2,p,5,1\ns3,q,,1\ns4,q,,1\ns5,r,,0\ns6,r,,0\n"}, table},
		"[p-T+p-T:5 q-T+q-T:7] [p-M]": {"p-M p-T q-T", "p-T q-T", map[string]string{
			"data_clinical_patient.txt": "PATIENT_ID\tOS_DAYS\tOS_STATUS\np\t5\t1:DECEASED\nq\t7\t0:LIVING\n",
			"data_clinical_sample.txt":  "PATIENT_ID\tSAMPLE_ID\tSAMPLE_TYPE\np\tp-M\tMetastasis\np\tp-T\tPrimary\nq\tq-T\tPrimary\n",
		}, config.Study{Clinical: &config.Clinical{Path: "data_clinical_patient.txt"}}},
		"[n1+n1:7 n2+n2:5] []": {"n1 n2", "n1 n2", map[string]string{"table": "patient,days,dead\nn1,5,1\nn2,7,0\n", "sheet": "chip,person\nn1,n2\nn2,n1\n"},
			config.Study{Clinical: table.Clinical, SampleSheet: &config.SampleSheet{Path: "sheet", ID: "chip", Patient: "person"}}},
	} {
		if s, err := j.load(t); err != nil || pairs(s) != want {
			t.Errorf("got %s, %v; want %s", pairs(s), err, want)
		}
	}
}

func TestPatientsAreCountedOnce(t *testing.T) {
	s, err := joined{"s1 s3", "s2 s3", map[string]string{"table": "sample,patient,type,days,dead\ns1,p,Primary,5,1\ns2,p,Relapse,5,1\ns3,q,Primary,7,0\n"},
		config.Study{Clinical: &config.Clinical{Path: "table"}}}.load(t)
	if err != nil {
		t.Fatal(err)
	}
	if patients, events := s.Usable(); patients != 2 || events != 1 || !strings.Contains(fmt.Sprint(s.Warnings), "for 1 patient (p) no sample has every assay") {
		t.Errorf("got %d patients, %d events and %v", patients, events, s.Warnings)
	}
}

func TestFaultsInTheJoin(t *testing.T) {
	sheet := config.Study{SampleSheet: &config.SampleSheet{Path: "sheet"}}
	for want, j := range map[string]joined{
		"a sample_sheet: that names":       {mrna: "a1 a2", mirna: "m1 m2"},
		"all of its samples are set aside": {mrna: "TCGA-AA-0001-01 TCGA-AA-0002-01", mirna: "TCGA-AA-0001-11 TCGA-AA-0002-11"},
		"which columns name the samples":   {"a1 a2", "a1 a2", map[string]string{"sheet": "x,y\na1,p\na2,q\n"}, sheet},
		"belongs to another patient": {"a1 a2", "a1 a2", map[string]string{"sheet": "x,y\na1,p\na1,q\n"},
			config.Study{SampleSheet: &config.SampleSheet{Path: "sheet", Patient: "y"}}},
	} {
		if _, err := j.load(t); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
