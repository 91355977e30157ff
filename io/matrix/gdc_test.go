package matrix_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/integrate/integrate/io/matrix"
)

const sheet = "File ID\tFile Name\tData Type\tSample ID\tSample Type\n" +
	"u1\ta.tsv\tGenes\ts1\tPrimary Tumor\nu2\tb.tsv\tGenes\ts2, s9\tPrimary Tumor\n" +
	"u3\tc.tsv\tGenes\ts1\tPrimary Tumor\nu4\td.tsv\tGenes\ts3\tSolid Tissue Normal\nu5\te.txt\tmiRNA\ts1\tPrimary Tumor\n"

func star(a, b string) string {
	return "# gene-model: GENCODE v36\ngene_id\tgene_name\tunstranded\ttpm_unstranded\nN_unmapped\t\t5\t\nA\tx\t9\t" + a + "\nB\ty\t9\t" + b + "\n"
}

func download(t *testing.T, sample func(a, b string) string, changes map[string]string) string {
	t.Helper()
	files := map[string]string{
		"gdc_sample_sheet.tsv": sheet, "MANIFEST.txt": "id\tfilename\n", "u1/a.tsv": sample("1.5", "-2"),
		"gdc_download_1/u2/b.tsv": sample("NA", "300"), "c.tsv": sample("0", "0"), "u4/d.tsv": sample("0", "0"),
	}
	for name, content := range changes {
		files[name] = content
	}
	folder := t.TempDir()
	for name, content := range files {
		path := filepath.Join(folder, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

func TestDownload(t *testing.T) {
	for name, sample := range map[string]func(a, b string) string{
		"STAR":  star,
		"HTSeq": func(a, b string) string { return "A\t" + a + "\nB\t" + b + "\n__no_feature\t5\n" },
		"miRNA": func(a, b string) string {
			return "miRNA_ID\tread_count\treads_per_million_miRNA_mapped\tcross-mapped\nA\t9\t" + a + "\tN\nB\t9\t" + b + "\tY\nN_ambiguous\t1\t1\tN\n"
		},
	} {
		folder := download(t, sample, nil)
		for _, path := range []string{folder, filepath.Join(folder, "gdc_sample_sheet.tsv")} {
			m, info, err := matrix.ReadFile(path, matrix.Options{})
			if err != nil {
				t.Fatalf("%s: %v", name, err)
			}
			files, _ := matrix.Files(path, matrix.Options{})
			if show(m) != twoByTwo || len(info.SetAside) != 3 || !info.FeaturesInRows || len(files) != 3 {
				t.Errorf("%s: got %s, %v from %v", name, show(m), info, files)
			}
		}
	}
}

func TestSheetSaysWhoseSampleItIs(t *testing.T) {
	folder := download(t, star, map[string]string{"gdc_sample_sheet.tsv": "File ID\tFile Name\tCase ID\tSample ID\tTissue Type\tTumor Descriptor\n" +
		"u1\ta.tsv\tp, p\tp-7, p-3\tTumor, Tumor\tPrimary, Primary\nu2\tb.tsv\tp\tp-9\tTumor\tNot Reported\nu4\td.tsv\tp\tp-1\tNormal\tNot Applicable\n"})
	_, info, err := matrix.ReadFile(folder, matrix.Options{})
	if err != nil || fmt.Sprint(info.Origins) != "[{p-3 p Primary, Tumor} {p-9 p Tumor}]" {
		t.Errorf("got %+v, %v", info, err)
	}
}

func TestDownloadRefusals(t *testing.T) {
	for want, changes := range map[string]map[string]string{
		"no GDC sample sheet":          {"gdc_sample_sheet.tsv": "x"},
		"which sample sheet":           {"second.tsv": sheet},
		`mixes "Genes", "miRNA"`:       {"u5/e.txt": "x"},
		`:7: "f.tsv" is not in`:        {"gdc_sample_sheet.tsv": sheet + "u6\tf.tsv\tGenes\ts4\tTumor\n"},
		"its 2 features are not the 3": {"u1/a.tsv": star("1", "2") + "C\tz\t1\t1\n"},
	} {
		if _, _, err := matrix.ReadFile(download(t, star, changes), matrix.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
