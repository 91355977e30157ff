package table_test

import (
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/integrate/integrate/io/table"
)

func file(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "f")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestQuotes(t *testing.T) {
	for content, want := range map[string][][]string{
		"a,b\n\"x, \"\"y\"\"\",1\n":         {{`x, "y"`, "1"}},
		"\"a\" \"b\"\n\"5\\\" disc\" 1\n":   {{`5" disc`, "1"}},
		"a,b\n\"two\r\nlines\",1\nz,2\n":    {{"two\nlines", "1"}, {"z", "2"}},
		"a,b\n1,\"two\nlines\"\n2,z\n":      {{"1", "two\nlines"}, {"2", "z"}},
		"a\tb\n\"open\t1\nshut\"\t2\n":      {{`"open`, "1"}, {`shut"`, "2"}},
		"a\tb\n=\"007\"\t\xe9t\xe9 \x80\n":  {{"007", "été €"}},
		"a\tb\n#1\t2\n# no\t3\n#note\t\n\n": {{"#1", "2"}},
	} {
		got, err := table.Read(strings.NewReader(content), "f", table.Options{})
		if err != nil || !reflect.DeepEqual(got.Rows, want) {
			t.Errorf("%q: got %+v, %v", content, got, err)
		}
	}
}

func TestNumber(t *testing.T) {
	got, err := table.ReadFile(file(t, "id;x\n\na;1,5\nb;NA\nc;many\n"), table.Options{})
	if err != nil {
		t.Fatal(err)
	}
	first, _ := got.Number(0, 1)
	second, _ := got.Number(1, 1)
	_, err = got.Number(2, 1)
	if first != 1.5 || !math.IsNaN(second) || err == nil || !strings.Contains(err.Error(), `f:5: column "x": "many" is not a number`) || got.Format != "semicolons" {
		t.Errorf("got %v, %v, %v in %s", first, second, err, got.Format)
	}
}

func TestWriter(t *testing.T) {
	var out strings.Builder
	w := table.NewWriter(&out, "id", "x")
	w.Row("=SUM(A1)", -0.1)
	w.Row("a\tb", math.Inf(1))
	w.Row(nil, 1e-7)
	w.Row(true, 1234567)
	if want := "id\tx\n'=SUM(A1)\t-0.1\n\"a\tb\"\tNA\nNA\t1e-07\nTRUE\t1234567\n"; w.Flush() != nil || out.String() != want {
		t.Errorf("got %q", out.String())
	}
	if w.Row("short"); w.Flush() == nil {
		t.Error("a short row was accepted")
	}
}

func TestTextSurvivesWritingAndReading(t *testing.T) {
	ids := []string{"=1+1", "+a", "-a", "@a", "'=a", "''-a", "'a", `"a"`, `="a"`, "# a", "a\nb", "a,b;c d", "é", `a\`, `a"b\`, `a\"b`}
	var out strings.Builder
	w := table.NewWriter(&out, "id", "n")
	for _, id := range ids {
		w.Row(id, 1)
	}
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	got, err := table.Read(strings.NewReader(out.String()), "f", table.Options{})
	if err != nil || len(got.Rows) != len(ids) {
		t.Fatalf("got %+v, %v", got, err)
	}
	for i, id := range ids {
		if got.Rows[i][0] != id {
			t.Errorf("%q came back as %q", id, got.Rows[i][0])
		}
	}
}

func TestReadList(t *testing.T) {
	for content, want := range map[string][]string{
		"\ufeffa\r\n\r\n# note\r\n b \r\n":   {"a", "b"},
		"TP53|7157\nMYC|4609":                {"TP53|7157", "MYC|4609"},
		"case 1\ncase 2\n":                   {"case 1", "case 2"},
		"sample\na\nb\n":                     {"a", "b"},
		"\"x\"\n\"1\" \"a\"\n\"2\" \"b\"\n":  {"a", "b"},
		"\"\",\"x\"\n\"1\",\"a\"\n\"2\",b\n": {"a", "b"},
		"gene\tweight\na\t1\nb\t2\n":         {"a", "b"},
		"a,b\n":                              {"a", "b"},
		"a\tb\nc\td\n":                       nil,
		"\n":                                 nil,
	} {
		got, err := table.ReadList(file(t, content), table.Options{})
		if !slices.Equal(got, want) || (err != nil) != (want == nil) {
			t.Errorf("%q: got %q, %v", content, got, err)
		}
	}
}

func TestReadWeights(t *testing.T) {
	for content, fault := range map[string]string{
		"a\t0.5\nb\t-2\n":                        "",
		"gene;weight\na;0,5\nb;-2\n":             "",
		"\"x\"\n\"a\" 0.5\n\"b\" -2\n":           "",
		",p,symbol,coef\n1,0,a,0.5\n2,0,b,-2\n":  "",
		"My signature\ngene,beta\na,0.5\nb,-2\n": "",
		"a\t0.5\na\t-2\n":                        `f:2: "a" already has a weight on line 1`,
		"a\t0.5\nb\tNA\n":                        "f:2: the row lacks",
		"a\t0.5\nb\tbig\n":                       "f:2: column 2",
		"gene,p,q\na,1,2\n":                      "name them gene and weight",
	} {
		ids, weights, err := table.ReadWeights(file(t, content), table.Options{})
		if fault == "" && !(slices.Equal(ids, []string{"a", "b"}) && slices.Equal(weights, []float64{0.5, -2})) ||
			fault != "" && (err == nil || !strings.Contains(err.Error(), fault)) {
			t.Errorf("%q: got %q, %v, %v", content, ids, weights, err)
		}
	}
}
