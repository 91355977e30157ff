package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// call runs a command line in the current folder, checks its status and gives both streams.
func call(t *testing.T, status int, line string) (stdout, stderr string) {
	t.Helper()
	var out, errs strings.Builder
	if got := execute(t.Context(), strings.Fields("integrate "+line), &out, &errs); got != status {
		t.Fatalf("%s: status %d, want %d\n%s%s", line, got, status, &out, &errs)
	}
	return out.String(), errs.String()
}

func contains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(strings.Join(strings.Fields(text), " "), part) {
			t.Errorf("%q is not in:\n%s", part, text)
		}
	}
}

// inScratch moves to a folder with the small studies, but not their config, in studies/.
func inScratch(t *testing.T) {
	dir := t.TempDir()
	for _, study := range []string{"A", "B", "C"} {
		if err := os.CopyFS(filepath.Join(dir, "studies", study), os.DirFS("../../testdata/small/"+study)); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("INTEGRATE_CACHE", t.TempDir())
	t.Chdir(dir)
}

func TestDemo(t *testing.T) {
	inScratch(t)
	stdout, stderr := call(t, 0, "demo")
	contains(t, stdout, "synthetic", "426 mrna features", "held-out R²", "mirna_PC1", "cross-study", filepath.Join("integrate-demo", "results", "report.html"))
	if strings.ContainsAny(stderr, "\r\x1b") || strings.Contains(stderr, "warning") {
		t.Errorf("progress away from a terminal is %q", stderr)
	}
}

func TestFromAFolderToAPrediction(t *testing.T) {
	inScratch(t)
	call(t, 0, "init studies")
	_, stderr := call(t, 2, "init studies")
	contains(t, stderr, "exists already")
	stdout, _ := call(t, 0, "check studies/config.yaml")
	contains(t, stdout, "A-holdout 30", "No fault found")
	stdout, stderr = call(t, 0, "run --seed 3 studies/config.yaml --set impute.compare=[ridge,knn] --out=first")
	contains(t, stdout, "Imputation of mirna: auto", "Methods compared")
	contains(t, stderr, "Reused from the cache: reading 4 of 4")
	stdout, _ = call(t, 0, "predict first/model --assay mrna=studies/B/mrna.tsv --clinical studies/B/clinical.tsv --set clinical.unit=days --baseline C --times 365,730 --out new")
	contains(t, stdout, "45 samples, log: log2p1", "external")
	scores, _ := os.ReadFile("new/scores.tsv")
	contains(t, string(scores), "risk survival_365 survival_730 risk_group")
	_, stderr = call(t, 2, "predict first/model --assay mrna=studies/B/mrna.tsv --out first")
	contains(t, stderr, "holds a run's results")
	stdout, _ = call(t, 0, "cache --clear")
	contains(t, stdout, "0 entries")
}

func TestComplete(t *testing.T) {
	inScratch(t)
	if err := os.WriteFile("m.csv", []byte("id,a,b,c\nx,1,2,4\n=y,3,NA,12\nz,2,4,8\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	stdout, _ := call(t, 0, "complete m.csv --out filled.csv --json --rank 1")
	var said struct {
		Method  string
		Rank    int
		Seconds map[string]float64
	}
	if err := json.Unmarshal([]byte(stdout), &said); err != nil || said.Method != "smc" || said.Rank != 1 || len(said.Seconds) != 3 {
		t.Errorf("%s: %v", stdout, err)
	}
	filled, _ := os.ReadFile("filled.csv")
	var b float64
	if _, err := fmt.Sscanf(string(filled), "id,a,b,c\nx,1,2,4\n'=y,3,%g,12\nz,2,4,8\n", &b); err != nil || math.Abs(b-6) > 1e-12 {
		t.Errorf("%s: %v", filled, err)
	}
}

func TestFaultsInTheCallExitWithTwo(t *testing.T) {
	inScratch(t)
	for line, want := range map[string]string{
		"rn x":                                  `did you mean "run"`,
		"--fast":                                "not defined",
		"help nothing":                          "nothing",
		"run":                                   "integrate run CONFIG",
		"run a b":                               `unexpected argument "b"`,
		"run a --fast":                          "integrate run --help",
		"run a --out":                           "needs an argument",
		"run a --threads 0":                     "--threads",
		"run a.yaml":                            "no such config",
		"run studies":                           "YAML",
		"complete m":                            "--out is missing",
		"complete m --out o --method svd":       "--method",
		"complete m --out o --method knn --c 3": "for smc",
		"predict studies --assay a=b --out o":   "holds no model",
		"completion tcsh":                       "bash",
	} {
		stdout, stderr := call(t, 2, line)
		if contains(t, stderr, want); stdout != "" {
			t.Errorf("%s printed %q", line, stdout)
		}
	}
}

func TestEveryCommandHasAnExampleAndACompletion(t *testing.T) {
	script, _ := call(t, 0, "completion bash")
	for _, command := range newApp().Commands {
		stdout, _ := call(t, 0, command.Name+" argument --help")
		_, example, _ := strings.Cut(stdout, "Example")
		contains(t, example, "integrate "+command.Name)
		contains(t, script, ":"+command.Name+":")
	}
	stdout, _ := call(t, 0, "--version")
	contains(t, stdout, "integrate version")
}
