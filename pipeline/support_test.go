package pipeline

import (
	"io/fs"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const small = "../testdata/small"

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "integrate-cache")
	if err == nil {
		err = os.Setenv("INTEGRATE_CACHE", dir)
	}
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir) //nolint:errcheck // it is scratch
	m.Run()
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// project is a copy of the small studies that a test may edit.
type project struct {
	t   *testing.T
	dir string
}

func newProject(t *testing.T) project {
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS(small)))
	return project{t, dir}
}

func (p project) path(name string) string { return filepath.Join(p.dir, name) }

func (p project) edit(name string, change func(grid) grid) {
	change(readGrid(p.t, p.path(name))).write(p.t, p.path(name))
}

func (p project) write(name, text string) { must(p.t, os.WriteFile(p.path(name), []byte(text), 0o600)) }

func (p project) run(set ...string) outcome { return run(p.t, p.path("config.yaml"), set...) }

// outcome is a finished run.
type outcome struct {
	*Result
	t        *testing.T
	dir, log string
}

func run(t *testing.T, config string, set ...string) outcome {
	t.Helper()
	var log strings.Builder
	dir := filepath.Join(t.TempDir(), "out")
	result, err := Run(t.Context(), Options{Config: config, Set: set, Out: dir, Progress: &log})
	must(t, err)
	return outcome{result, t, dir, log.String()}
}

func (o outcome) table(name string) grid { return readGrid(o.t, filepath.Join(o.dir, name)) }

// files reads those whose path starts with one of the prefixes.
func (o outcome) files(prefixes ...string) map[string]string {
	found := map[string]string{}
	must(o.t, fs.WalkDir(os.DirFS(o.dir), ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || !slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(path, prefix) }) {
			return err
		}
		content, err := os.ReadFile(filepath.Join(o.dir, path))
		found[path] = string(content)
		return err
	}))
	if len(found) < len(prefixes) {
		o.t.Fatalf("%v: found only %v", prefixes, slices.Collect(maps.Keys(found)))
	}
	return found
}

func expectSameFiles(t *testing.T, a, b outcome, prefixes ...string) {
	t.Helper()
	first, second := a.files(prefixes...), b.files(prefixes...)
	for name, content := range first {
		if second[name] != content {
			t.Errorf("%s differs", name)
		}
	}
	if len(first) != len(second) {
		t.Errorf("%d files against %d", len(first), len(second))
	}
}

func expectText(t *testing.T, text string, wanted ...string) {
	t.Helper()
	text = strings.Join(strings.Fields(text), " ")
	for _, part := range wanted {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in: %s", part, text)
		}
	}
}

// grid is a TSV file, header first.
type grid [][]string

func readGrid(t *testing.T, path string) (g grid) {
	t.Helper()
	text, err := os.ReadFile(path)
	must(t, err)
	for line := range strings.Lines(string(text)) {
		g = append(g, strings.Split(strings.TrimRight(line, "\r\n"), "\t"))
	}
	return g
}

func (g grid) write(t *testing.T, path string) {
	var text strings.Builder
	for _, row := range g {
		text.WriteString(strings.Join(row, "\t") + "\n")
	}
	must(t, os.WriteFile(path, []byte(text.String()), 0o600))
}

func (g grid) transposed() grid {
	out := make(grid, len(g[0]))
	for _, row := range g {
		for j, cell := range row {
			out[j] = append(out[j], cell)
		}
	}
	return out
}

func (g grid) column(name string) []string { return g.transposed()[slices.Index(g[0], name)][1:] }

func (g grid) where(name, value string) grid {
	j := slices.Index(g[0], name)
	return append(grid{g[0]}, slices.DeleteFunc(slices.Clone(g[1:]), func(row []string) bool { return row[j] != value })...)
}

func (g grid) only(names ...string) grid {
	return slices.DeleteFunc(g.transposed(), func(column []string) bool { return !slices.Contains(names, column[0]) }).transposed()
}

func number(t *testing.T, text string) float64 {
	t.Helper()
	x, err := strconv.ParseFloat(text, 64)
	must(t, err)
	return x
}

var keyColumns = []string{"assay", "cohort", "sample", "method", "model", "term", "statistic", "fit", "feature", "test", "quantity", "effects"}

// expectRows finds each wanted row in got by its keys, and compares all its columns.
func expectRows(t *testing.T, name string, got, want grid, tolerance float64) {
	t.Helper()
	if len(want) < 2 {
		t.Fatalf("%s: nothing to compare", name)
	}
	keyOf := func(g grid, row []string) (key string) {
		for _, column := range keyColumns {
			if slices.Contains(want[0], column) {
				key += row[slices.Index(g[0], column)] + " "
			}
		}
		return key
	}
	rows := map[string][]string{}
	for _, row := range got[1:] {
		rows[keyOf(got, row)] = row
	}
	for _, wanted := range want[1:] {
		key := keyOf(want, wanted)
		if rows[key] == nil {
			t.Fatalf("%s has no row %s", name, key)
		}
		for j, column := range want[0] {
			cell := rows[key][slices.Index(got[0], column)]
			if cell != wanted[j] && !(math.Abs(number(t, cell)-number(t, wanted[j])) <= tolerance) {
				t.Errorf("%s: %s%s is %s, want %s", name, key, column, cell, wanted[j])
			}
		}
	}
}

func expectFolder(t *testing.T, got outcome, expected string) {
	t.Helper()
	files, err := os.ReadDir(expected)
	must(t, err)
	for _, file := range files {
		expectRows(t, file.Name(), got.table(file.Name()), readGrid(t, filepath.Join(expected, file.Name())), 1e-6)
	}
}
