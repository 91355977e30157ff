package acceptance

import (
	"cmp"
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/integrate/integrate/internal/testenv"
	"github.com/integrate/integrate/io/clinical"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/io/matrix"
	"github.com/integrate/integrate/io/table"
)

// The counts are those published with the files.
func TestRealClinicalTables(t *testing.T) {
	for name, want := range map[string][2]int{
		"xena/TCGA-BRCA.survival.tsv.gz":         {1082, 152},
		"xena/KIRC_clinicalMatrix.gz":            {535, 177},
		"firehose/BRCA.clin.merged.picked.txt":   {1095, 151},
		"cbioportal/data_clinical_patient.txt":   {408, 179},
		"gdc/clinical.two_rows_per_case.tsv":     {304, 72},
		"gdc/clinical.prefixed_columns.head.tsv": {23, 3},
		"linkedomics/TCGA_OV_Clinical.tsi":       {565, 335},
	} {
		var opt clinical.Options
		for range 2 { // the second time with what was detected
			got, err := clinical.ReadFile(testenv.Shared(t, "formats", name), opt)
			if err != nil {
				t.Fatal(err)
			}
			deaths := len(slices.DeleteFunc(got.Event, func(died bool) bool { return !died }))
			if _, ok := ident.Patient(got.IDs[0]); !ok || [2]int{len(got.IDs), deaths} != want {
				t.Errorf("%s: %d patients such as %s, %d deaths; want %v", name, len(got.IDs), got.IDs[0], deaths, want)
			}
			opt = got.Detected
		}
	}
}

// Each gives the size, then the first row's id and value, as read off the file.
func TestRealMatrices(t *testing.T) {
	for name, want := range map[string]string{
		"cbioportal/data_mirna.txt":                  "299 85 hsa-miR-361-5p 6.82017896",
		"firehose/KIRC.miR_gene_expression.head.txt": "58 12 hsa-let-7a-1 3938.035142",
		"firehose/OV.agilent_mirna_8x15kv2.cols.txt": "198 12 DarkCorner 4.781786058",
		"gct/older_version_v1_2.gct":                 "5 3 1007_s_at 280.53",
		"gct/mini_gctoo_for_testing.gct":             "6 6 LJP007_MCF10A_24H:TRT_CP:BRD-K93918653:3.33 1",
		"gdc/star_gene_counts.head.tsv":              "54 1 ENSG00000000003.15 36.392",
		"geo/GSE14520-GPL571_series_matrix.head.txt": "59 12 1007_s_at 6.471",
		"linkedomics/netsam_example.head.cct":        "59 12 A1BG 3.89",
		"xena/KIRC_miRNA_HiSeq_gene.head.tsv":        "59 12 MIMAT0019868 1.0552",
		"gct/all_aml_train.head.gct":                 "declares 7129 rows and 38 columns but has 57 and 12",
		"geo/GSE99709_series_matrix.txt.gz":          "the table of this GEO series matrix is empty",
		"arrow/iris.v1.feather":                      "Feather V1; convert it",
		"gdc/gdc_sample_sheet.tsv":                   `:2: "bc5be208-5934-40dd-81df-567599ea2a51.htseq.counts.gz" is not in`,
	} {
		m, _, err := matrix.ReadFile(testenv.Shared(t, "formats", name), matrix.Options{})
		if err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", name, err)
		} else if err == nil && fmt.Sprintln(len(m.Rows), len(m.Columns), m.Rows[0], m.Values[0]) != want+"\n" {
			t.Errorf("%s: %d × %d, starting %s %v", name, len(m.Rows), len(m.Columns), m.Rows[0], m.Values[0])
		}
	}
}

func TestFilesWrittenByR(t *testing.T) {
	for _, name := range strings.Fields("dataframe_dots.tsv default_space.txt tab_colnames_NA.tsv tab_short_header.tsv write_csv.csv write_csv2.csv") {
		m, _, err := matrix.ReadFile(testenv.Shared(t, "formats", "r-write-table", name), matrix.Options{})
		if err != nil {
			t.Fatal(err)
		}
		got := fmt.Sprint(m.Rows, ident.MatchSamples(m.Columns, []string{"TCGA-04-1331", "TCGA-04-1332"}), m.Values)
		if got != "[TP53 hsa-miR-126* NKX2-1] [0 1] [1.5 NaN NaN NaN 100000 1e-05]" {
			t.Errorf("%s: got %s", name, got)
		}
	}
}

func TestRealMaps(t *testing.T) {
	for name, pair := range map[string][2]string{
		"geo/GPL97.annot.head.txt":           {"200000_s_at", "PRPF8"},
		"xena/gencode.v36.probemap.head.tsv": {"ENSG00000223972.4", "DDX11L1"},
		"gdc/star_gene_counts.head.tsv":      {"ENSG00000000003", "TSPAN6"},
	} {
		m := must(ident.ReadMap(testenv.Shared(t, "formats", name), table.Options{}))
		if _, names, _, _ := ident.ChooseFeatures(pair[:1], m, nil); !slices.Equal(names, pair[1:]) {
			t.Errorf("%s: got %v", name, names)
		}
	}
}

func TestRealStudiesLoseNothing(t *testing.T) {
	paths := must(filepath.Glob(testenv.Shared(t, "data", "*", "*", "*.tsv.gz")))
	if len(paths) == 0 {
		t.Fatal("no studies found")
	}
	for _, path := range paths {
		m, info, err := matrix.ReadFile(path, matrix.Options{})
		if err != nil {
			t.Fatal(err)
		}
		features, _, _, warnings := ident.ChooseFeatures(m.Rows, nil, nil)
		samples, _, _ := ident.ChooseSamples(m.Columns)
		if len(features) != len(m.Rows) || len(samples) != len(m.Columns) || len(info.SetAside)+len(warnings) > 0 {
			t.Errorf("%s: kept %d × %d; %v %v", path, len(features), len(samples), info.SetAside, warnings)
		}
	}
}

// arrowJSON is the form in which Arrow's integration files give their values.
type arrowJSON struct {
	Schema struct {
		Fields []struct {
			Type       struct{ Name string }
			Dictionary *struct{ ID int }
		}
	}
	Dictionaries []struct {
		ID   int
		Data struct{ Columns []arrowColumn }
	}
	Batches []struct{ Columns []arrowColumn }
}

type arrowColumn struct {
	Validity []int
	Data     []any
}

func (c arrowColumn) cell(i int) string {
	if c.Validity[i] == 0 {
		return ""
	}
	return fmt.Sprint(c.Data[i])
}

func (a arrowJSON) column(j int) (cells []string) {
	for _, batch := range a.Batches {
		for i := range batch.Columns[j].Data {
			cell := batch.Columns[j].cell(i)
			for _, dictionary := range a.Dictionaries {
				if used := a.Schema.Fields[j].Dictionary; cell != "" && used != nil && used.ID == dictionary.ID {
					cell = dictionary.Data.Columns[0].cell(must(strconv.Atoi(cell)))
					break
				}
			}
			cells = append(cells, cell)
		}
	}
	return cells
}

func TestArrowIntegrationFiles(t *testing.T) {
	for _, name := range strings.Fields("dictionary.arrow_file lz4.arrow_file lz4.stream primitive_large_offsets.arrow_file uncompressible_lz4.arrow_file zstd.arrow_file") {
		path := testenv.Shared(t, "formats", "arrow", "generated_"+name)
		var want arrowJSON
		decoder := json.NewDecoder(strings.NewReader(string(load(strings.TrimSuffix(path, filepath.Ext(path)) + ".json.gz"))))
		decoder.UseNumber()
		check(decoder.Decode(&want))
		got := cells(must(table.ReadFile(path, table.Options{})).Rows).transposed()
		for j, field := range want.Schema.Fields {
			for i := range got[j] {
				if field.Type.Name == "largebinary" {
					got[j][i] = fmt.Sprintf("%X", got[j][i])
				}
			}
			if !slices.Equal(got[j], want.column(j)) {
				t.Errorf("%s, column %d: got %q, want %q", name, j, got[j], want.column(j))
			}
		}
	}
}

// The alltypes files repeat a known pattern, and byte_stream_split's f32 is NumPy's
// normal stream for seed 0, which starts 1.76405235, 0.40015721.
func TestParquetTestingFiles(t *testing.T) {
	for _, c := range []struct {
		name         string
		rows, column int
		start        string
	}{
		{"alltypes_dictionary", 2, 7, "0 10.1"},
		{"alltypes_dictionary", 2, 8, "01/01/09 01/01/09"},
		{"alltypes_dictionary", 2, 10, "2009-01-01"}, // an INT96 timestamp, which must not pass for a number
		{"alltypes_plain.snappy", 2, 0, "6 7"},
		{"alltypes_plain.snappy", 2, 1, "true false"},
		{"alltypes_plain.snappy", 2, 6, fmt.Sprint("0 ", float64(float32(1.1)))},
		{"byte_stream_split.zstd", 300, 0, fmt.Sprint(float64(float32(1.76405235)), float64(float32(0.40015721)))},
		{"lz4_raw_compressed", 4, 1, "abc def abc def"},
		{"lz4_raw_compressed", 4, 2, "42 7.7 42.125 7.7"},
		{"single_nan", 1, 0, "missing"},
	} {
		got := cells(must(table.ReadFile(testenv.Shared(t, "formats", "parquet", c.name+".parquet"), table.Options{})).Rows)
		if column := cmp.Or(strings.Join(got.transposed()[c.column], " "), "missing"); len(got) != c.rows || !strings.HasPrefix(column, c.start) {
			t.Errorf("%+v: got %d rows, %.60s", c, len(got), column)
		}
	}
}
