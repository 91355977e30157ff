package acceptance

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/integrate/integrate/internal/testenv"
	"github.com/integrate/integrate/io/clinical"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/io/matrix"
	"github.com/integrate/integrate/io/table"
)

var (
	smallMatrix   = split("feature\tTCGA-AA-0001\tTCGA-AA-0002\nA\t1.5\t-0.25\nB\t0.1\t1e-05\nC\t14.4691037963117\t3\n")
	smallClinical = split("sample\ttime\tevent\tage\tsex\nTCGA-AA-0001\t10.5\t1\t50\tMALE\nTCGA-AA-0002\t20\t0\t60\tFEMALE\n")
)

func split(tsv string) (c cells) {
	for line := range strings.Lines(tsv) {
		c = append(c, strings.Split(strings.TrimSuffix(line, "\n"), "\t"))
	}
	return c
}

func load(path string) []byte {
	content := must(os.ReadFile(path))
	if strings.HasSuffix(path, ".gz") {
		return must(io.ReadAll(must(gzip.NewReader(bytes.NewReader(content)))))
	}
	return content
}

func (c cells) withColumn(name, value string) cells {
	wider := c.edit(func(_ int, row []string) []string { return slices.Insert(row, 1, value) })
	wider[0][1] = name
	return wider
}

func (c cells) withRow(name, value string) cells {
	return c.transposed().withColumn(name, value).transposed()
}

func (c cells) renamed(names ...string) cells {
	named := slices.Clone(c)
	named[0] = slices.Concat(names, c[0][len(names):])
	return named
}

var matrixLayouts = map[string]func(cells) []byte{
	"samples in rows": func(c cells) []byte { return c.transposed().tsv() },
	"pandas":          func(c cells) []byte { return c.renamed("").join(",", "\n") },
	"Xena":            func(c cells) []byte { return gzipped(c.renamed("sample").tsv()) },
	"LinkedOmics":     func(c cells) []byte { return c.renamed("attrib_name").join("\t  ", "\n") },
	"cBioPortal":      func(c cells) []byte { return c.withColumn("Entrez_Gene_Id", "7").renamed("Hugo_Symbol").tsv() },
	"Firehose": func(c cells) []byte {
		return c.each(func(i, j int, cell string) string {
			return cell + map[[2]bool]string{{true, false}: "-01A-01T-0438-07", {false, true}: fmt.Sprint("|", i)}[[2]bool{i == 0, j == 0}]
		}).withRow("gene_id", "normalized_count").renamed("Hybridization REF").tsv()
	},
	"GCT 1.2": func(c cells) []byte {
		return fmt.Appendf(nil, "#1.2\n%d\t%d\n%s", len(c)-1, len(c[0])-1, c.withColumn("Description", "na").tsv())
	},
	"GCT 1.3": func(c cells) []byte {
		return fmt.Appendf(nil, "#1.3\n%d\t%d\t1\t1\n%s", len(c)-1, len(c[0])-1, c.withColumn("n", "1").withRow("batch", "2").tsv())
	},
	"GEO": func(c cells) []byte {
		return fmt.Appendf(nil, "!Series_title\t\"x\"\n!series_matrix_table_begin\n%s!series_matrix_table_end\n", c.renamed("ID_REF").tsv())
	},
}

func saveDownload(c cells, folder string) {
	sheet := cells{{"File ID", "File Name", "Sample ID"}}
	for j := 1; j < len(c[0]); j++ {
		id := fmt.Sprint("file", j)
		sheet = append(sheet, []string{id, "counts.tsv", c[0][j] + "-01A"})
		counts := c.edit(func(_ int, row []string) []string { return []string{row[0], "1", row[j]} })
		check(os.Mkdir(filepath.Join(folder, id), 0o700))
		check(os.WriteFile(filepath.Join(folder, id, "counts.tsv"), counts.renamed("gene_id", "unstranded", "tpm_unstranded").withRow("N_unmapped", "5").tsv(), 0o600))
	}
	check(os.WriteFile(filepath.Join(folder, "sheet.tsv"), sheet.tsv(), 0o600))
}

func checkMatrixForms(t *testing.T, c cells) {
	forms := maps.Clone(containers)
	maps.Copy(forms, matrixLayouts)
	forms["GDC"] = nil
	for name, save := range forms {
		path := t.TempDir()
		if save == nil {
			saveDownload(c, path)
		} else {
			path = filepath.Join(path, "f")
			check(os.WriteFile(path, save(c), 0o600))
		}
		m, _, err := matrix.ReadFile(path, matrix.Options{})
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		if name == "samples in rows" {
			m = m.Transpose()
		}
		if fault := compare(m, c); fault != "" {
			t.Errorf("%s: %s", name, fault)
		}
	}
}

func compare(m *matrix.Matrix, c cells) string {
	_, features, _, _ := ident.ChooseFeatures(m.Rows, nil, nil)
	columns := ident.MatchSamples(c[0][1:], m.Columns)
	if len(features) != len(c)-1 || len(m.Columns) != len(columns) || slices.Contains(columns, -1) {
		return fmt.Sprintf("%d features; samples matched as %v", len(features), columns)
	}
	for i, feature := range features {
		for j, column := range columns {
			if got := m.Values[i*len(columns)+column]; feature != c[i+1][0] || got != c.value(i+1, j+1) {
				return fmt.Sprintf("%s has %v where %s has %s", feature, got, c[i+1][0], c[i+1][j+1])
			}
		}
	}
	return ""
}

// clinicalLayouts take the columns sample, time, event, age, sex.
var clinicalLayouts = map[string]func(cells) []byte{
	"transposed": func(c cells) []byte { return c.renamed("attrib_name", "overall_survival", "status").transposed().tsv() },
	"Xena":       func(c cells) []byte { return append(c.renamed("sampleID", "OS.time", "OS").tsv(), c[1:].tsv()...) },
	"cBioPortal": func(c cells) []byte {
		return append([]byte("#Patient\n#STRING\n"), c.edit(func(_ int, row []string) []string {
			row[2] += map[string]string{"0": ":LIVING", "1": ":DECEASED"}[row[2]]
			return row
		}).renamed("PATIENT_ID", "OS_DAYS", "OS_STATUS").tsv()...)
	},
	"GDC":      func(c cells) []byte { return c.deathOrFollowUp().tsv() },
	"Firehose": func(c cells) []byte { return c.deathOrFollowUp().transposed().join("\t", "\r") },
	"GEO": func(c cells) []byte {
		keyed := c.each(func(i, j int, cell string) string {
			if i == 0 {
				return "!Sample_characteristics_ch1"
			}
			return fmt.Sprintf("%q", c[0][j]+": "+cell)
		}).transposed()
		return fmt.Appendf(nil, "%s!series_matrix_table_begin\n%s!series_matrix_table_end\n", keyed[1:].tsv(), c.transposed()[:1].tsv())
	},
}

func (c cells) deathOrFollowUp() cells {
	return c.edit(func(_ int, row []string) []string {
		if row[2] == "1" {
			return slices.Concat([]string{row[0], row[1], "'--", "Dead"}, row[3:])
		}
		return slices.Concat([]string{row[0], "'--", row[1], "Alive"}, row[3:])
	}).renamed("case_submitter_id", "days_to_death", "days_to_last_follow_up", "vital_status")
}

func checkClinicalForms(t *testing.T, c cells) {
	forms := maps.Clone(containers)
	maps.Copy(forms, clinicalLayouts)
	for name, save := range forms {
		got, err := clinical.Read(bytes.NewReader(save(c)), name, clinical.Options{Columns: []string{"age", "sex"}})
		if err != nil || len(got.IDs) != len(c)-1 {
			t.Errorf("%s: got %+v, %v", name, got, err)
			continue
		}
		for k, id := range got.IDs {
			if row := c[k+1]; id != row[0] || got.Days[k] != c.value(k+1, 1) || got.Event[k] != (row[2] == "1") ||
				got.Columns["age"].Numbers[k] != c.value(k+1, 3) || got.Columns["sex"].Text[k] != row[4] {
				t.Errorf("%s: %s differs from %v", name, id, row)
			}
		}
	}
}

func TestEveryForm(t *testing.T) {
	checkMatrixForms(t, smallMatrix)
	checkClinicalForms(t, smallClinical)
}

func TestGlioblastomaInEveryForm(t *testing.T) {
	folder := testenv.Shared(t, "data", "glioblastoma", "TCGA")
	checkMatrixForms(t, split(string(load(filepath.Join(folder, "mrna.tsv.gz")))))
	checkMatrixForms(t, split(string(load(filepath.Join(folder, "mirna.tsv.gz")))))
	checkClinicalForms(t, split(string(load(filepath.Join(folder, "clinical.tsv")))))
}

func TestSheets(t *testing.T) {
	book := smallMatrix.workbook("Genes", "miRNA")
	for sheet, want := range map[string]string{"": `which sheet holds the table? set sheet: to one of "Genes", "miRNA"`, "x": `no sheet "x"`, "mirna": "<nil>"} {
		_, _, err := matrix.Read(bytes.NewReader(book), "f", matrix.Options{Options: table.Options{Sheet: sheet}})
		if !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("sheet %q: got %v", sheet, err)
		}
	}
}

func TestNumericTypes(t *testing.T) {
	for name, content := range map[string][]byte{"Arrow": typedArrow(), "Parquet": typedParquet()} {
		m, _, err := matrix.Read(bytes.NewReader(content), name, matrix.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if !slices.Equal(m.Values[:5], []float64{1.5, -3, 4e9, -1.25, 7}) || slices.ContainsFunc(m.Values[5:], func(x float64) bool { return !math.IsNaN(x) }) {
			t.Errorf("%s: got %v", name, m)
		}
	}
}
