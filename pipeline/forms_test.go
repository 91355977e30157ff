package pipeline

import (
	"compress/gzip"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/integrate/integrate/internal/progress"
	"github.com/integrate/integrate/internal/testenv"
	"github.com/integrate/integrate/pipeline/internal/draft"
)

// glioblastoma is that data set's tables, and a folder to save them in.
type glioblastoma struct {
	project
	mrna, mirna, clinical, holdout grid
}

func (g grid) text(separator string) string {
	var text strings.Builder
	for _, row := range g {
		text.WriteString(strings.Join(row, separator) + "\n")
	}
	return text.String()
}

// with returns a copy with each row passed through change.
func (g grid) with(change func(i int, row []string) []string) (changed grid) {
	for i, row := range g {
		changed = append(changed, change(i, slices.Clone(row)))
	}
	return changed
}

func (g grid) headed(names ...string) grid {
	return append(grid{slices.Concat(names, g[0][len(names):])}, g[1:]...)
}

// withIDs rewrites the first cell of each row below the header.
func (g grid) withIDs(change func(i int, id string) string) grid {
	return g.with(func(i int, row []string) []string { return append([]string{change(i, row[0])}, row[1:]...) }).headed(g[0][0])
}

func (g grid) withSamples(change func(id string) string) grid {
	return g.transposed().withIDs(func(_ int, id string) string { return change(id) }).transposed()
}

func (g grid) withColumn(name, value string) grid {
	return g.with(func(_ int, row []string) []string { return slices.Insert(row, 1, value) }).headed(g[0][0], name)
}

func (g grid) withRow(name, value string) grid {
	return g.transposed().withColumn(name, value).transposed()
}

func suffix(text string) func(string) string { return func(id string) string { return id + text } }

func dotted(id string) string { return strings.ReplaceAll(id, "-", ".") }

func (d glioblastoma) save(name, text string) {
	must(d.t, os.MkdirAll(filepath.Dir(d.path("TCGA/"+name)), 0o700))
	d.write("TCGA/"+name, text)
}

// outcomes gives the patients under a header, with times in units of so many days.
func (d glioblastoma) outcomes(days float64, censored, dead string, header ...string) grid {
	return append(grid{header}, d.clinical[1:].with(func(_ int, row []string) []string {
		return []string{row[0], fmt.Sprint(number(d.t, row[1]) / days), map[string]string{"0": censored, "1": dead}[row[2]]}
	})...)
}

func (d glioblastoma) deathOrFollowUp(id string) grid {
	return d.outcomes(1, "Alive", "Dead", id, "", "vital_status").with(func(_ int, row []string) []string {
		if row[2] == "Dead" {
			return []string{row[0], row[1], "NA", row[2]}
		}
		return []string{row[0], "NA", row[1], row[2]}
	}).headed(id, "days_to_death", "days_to_last_followup")
}

// saveCart unpacks a GDC cart into folder, and gives its sample sheet's rows.
func (d glioblastoma) saveCart(g grid, folder string, kind int, header ...string) (sheet grid) {
	for j := 1; j < len(g[0]); j++ {
		id := fmt.Sprintf("%08x-0000-0000-0000-%012x", kind, j)
		sheet = append(sheet, []string{id, id + ".tsv", fmt.Sprint("Kind ", kind), g[0][j] + "-01A"})
		d.save(filepath.Join(folder, id, id+".tsv"), g.with(func(_ int, row []string) []string { return []string{row[0], "7", row[j]} }).headed(header...).text("\t"))
	}
	return sheet
}

// Containers (xlsx, Arrow, Parquet, encodings) are shown to give the same values beside the readers.
var downloads = map[string]func(d glioblastoma){
	"Xena, with normals and replicates": func(d glioblastoma) {
		first := d.mrna[0][1]
		d.save("HiSeqV2", d.mrna.withSamples(suffix("-01")).withColumn(first+"-11", "3").withColumn(first+"-02", "4").headed("sample").text("\t"))
		d.save("miRNA_HiSeq_gene", d.mirna.withSamples(suffix("-01A-01R-0002-13")).withColumn(first+"-01B-01R-0002-13", "3").text("\t"))
		d.save("GBM survival.txt", d.outcomes(1, "0", "1", "sample", "OS.time", "OS").withIDs(func(_ int, id string) string { return id + "-01" }).text("\t"))
		d.save("README", "From Xena, last week.\n")
	},
	"Firehose, unpacked": func(d glioblastoma) {
		genes := d.mrna.withIDs(func(i int, id string) string { return fmt.Sprint(id, "|", i) })
		d.save("gdac.rsem/GBM.RSEM_genes_normalized__data.data.txt", genes.withSamples(suffix("-01A-01R-1849-01")).withRow("gene_id", "normalized_count").headed("Hybridization REF").text("\t"))
		d.save("gdac.rsem/MANIFEST.txt", "0a1b GBM.txt\n")
		d.save("gdac.mir/GBM.data.txt", d.mirna.withSamples(suffix("-01A-01T-0179-07")).withRow("miRNA REF", "unc_DWD_Batch_adjusted").headed("Hybridization REF").text("\t"))
		d.save("gdac.clin/GBM.clin.merged.picked.txt", strings.ToLower(d.deathOrFollowUp("Hybridization REF").transposed().text("\t")))
	},
	"cBioPortal, in months": func(d glioblastoma) {
		genes := d.mrna.withSamples(suffix("-01")).withColumn("Entrez_Gene_Id", "7").headed("Hugo_Symbol")
		d.save("data_mrna.txt", genes.text("\t"))
		d.save("data_mrna_a_zscores.txt", genes.withRow("EXTRA", "-60").withRow("MORE", "60").text("\t"))
		d.save("data_mirna.txt", d.mirna.withSamples(suffix("-01")).headed("Hugo_Symbol").text("\t"))
		d.save("data_mutations.txt", "Hugo_Symbol\tStart_Position\tEnd_Position\nCCK\t5\t6\nTP53\t7\t8\n")
		d.save("data_clinical_patient.txt", "#Patient\n#STRING\n"+d.outcomes(30.4375, "0:LIVING", "1:DECEASED", "PATIENT_ID", "OS_MONTHS", "OS_STATUS").text("\t"))
		d.save("data_clinical_a_sample.txt", "PATIENT_ID\tSAMPLE_ID\nTCGA-02-0001\tTCGA-02-0001-01\n")
	},
	"GCT, in years": func(d glioblastoma) {
		d.save("a.gct", fmt.Sprintf("#1.2\n%d\t%d\n%s", len(d.mrna)-1, len(d.mrna[0])-1, d.mrna.withColumn("Description", "na").text("\t")))
		d.save("b.gct", fmt.Sprintf("#1.3\n%d\t%d\t1\t1\n%s", len(d.mirna)-1, len(d.mirna[0])-1, d.mirna.withColumn("n", "1").withRow("batch", "2").text("\t")))
		d.save("c", d.outcomes(365.25, "FALSE", "TRUE", "id", "os_years", "dead").text(","))
	},
	"GEO, with probes": func(d glioblastoma) {
		probes := d.mrna.withIDs(func(i int, _ string) string { return fmt.Sprint(i, "_at") }).headed("ID_REF")
		d.save("GPL1.annot", d.mrna.with(func(i int, row []string) []string { return []string{probes[i][0], row[0]} }).headed("ID", "Gene symbol").text("\t"))
		keyed := probes.transposed().with(func(_ int, row []string) []string {
			patient := append(d.clinical.where("sample", row[0]), []string{"", "NA", "NA"})[1]
			return []string{"os days: " + patient[1], "os status: " + patient[2]}
		}).headed("!Sample_characteristics_ch1", "!Sample_characteristics_ch1").transposed()
		d.save("GSE1.txt", keyed.text("\t")+"!series_matrix_table_begin\n"+probes.withRow("AFFX-1", "5").text("\t")+"!series_matrix_table_end\n")
		d.save("mirna.tsv", d.mirna.text("\t"))
	},
	"LinkedOmics": func(d glioblastoma) {
		d.save("RNAseq.cct", d.mrna.withSamples(dotted).headed("attrib_name").text("\t  "))
		d.save("miRNASeq.cct", d.mirna.withSamples(dotted).headed("attrib_name").text("\t"))
		d.save("Clinical.tsi", d.outcomes(1, "0", "1", "attrib_name", "overall_survival", "status").transposed().withSamples(dotted).text("\t"))
	},
	"R and pandas, samples in rows": func(d glioblastoma) {
		d.save("my genes.txt", strings.TrimPrefix(d.mrna.withSamples(dotted).transposed().headed("").text(" "), " "))
		d.save("small RNAs.csv", strings.ReplaceAll(d.mirna.transposed().headed("").text(";"), ".", ","))
		d.save("table 1.csv", d.clinical.with(func(i int, row []string) []string { return append([]string{fmt.Sprint(i - 1)}, row...) }).headed("").text(","))
	},
	"GDC, two carts and one sheet": func(d glioblastoma) {
		sheet := slices.Concat(grid{{"File ID", "File Name", "Data Type", "Sample ID"}},
			d.saveCart(d.mrna, "gdc_download_1", 1, "gene_id", "unstranded", "tpm_unstranded"),
			d.saveCart(d.mirna, "gdc_download_2", 2, "miRNA_ID", "read_count", "reads_per_million_miRNA_mapped"))
		d.save("gdc_sample_sheet.2024-01-01.tsv", sheet.text("\t"))
		d.save("clinical.cart.2024-01-01/clinical.tsv", d.deathOrFollowUp("case_submitter_id").text("\t"))
	},
}

func readZipped(t *testing.T, path string) (g grid) {
	file, err := os.Open(path)
	must(t, err)
	defer file.Close() //nolint:errcheck // it is only read
	unzipped, err := gzip.NewReader(file)
	must(t, err)
	text, err := io.ReadAll(unzipped)
	must(t, err)
	for line := range strings.Lines(string(text)) {
		g = append(g, strings.Split(strings.TrimSpace(line), "\t"))
	}
	return g
}

func (p project) draft() string {
	drafted, err := draft.From(p.dir, p.dir, progress.Log{})
	must(p.t, err)
	p.t.Log(drafted.Text)
	p.write("config.yaml", drafted.Text)
	return drafted.Text
}

func TestDraftsOfEachPortalsDownloadsMatchR(t *testing.T) {
	dir := testenv.Shared(t, "data", "glioblastoma")
	data := glioblastoma{
		mrna: readZipped(t, dir+"/TCGA/mrna.tsv.gz"), mirna: readZipped(t, dir+"/TCGA/mirna.tsv.gz"),
		clinical: readGrid(t, dir+"/TCGA/clinical.tsv"), holdout: readGrid(t, dir+"/TCGA/holdout.txt"),
	}
	for name, save := range downloads {
		t.Run(name, func(t *testing.T) {
			d := data
			d.project = project{t, t.TempDir()}
			save(d)
			d.save("held out.txt", strings.ToLower(dotted(strings.ReplaceAll(d.holdout.text(""), "\n", "-01A\r\n"))))
			d.draft()
			got := d.run("impute.method=smc")
			for _, table := range []string{"layout.tsv", "imputation.tsv", "cox.tsv", "concordance.tsv"} {
				expectRows(t, table, got.table(table), readGrid(t, filepath.Join(dir, "expected", table)), 1e-6)
			}
		})
	}
}

func TestADraftRunsWithoutWhatItCannotSettle(t *testing.T) {
	p := newProject(t)
	p.edit("B/mrna.tsv", setColumn(0, func(row []string) string { return row[0] + "_at" }))
	p.edit("C/clinical.tsv", setColumn(2, func(row []string) string { return fmt.Sprint(number(t, row[2]) + 1) }))
	p.edit("C/mrna.tsv", setCell(2, 2, "-3"))
	p.edit("C/mrna.tsv", setCell(3, 3, "70"))
	readGrid(t, p.path("A/mirna.tsv")).transposed()[:4].transposed().write(t, p.path("A/rppa.tsv"))
	must(t, os.Rename(p.path("C"), p.path("all")))
	expectText(t, p.draft(), "shares no gene", "# - name: B", "event_value", "log: none", "Not used: A/rppa.tsv")
	p.run().files("imputed/all_study.")
}

func TestCheckDescribesEachFileWhateverElseIsWrong(t *testing.T) {
	const genes, patients = "28 features; 45 samples in columns", "usable patients"
	for study, want := range map[string][]string{
		"assays: {mrna: B/mrna.tsv}":                           {"no donors", genes},
		"clinical: B/clinical.tsv":                             {"assays is missing", patients},
		"assays: {mrna: gone}, clinical: B/clinical.tsv":       {"no such file", patients},
		"assays: {mrna: B/mrna.tsv}, clinical: C/clinical.tsv": {"none of its", genes, patients},
		"assays: {mrna: gone, mirna: B/mrna.tsv}":              {"no such file", genes},
		`assays: {mrna: B/mrna.tsv, "": gone}`:                 {"has no name", genes},
		"assays: {a: A/mirna.tsv, b: B/mrna.tsv}":              {"anchor is missing", genes},
	} {
		p := newProject(t)
		p.write("config.yaml", "studies: [{name: S, "+study+"}]")
		result, err := Check(t.Context(), Options{Config: p.path("config.yaml")}, "")
		if !IsInputError(err) || result == nil {
			t.Fatalf("%s: got %v, %v", study, result, err)
		}
		expectText(t, err.Error()+result.Summary, want...)
	}
}

func TestSharedGenesAreNotTakenForSamples(t *testing.T) {
	p := newProject(t)
	readGrid(t, p.path("B/mrna.tsv")).transposed()[:10].transposed().write(t, p.path("B/cnv.tsv"))
	p.write("config.yaml", "studies: [{name: S, assays: {mrna: B/mrna.tsv, cnv: B/cnv.tsv}}]")
	_, err := Check(t.Context(), Options{Config: p.path("config.yaml")}, "")
	expectText(t, fmt.Sprint(err), "samples: rows or samples: columns")
}
