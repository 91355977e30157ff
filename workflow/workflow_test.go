// Package workflow_test runs the Snakefile under real Snakemake.
package workflow_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"
)

const settings = `
configs: [demo studies/config.yaml, other configs/no outcomes.yaml]
seeds: [3]
variants:
  split: [impute.method=ridge, "studies.SYN-A.holdout={fraction: 0.5}"]
  mean: impute.method=mean
out: my batch
integrate: my programs/integrate
`

// This config shares two of the demo's studies, under other paths.
const secondConfig = `
anchor: mrna
studies:
  - name: SYN-A
    assays: {mrna: ../demo studies/SYN-A/mrna.tsv, mirna: ../demo studies/SYN-A/mirna.tsv}
    clinical: {path: ../demo studies/SYN-A/clinical.tsv, time: time, event: event, unit: days}
  - name: SYN-B
    assays: {mrna: ../demo studies/SYN-B/mrna.tsv}
    clinical: {path: ../demo studies/SYN-B/clinical.tsv, time: time, event: event, unit: days}
`

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func execute(t *testing.T, name string, arguments ...string) string {
	t.Helper()
	said, err := exec.Command(name, arguments...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s %q: %v\n%s", name, arguments, err, said)
	}
	return string(said)
}

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	must(t, err)
	return string(text)
}

func write(t *testing.T, path, text string) {
	t.Helper()
	must(t, os.MkdirAll(filepath.Dir(path), 0o777))
	must(t, os.WriteFile(path, []byte(text), 0o666))
}

// edit adds a blank line to a file, and dates it ahead for file systems with coarse times.
func edit(t *testing.T, path string) {
	t.Helper()
	write(t, path, read(t, path)+"\n")
	must(t, os.Chtimes(path, time.Time{}, time.Now().Add(2*time.Second)))
}

func TestWorkflow(t *testing.T) {
	if _, err := exec.LookPath("snakemake"); err != nil {
		t.Skip("snakemake is not installed")
	}
	project := filepath.Join(t.TempDir(), "my project")
	program := filepath.Join(project, "my programs", "integrate")
	execute(t, "go", "build", "-o", program, "../cmd/integrate")
	for _, name := range []string{"Snakefile", "batch.py"} {
		write(t, filepath.Join(project, "the workflow", name), read(t, name))
	}
	t.Chdir(project)
	t.Setenv("INTEGRATE_CACHE", t.TempDir())
	execute(t, program, "demo", "--out", "demo studies")
	write(t, "batch.yaml", settings)
	write(t, "other configs/no outcomes.yaml", secondConfig)

	expectJobs := func(prepared, analysed int, more ...string) {
		t.Helper()
		said := execute(t, "snakemake", append([]string{"--snakefile", "the workflow/Snakefile", "--configfile", "batch.yaml", "--cores", "2"}, more...)...)
		if strings.Count(said, "rule prepare:") != prepared || strings.Count(said, "rule analyse:") != analysed {
			t.Fatalf("want %d studies prepared and %d analyses run:\n%s", prepared, analysed, said)
		}
	}
	expectJobs(4, 4)

	const run = "runs/demo_studies/split/seed-3"
	execute(t, program, "run", "demo studies/config.yaml", "--no-cache", "--seed", "3", "--out", "direct/"+run,
		"--set", "impute.method=ridge", "--set", "studies.SYN-A.holdout={fraction: 0.5}")
	execute(t, "diff", "-r", "direct/"+run, "my batch/"+run)
	if log := read(t, "my batch/logs/"+run+".log"); !strings.Contains(log, "reading 5 of 5 matrices") {
		t.Errorf("the run did not find all studies prepared:\n%s", log)
	}
	for _, folder := range []string{run, "runs/demo_studies/mean/seed-3", "runs/no_outcomes/split/seed-3", "runs/no_outcomes/mean/seed-3"} {
		if !strings.Contains(read(t, "my batch/collected/collected.tsv"), folder) {
			t.Errorf("%s was not collected", folder)
		}
	}

	expectJobs(0, 0, "--dry-run")
	edit(t, "other configs/no outcomes.yaml")
	expectJobs(0, 2, "--dry-run")
	edit(t, "demo studies/SYN-D/mrna.tsv")
	expectJobs(1, 4, "--dry-run")
}

const splitConfig = `
studies:
  - {name: A, assays: {mrna: mrna.csv, mirna: mirna.csv}, clinical: clinical.csv, split_by: site}
  - {name: B, assays: {mrna: other.csv}}
impute: {method: ridge}
`

// table has a header and a line for each of 24 samples, with # for its number, % for a value and @ for its site.
func table(header, line string) string {
	random := rand.New(rand.NewPCG(uint64(len(header)), 1))
	for i := range 24 {
		filled := strings.NewReplacer("#", strconv.Itoa(i+1), "@", []string{"left", "right side"}[i%2]).Replace(line)
		for strings.Contains(filled, "%") {
			filled = strings.Replace(filled, "%", fmt.Sprintf("%.2f", 8+random.NormFloat64()), 1)
		}
		header += "\n" + filled
	}
	return header + "\n"
}

func TestEachValueIsAnalysedAndAgainAfterNewFollowUp(t *testing.T) {
	if _, err := exec.LookPath("snakemake"); err != nil {
		t.Skip("snakemake is not installed")
	}
	snakefile, err := filepath.Abs("Snakefile")
	must(t, err)
	project := t.TempDir()
	execute(t, "go", "build", "-o", filepath.Join(project, "integrate"), "../cmd/integrate")
	t.Chdir(project)
	t.Setenv("PYTHONDONTWRITEBYTECODE", "1")
	write(t, "config.yaml", splitConfig)
	write(t, "batch.yaml", "{configs: {one: config.yaml}, split: true, integrate: ./integrate}")
	write(t, "mrna.csv", table("id,G1,G2,G3", "a#,%,%,%"))
	write(t, "mirna.csv", table("id,M1,M2", "a#,%,%"))
	write(t, "other.csv", table("sample,G1,G2,G3", "b#,%,%,%"))
	write(t, "clinical.csv", table("case_submitter_id,vital_status,days_to_death,days_to_last_follow_up,site", "a#,Alive,--,#,@"))
	write(t, "follow_up.tsv", table("case_submitter_id\tdays_to_follow_up", "a#\t#0"))

	arguments := []string{"--snakefile", snakefile, "--configfile", "batch.yaml", "--cores", "2"}
	execute(t, "snakemake", arguments...)
	for folder, cohort := range map[string]string{"left": "A-left\t", "right_side": "A-right_side\t"} {
		run := "runs/one/" + folder + "/seed-1"
		cohorts := read(t, "batch/"+run+"/cohorts.tsv")
		if !strings.Contains(cohorts, cohort) || strings.Count(cohorts, "\nA-") != 1 {
			t.Errorf("%s has the cohorts\n%s", run, cohorts)
		}
		if !strings.Contains(read(t, "batch/collected/collected.tsv"), run) {
			t.Errorf("%s was not collected", run)
		}
	}
	edit(t, "follow_up.tsv")
	if said := execute(t, "snakemake", append(arguments, "--dry-run")...); strings.Count(said, "rule analyse:") != 2 {
		t.Errorf("want both analyses run again:\n%s", said)
	}
}
