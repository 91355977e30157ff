package workflow_test

import (
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const everyKindOfPath = `
aliases: names.tsv
output: results
studies:
  - name: unread
    assays:
      mrna: cart/sheet.tsv
      mirna: {<<: {path: folder}}
      protein: study.tar.gz/data/protein.txt
    clinical: {path: clinical.tsv, follow_up: [visits.tsv]}
`

func dryRun(t *testing.T, config string) (string, error) {
	if _, err := exec.LookPath("snakemake"); err != nil {
		t.Skip("snakemake is not installed")
	}
	write(t, "config.yaml", config)
	write(t, "batch.yaml", "configs: [config.yaml]\nintegrate: sh\nvariants: {other: [studies.unread.assays.mrna=variant, output=results]}\n")
	said, err := exec.Command("snakemake", "--snakefile", snakefile, "--configfile", "batch.yaml", "--dry-run").CombinedOutput()
	return string(said), err
}

var snakefile, _ = filepath.Abs("Snakefile")

func TestARunDependsOnEveryFileThatIsRead(t *testing.T) {
	dir, err := filepath.EvalSymlinks(t.TempDir())
	must(t, err)
	t.Chdir(dir)
	t.Setenv("PYTHONDONTWRITEBYTECODE", "1")
	want := []string{
		"cart/gdc_download_1/id2/b.tsv", "cart/id1/a.tsv", "cart/sheet.tsv", "clinical.tsv", "config.yaml",
		"folder/id3/c.txt", "names.tsv", "study.tar.gz", "variant/id4/d.tsv", "visits.tsv",
	}
	for _, name := range append([]string{"cart/notes.txt", "results/cox.tsv", "unread/notes.txt"}, want...) {
		write(t, name, "")
	}
	write(t, "cart/sheet.tsv", "File ID\tFile Name\tSample ID\r\nid1\ta.tsv\tS1\r\nid2\tb.tsv.gz\tS2\r\n")
	said, err := dryRun(t, everyKindOfPath)
	inputs := regexp.MustCompile(`rule analyse:\s+input: (.*)`).FindStringSubmatch(said)
	if err != nil || inputs == nil {
		t.Fatalf("%v\n%s", err, said)
	}
	var got []string
	for path := range strings.SplitSeq(inputs[1], ", ") {
		if name, inside := strings.CutPrefix(path, dir+"/"); inside && !strings.HasPrefix(name, "batch/") {
			got = append(got, name)
		}
	}
	if slices.Sort(got); !slices.Equal(got, want) {
		t.Errorf("the run depends on\n%v, want\n%v", got, want)
	}

	if said, err := dryRun(t, "studies: &a [*a, *a]"); err == nil || !strings.Contains(said, "config.yaml") {
		t.Errorf("endless aliases gave %v\n%s", err, said)
	}
}
