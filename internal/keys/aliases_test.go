package keys

import (
	"fmt"
	"strings"
	"testing"

	"github.com/integrate/integrate/internal/fault"
)

type section struct {
	Name  string              `yaml:"name"`
	Lists map[string][]string `yaml:"lists"`
}

type document struct {
	Items []section `yaml:"items"`
}

// doubling gives forty anchors, each of which holds the one before twice, in the given form.
func doubling(form string) string {
	items := []string{"&a0 {name: x}"}
	for i := range 40 {
		items = append(items, fmt.Sprintf("&a%d "+form, i+1, i, i))
	}
	return "[" + strings.Join(items, ", ") + "]"
}

func TestExplodingAliasesAreRefused(t *testing.T) {
	for name, items := range map[string]string{
		"lists":       doubling("[*a%d, *a%d]"),
		"merges":      doubling("{<<: [*a%d, *a%d]}"),
		"wide":        "[&s {lists: {a: &l [" + strings.Repeat("x, ", 1000) + "], b: *l}}" + strings.Repeat(", *s", 1000) + "]",
		"a long text": "[&s {name: " + strings.Repeat("x", 30_000) + "}" + strings.Repeat(", *s", 1000) + "]",
		"a circle":    "&l [*l]",
		"merged self": "[&s {<<: *s}]",
	} {
		_, _, inFile := Read[document]("c.yaml", []byte("items: "+items), 1)
		_, _, inSet := Read[document]("c.yaml", []byte("items: []"), 1, "items="+items)
		for where, err := range map[string]error{"c.yaml:1": inFile, "--set items": inSet} {
			if !fault.Is(err) || !strings.HasPrefix(err.Error(), where) || !strings.Contains(err.Error(), "alias") {
				t.Errorf("%s in %s: %.200v", name, where, err)
			}
		}
	}
}

func TestHundredsOfStudiesMayShareSettings(t *testing.T) {
	text := "items:\n- &s {name: first, lists: {a: [x, y, z]}}\n" + strings.Repeat("- {<<: *s, name: other}\n", 999)
	got, _, err := Read[document]("c.yaml", []byte(text), 1)
	if err != nil || len(got.Items) != 1000 || got.Items[999].Name != "other" || len(got.Items[999].Lists["a"]) != 3 {
		t.Errorf("got %v", err)
	}
}

func TestARepeatedFaultIsToldOnce(t *testing.T) {
	_, _, err := Read[document]("c.yaml", []byte("items: [&s {nme: x}"+strings.Repeat(", *s", 500)+"]"), 1)
	if !fault.Is(err) || strings.Count(err.Error(), "unknown key") != 1 {
		t.Errorf("got %.300v", err)
	}
}
