package config

import (
	"bytes"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/keys"
)

const base = `anchor: mrna
studies:
  - name: v1.0
    assays: {mrna: a.tsv, mirna: b.tsv}
    clinical: &shared {path: c.tsv, unit: days}
  - name: B
    assays:
      mrna: d.tsv
    clinical: {<<: *shared, path: sub\e.tsv}
`

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func load(t *testing.T, text string, overrides ...string) (*Config, error) {
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("c.yaml", []byte(text), 0o600))
	return Load("c.yaml", overrides...)
}

func TestShortFormsAndDefaults(t *testing.T) {
	c, err := load(t, base+"seed:\u00a02\nsurvival:\n")
	must(t, err)
	for _, pair := range [][2]any{
		{c.Studies[1].Assays["mrna"], Assay{Path: "d.tsv", Log: "auto", Normalise: "auto", Samples: "auto", Missing: "gap"}},
		{*c.Studies[1].Clinical, Clinical{Path: filepath.Join("sub", "e.tsv"), Unit: "days"}},
		{c.Impute, Impute{Method: "smc", Inputs: Shared, Threshold: "row", C: 2, Neighbours: 10}},
		{*c.Survival, Survival{Model: "paper", MissingCovariates: "drop", Score: Score{Method: "trained"}, ScreenP: 0.05, Components: 2, Ties: "efron"}},
	} {
		if !reflect.DeepEqual(pair[0], pair[1]) {
			t.Errorf("got %+v, want %+v", pair[0], pair[1])
		}
	}
}

func TestOverrides(t *testing.T) {
	c, err := load(t, base, "studies.v1.0.assays.mrna.log=log2", "studies.0.clinical.unit=months", "impute.compare=[nnm, knn]", "survival.components=3", "studies.B.holdout.fraction=")
	must(t, err)
	got := []any{c.Studies[0].Assays["mrna"].Path, c.Studies[0].Assays["mrna"].Log, c.Studies[0].Clinical.Unit, c.Studies[1].Clinical.Unit, c.Impute.Compare, c.Survival.Components}
	if want := []any{"a.tsv", "log2", "months", "days", []string{"nnm", "knn"}, 3}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestFaultsSayWhereAndWhatToDo(t *testing.T) {
	for _, c := range []struct{ text, override, want string }{
		{base + "imput: {}", "", `c.yaml:10: unknown key "imput"; did you mean "impute"?`},
		{base + "impute:\n  method: svd", "", `c.yaml:11: impute.method is "svd"; write one of smc,`},
		{base + "impute: {c: two}", "", `c.yaml:10: impute.c is "two"; write a number`},
		{base + "impute: {c: .nan}", "", "write a number"},
		{base + "survival: {components: 1.5}", "", "write a whole number"},
		{base + "survival: {screen_p: 5}", "", "c.yaml:10: survival.screen_p must be"},
		{base + "survival: {score: {weights: w, column: c}}", "", "keep one"},
		{base + "anchor: mirna", "", "c.yaml:10: anchor is set again after line 1"},
		{base + "version: 2\nnew_key: 1", "", "upgrade integrate"},
		{base + "\tseed: 1", "", "not valid YAML"},
		{base + "---\nseed: 2", "", "a second YAML document"},
		{base + "  - name: b\n    assays: {mrna: x}", "", `c.yaml:10: two studies are called "b"`},
		{base + "  - name: C", "", "c.yaml:10: studies.2.assays is missing"},
		{"", "", "empty"},
		{"just words", "", "not a config"},
		{"studies: &a [*a]", "", "must hold lines of key: value"},
		{base, "seed", "write KEY=VALUE"},
		{base, "seed=-1", "--set seed: "},
		{base, "seed.x=1", "shorten the key"},
		{base, "studies.Z.name=Y", `no item "Z"`},
		{base, "studies.0.holdout.fraction=1", "fraction between 0 and 1"},
	} {
		_, err := load(t, c.text, strings.Fields(c.override)...)
		if !fault.Is(err) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("want %q, got %v", c.want, err)
		}
	}
}

func TestExamplesLoadSurviveWritingAndFitTheSchema(t *testing.T) {
	text, err := Schema()
	must(t, err)
	document, err := jsonschema.UnmarshalJSON(bytes.NewReader(text))
	must(t, err)
	compiler := jsonschema.NewCompiler()
	must(t, compiler.AddResource("schema.json", document))
	schema, err := compiler.Compile("schema.json")
	must(t, err)
	validate := func(text []byte) error {
		var value any
		must(t, yaml.Unmarshal(text, &value))
		return schema.Validate(value)
	}
	for _, wrong := range []string{"imput: {}", "impute: {method: svd}", "seed: x"} {
		if validate([]byte(base+wrong)) == nil {
			t.Errorf("the schema allows %s", wrong)
		}
	}

	paths, _ := filepath.Glob("../../../configs/*.yaml")
	if len(paths) == 0 {
		t.Fatal("no examples")
	}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		must(t, err)
		must(t, validate(text))
		c, err := Load(path)
		must(t, err)

		dir := t.TempDir()
		var first, second bytes.Buffer
		must(t, c.SeenFrom(dir).Write(&first))
		must(t, validate(first.Bytes()))
		must(t, os.WriteFile(filepath.Join(dir, "c.yaml"), first.Bytes(), 0o600))
		again, err := Load(filepath.Join(dir, "c.yaml"))
		must(t, err)
		must(t, again.SeenFrom(dir).Write(&second))
		if first.String() != second.String() {
			t.Errorf("%s changes when written and read:\n%s\n%s", path, &first, &second)
		}
	}
}

func TestEveryKeyIsDocumented(t *testing.T) {
	page, err := os.ReadFile("../../../docs/config.md")
	must(t, err)
	for _, section := range []any{Config{}, Study{}, Assay{}, Clinical{}, Holdout{}, Impute{}, Survival{}, Score{}, Covariate{}, keys.Limits{}} {
		for field := range reflect.TypeOf(section).Fields() {
			name, _, _ := strings.Cut(field.Tag.Get("yaml"), ",")
			if name != "" && !bytes.Contains(page, []byte("`"+name+"`")) && !bytes.Contains(page, []byte(name+": ")) {
				t.Errorf("docs/config.md lacks %s", name)
			}
		}
	}
}
