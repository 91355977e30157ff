package draft

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/integrate/integrate/internal/progress"
	"github.com/integrate/integrate/pipeline/internal/config"
)

const size = 24

// lines writes a header and then a line for each number, with # standing for it.
func lines(header, line string) string {
	for i := range size {
		header += "\n" + strings.ReplaceAll(line, "#", fmt.Sprint(i+1))
	}
	return header + "\n"
}

func matrixOf(features, samples string) string {
	return lines(strings.ReplaceAll(strings.TrimSpace(lines("id", samples)), "\n", "\t"), features+strings.Repeat("\t1.#", size))
}

// drafted gives the draft for some files, after checking that it is a valid config.
func drafted(t *testing.T, files map[string]string) (*config.Config, *Draft) {
	t.Helper()
	t.Chdir(t.TempDir())
	write := func(path, content string) {
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(content), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	for path, content := range files {
		write(path, content)
	}
	d, err := From(".", ".", progress.Log{})
	if err != nil {
		t.Fatal(err)
	}
	write("config.yaml", d.Text)
	c, err := config.Load("config.yaml")
	if err != nil {
		t.Fatalf("%v in\n%s", err, d.Text)
	}
	return c, d
}

func TestAStudyNeedsOnlyAnAssayThatADonorHas(t *testing.T) {
	c, d := drafted(t, map[string]string{
		"a/genes.tsv": matrixOf("GENE#", "a#"), "a/small.tsv": matrixOf("hsa-mir-90#", "a#"),
		"b/small.tsv": matrixOf("hsa-miR-90#-5p", "b#"), "c/rppa.tsv": matrixOf("AB#", "c#"),
	})
	if len(c.Studies) != 2 || c.Anchor != "" || c.Studies[1].Assays["mirna"].Match != "mirna-stem" || !strings.Contains(fmt.Sprint(d.Warnings), "study c is commented out: no study has protein") {
		t.Errorf("got %v and\n%s", d.Warnings, d.Text)
	}
}

func TestTablesThatNamePatientsAreUsed(t *testing.T) {
	c, d := drafted(t, map[string]string{
		"a/genes.tsv": matrixOf("GENE#", "g#"), "a/small.tsv": matrixOf("hsa-mir-90#", "m#"),
		"a/samples.csv":  lines("sample,patient", "g#,p#\nm#,p#"),
		"a/outcomes.csv": lines("patient,diagnosis date,last contact,status", "p#,2015-01-#,2016-01-#,dead"),

		"b/genes.tsv":     matrixOf("GENE#", "b#"),
		"b/clinical.tsv":  lines("case_submitter_id\tvital_status\tdays_to_death\tdays_to_last_follow_up", "b#\tAlive\t--\t--"),
		"b/follow_up.tsv": lines("case_submitter_id\tdays_to_follow_up", "b#\t#0"),
	})
	a, b := c.Studies[0], c.Studies[1]
	if len(a.Assays) != 2 || a.SampleSheet == nil || a.Clinical.Start != "diagnosis date" || len(b.Assays) != 1 || len(b.Clinical.FollowUp) != 1 || d.Warnings != nil || c.Survival.Model != "combined" {
		t.Errorf("got %v and\n%s", d.Warnings, d.Text)
	}
}

func TestStudiesWithOneAssayAreModelled(t *testing.T) {
	c, d := drafted(t, map[string]string{
		"a/genes.tsv": matrixOf("GENE#", "a#"), "b/genes.tsv": matrixOf("GENE#", "b#"),
		"b/clinical.csv": lines("id,days,status", "b#,#00,dead"), // three deaths in the first year, ten in three
		"c/small.tsv":    matrixOf("hsa-mir-90#", "c#"),
	})
	s := c.Survival
	if len(c.Studies) != 2 || s == nil || s.MissingCovariates != config.Fill || !strings.Contains(d.Text, "[3y, 5y]") {
		t.Errorf("got %v and\n%s", d.Warnings, d.Text)
	}
}
