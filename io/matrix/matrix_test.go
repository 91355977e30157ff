package matrix_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/integrate/integrate/io/matrix"
	"github.com/integrate/integrate/io/table"
)

// layouts all hold the matrix that show writes as twoByTwo.
var layouts = map[string]string{
	"plain":               "id\ts1\ts2\nA\t1.5\tNA\nB\t-2\t300\n",
	"no last line end":    "id,s1,s2\r\nA,1.5,\r\nB,-2,3e2",
	"bare CR":             "\ufeffid\ts1\ts2\rA\t1.5\tnull\rB\t-2\t300\r",
	"R short header":      "\"s1\" \"s2\"\n\"A\" 1.5 NA\n\"B\" -2 3e+02\n",
	"R csv2":              "\"\";\"s1\";\"s2\"\n\"A\";1,5;-Inf\n\"B\";-2;300\n",
	"R row numbers":       "\"\",\"gene\",\"s1\",\"s2\"\n\"1\",\"A\",1.5,NA\n\"2\",\"B\",-2,300\n",
	"short, then Excel":   "s1,s2,\nA,1.5,NA\nB,-2,300\n",
	"quoted commas":       "id,s1,s2\nA,\"1,5\",#N/A\nB,\"-2\",\"300\"\n",
	"aligned":             "      s1    s2\nA    1.5    NA \nB     -2   300\n",
	"padded numbers":      "attrib_name\ts1\ts2\nA\t 1.5\t  NA\nB\t-2 \t+300\n",
	"pasted":              "```csv\nid,s1,s2\nA,１．５,\nB,−2,300\n```\n",
	"bars":                "id|s1|s2\nA|1.5|.\nB|-2|300\n",
	"titles and comments": "sep=;\n# made up\nTable 1;;\n;;\nid;s1;s2\nA;1.5;n/a\n# half way, and long\n\nB;-2;300\n;;\n",
	"commented header":    "#id\ts1\ts2\nA\t1.5\tNA\nB\t-2\t300\n",
	"trailing separators": "id\ts1\ts2\nA\t1.5\tNA\t\nB\t-2\t300\t\n",
	"padded columns":      "id,s1,s2,,\nA,1.5,NA,,\nB,-2,300,,\n",
	"padded on the left":  ",,,\n,id,s1,s2\n,A,1.5,NA\n,B,-2,300\n",
	"ids last":            "s1\ts2\tgene\n1.5\tNA\tA\n-2\t300\tB\n",
	"totals":              "id\ts1\ts2\nA\t1.5\tNA\nB\t-2\t300\nTotal\t-0.5\t300\n",
	"cBioPortal":          "Hugo_Symbol\tEntrez_Gene_Id\ts1\ts2\nA\t1\t1.5\tNA\n\t2\t0\t0\nB\t\t-2\t300\n",
	"featureCounts":       "# Program\nGeneid\tChr\tStart\tLength\ts1\ts2\nA\t1\t5;9\t10\t1.5\tNA\nB\tX\t7\t20\t-2\t300\n",
	"Firehose":            "Hybridization REF\ts1\ts2\ngene_id\tnormalized_count\tnormalized_count\nA\t1.5\tNA\nB\t-2\t300\n",
	"Firehose miRNA": "Hybridization REF\ts1\ts1\ts1\ts2\ts2\ts2\nmiRNA_ID" + strings.Repeat("\tread_count\treads_per_million_miRNA_mapped\tcross-mapped", 2) +
		"\nA\t9\t1.5\tN\t9\tNA\tY\nB\t9\t-2\tN\t9\t300\tN\n",
	"GCT 1.2": "#1.2\t\t\t\n2\t2\t\t\nName\tDescription\ts1\ts2\nA\t7\t1.5\t\nB\tx y\t-2\t300\n",
	"GCT 1.3": "#1.3\n2\t2\t1\t2\nid\tn\ts1\ts2\nage\tna\t50\t60\nsex\tna\tf\tm\nA\t7\t1.5\tNaN\nB\t8\t-2\t300\n",
	"GEO": "!Series_title\t\"x\"\n\n!Sample_title\t\"a\"\t\"b\"\n!series_matrix_table_begin\n\"ID_REF\"\t\"s1\"\t\"s2\"\n" +
		"\"A\"\t1.5\tnull\n\"B\"\t-2\t300\n!series_matrix_table_end\n",
}

const twoByTwo = "[A B] [s1 s2] [1.5 NaN -2 300]"

func show(m *matrix.Matrix) string { return fmt.Sprint(m.Rows, m.Columns, m.Values) }

func read(content string, opt matrix.Options) (*matrix.Matrix, *matrix.Info, error) {
	return matrix.Read(strings.NewReader(content), "f", opt)
}

func TestLayouts(t *testing.T) {
	for name, content := range layouts {
		if m, _, err := read(content, matrix.Options{}); err != nil {
			t.Errorf("%s: %v", name, err)
		} else if show(m) != twoByTwo {
			t.Errorf("%s: got %s", name, show(m))
		}
	}
}

func TestInfo(t *testing.T) {
	for name, want := range map[string]string{
		"plain":               "{tabs false 1 [2 3] [] [] []}",
		"titles and comments": "{semicolons false 5 [6 9] [line 3 was skipped as a title] [] []}",
		"R csv2":              "{semicolons, decimal commas false 1 [2 3] [] [read 1 value of -Inf or Inf (the log of 0?) as missing] []}",
		"cBioPortal":          "{cBioPortal; tabs true 1 [2 4] [] [] [{column Entrez_Gene_Id an annotation, not a measurement} {feature line 3 a row without an id}]}",
	} {
		if _, info, err := read(layouts[name], matrix.Options{}); err != nil || fmt.Sprintf("{%v %v %v %v %v %v %v}", info.Layout, info.FeaturesInRows, info.HeaderLine, info.RowLines, info.Notes, info.Warnings, info.SetAside) != want {
			t.Errorf("%s: got %v, %v", name, info, err)
		}
	}
}

func TestAGuessedCodePageIsWarnedOf(t *testing.T) {
	if _, info, err := read("id,Zo\xeb\nA,1\n", matrix.Options{}); err != nil || !strings.Contains(fmt.Sprint(info.Warnings), `if "Zoë" looks wrong`) {
		t.Errorf("got %v, %v", info, err)
	}
}

func TestValueChoosesTheMeasure(t *testing.T) {
	if m, _, err := read(layouts["Firehose miRNA"], matrix.Options{Value: "read_count"}); err != nil || !slices.Equal(m.Values, []float64{9, 9, 9, 9}) {
		t.Errorf("got %v, %v", m, err)
	}
	for name, want := range map[string]string{"Firehose miRNA": `set value: to one of "read_count"`, "plain": "remove value"} {
		if _, _, err := read(layouts[name], matrix.Options{Value: "tpm"}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	for content, want := range map[string]string{
		"":                                  "f:1: there is no table",
		"gene\ts2\nA\t1\t2\nB\t1\t2\n":      "f:2: 3 cells where the header calls for 2",
		"id\ts1\n":                          "f:1: there are no rows",
		"id\ts1\ts2\nA\t1\t2\nB\t1\n":       "f:3: 2 cells where the header calls for 3",
		"id\ts1\ts2\nA\t1\t2\nB\t1\t2\t3\n": "f:3: 4 cells where the header calls for 3",
		"id\ts1\nA\t1\t2\t3\nB\t1\t2\t3\n":  "f:2: 4 cells where the header calls for 2",
		"id\ts1\ts2\nA\t1\t2\nB\t1\thigh\n": `f:3: column 3 ("s2"): "high" is not a number`,
		"id\ts1\nA\t1,234\nB\t5\n":          "set decimal: point or decimal: comma",
		"A\t1.5\t2\nB\t1\t2\n":              "f:1: the first row holds values",
		"s1\ts2\n1.5\t2\n1\t2\n":            "f:1: no column holds the ids",
		"id\t\ts2\nA\t1\t2\n":               "column 2 has values but no name",
		"A\nB\n":                            "no column of numbers",
		"id,s1\nA,1\n\"B\nC,2\n":            "f:3: a quoted cell is never closed",
		"#1.2\n99999999999\t99999999999\nName\tDescription\ts1\nA\tx\t1\n":   "f:2: the GCT file declares 99999999999 rows and 99999999999 columns but has 1 and 1",
		"!series_matrix_table_begin\nID_REF\ts1\n!series_matrix_table_end\n": "supplementary files",
		"!series_matrix_table_begin\nID_REF\ts1\nA\t1\n":                     "f:3: the file stops before",
		"FEA1\x00\x00":       "Feather V1",
		"<!DOCTYPE html>\n":  "web page",
		"\x01\x00\x02\x03xx": "not text",
		"id\ts1\ts2\n" + strings.Repeat("A\t1\tlow\n", 300) + "B\t1\t2\n": `f:302: column 3 ("s2"): "2" is a number`,
	} {
		if _, _, err := read(content, matrix.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q: got %v, want %q", content, err, want)
		}
	}
}

func zipped(t testing.TB, content []byte) []byte {
	t.Helper()
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	if _, err := w.Write(content); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	return packed.Bytes()
}

func TestLimits(t *testing.T) {
	content := string(zipped(t, []byte(layouts["plain"])))
	exact := table.Limits{LineBytes: 8, Rows: 2, Columns: 2, Cells: 4, DecompressedBytes: int64(len(layouts["plain"]))}
	if _, _, err := read(content, matrix.Options{Options: table.Options{Limits: exact}}); err != nil {
		t.Errorf("at the limits: %v", err)
	}
	for key, limits := range map[string]table.Limits{
		"line_bytes": {LineBytes: 7}, "rows": {Rows: 1}, "columns": {Columns: 1}, "cells": {Cells: 3}, "decompressed_bytes": {DecompressedBytes: 20},
	} {
		if _, _, err := read(content, matrix.Options{Options: table.Options{Limits: limits}}); err == nil || !strings.HasSuffix(err.Error(), "raise limits."+key) {
			t.Errorf("%s: got %v", key, err)
		}
	}
}

func random(rows, columns int) *matrix.Matrix {
	source := rand.New(rand.NewPCG(1, 2))
	m := &matrix.Matrix{Corner: "feature"}
	for i := range rows {
		m.Rows = append(m.Rows, fmt.Sprint("g", i))
	}
	for j := range columns {
		m.Columns = append(m.Columns, fmt.Sprint("s", j))
	}
	for range rows * columns {
		value := 8 + 4*source.NormFloat64()
		if source.IntN(100) == 0 {
			value = math.NaN()
		}
		m.Values = append(m.Values, value)
	}
	return m
}

func same(a, b *matrix.Matrix) bool {
	return a.Corner == b.Corner && slices.Equal(a.Rows, b.Rows) && slices.Equal(a.Columns, b.Columns) &&
		slices.EqualFunc(a.Values, b.Values, func(x, y float64) bool { return x == y || math.IsNaN(x) && math.IsNaN(y) })
}

func written(t testing.TB, write func(io.Writer, *matrix.Matrix) error, m *matrix.Matrix) []byte {
	t.Helper()
	var out bytes.Buffer
	if err := write(&out, m); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func TestManyBlocksOnAnyNumberOfThreads(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	want := random(3000, 30)
	want.Rows[1], want.Rows[2], want.Columns[0] = "=cmd()", "#2", "-x"
	for _, threads := range []int{1, 5} {
		runtime.GOMAXPROCS(threads)
		content := bytes.ReplaceAll(written(t, matrix.WriteTSV, want), []byte("\ng10"), []byte("\n# "+strings.Repeat("comment ", 9)+"\ng10"))
		for _, in := range []io.Reader{bytes.NewReader(content), iotest.HalfReader(bytes.NewReader(content)), bytes.NewReader(zipped(t, content))} {
			if got, _, err := matrix.Read(in, "f", matrix.Options{}); err != nil || !same(got, want) {
				t.Errorf("%d threads, %T: differs, %v", threads, in, err)
			}
		}
		faulty := strings.NewReplacer("\ng2000\t", "\ng2000\tx", "\ng2900\t", "\ng2900\tx").Replace(string(written(t, matrix.WriteTSV, want)))
		if _, _, err := read(faulty, matrix.Options{}); err == nil || !strings.HasPrefix(err.Error(), "f:2002: column 2") {
			t.Errorf("%d threads: got %v", threads, err)
		}
	}
}

func TestReadingAllocatesLittleBeyondTheMatrix(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	m := random(1000, 1000)
	content := written(t, matrix.WriteTSV, m)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, _, err := matrix.Read(bytes.NewReader(content), "f", matrix.Options{})
	runtime.ReadMemStats(&after)
	if used, most := after.TotalAlloc-before.TotalAlloc, uint64(8*len(m.Values))*5/4+4<<20; err != nil || used > most {
		t.Errorf("allocated %d bytes, expected at most %d; %v", used, most, err)
	}
}

func TestArrowRoundTrip(t *testing.T) {
	want := random(70, 3)
	want.Corner, want.Columns[0], want.Rows[0], want.Rows[1], want.Rows[69] = "", "length", "'=a ", "", "Total"
	want.Columns[1], want.Columns[2], want.Rows[2], want.Rows[3] = "mean", "a.Detection Pval", "sd", "batch"
	content := written(t, matrix.WriteArrow, want)
	if got, _, err := read(string(content), matrix.Options{}); err != nil || !same(got, want) {
		t.Errorf("got %v, %v", got, err)
	}
	if !bytes.Equal(content, written(t, matrix.WriteArrow, want)) {
		t.Error("a second writing differs")
	}
}

func TestTranspose(t *testing.T) {
	m := random(70, 33)
	got := m.Transpose()
	for at, value := range m.Values {
		if moved := got.Values[at%33*70+at/33]; math.Float64bits(moved) != math.Float64bits(value) {
			t.Fatalf("value %d is %v, not %v", at, moved, value)
		}
	}
	if !slices.Equal(got.Rows, m.Columns) || !slices.Equal(got.Columns, m.Rows) {
		t.Error("the ids were not exchanged")
	}
}

// FuzzRead checks that any text gives a well-formed matrix or an error that names the file.
func FuzzRead(f *testing.F) {
	for _, content := range layouts {
		f.Add(content)
	}
	f.Add("gene_id\tgene_name\ttpm_unstranded\nN_unmapped\t\t\nENSG1.1\tA\t1.5\n")
	f.Add("\xff\xfei\x00\t\x00s\x00\n\x00a\x00\t\x001\x00")
	for _, c := range crowded {
		f.Add(c.content)
	}
	f.Add("id\ts1\ts2\nA\t1.160\t300\nB\t2.000.000\t6\n")
	f.Fuzz(func(t *testing.T, content string) { checkRead(t, content, table.Limits{}) })
}

func checkRead(t *testing.T, content string, limits table.Limits) {
	m, info, err := read(content, matrix.Options{Options: table.Options{Limits: limits}})
	if err != nil {
		if said := err.Error(); !strings.HasPrefix(said, "f:") && !strings.HasPrefix(said, "f"+string(filepath.Separator)) {
			t.Fatalf("the error names no file: %v", err)
		}
		return
	}
	if len(m.Values) == 0 || len(m.Values) != len(m.Rows)*len(m.Columns) ||
		info.RowLines != nil && len(info.RowLines) != len(m.Rows) || info.Symbols != nil && len(info.Symbols) != len(m.Rows) ||
		slices.ContainsFunc(m.Values, func(x float64) bool { return math.IsInf(x, 0) }) {
		t.Fatalf("ill-formed: %s, lines %v", show(m), info.RowLines)
	}
}
