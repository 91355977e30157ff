package naming

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func numbered(format string, n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = fmt.Sprintf(format, i+1)
	}
	return names
}

func TestSuggest(t *testing.T) {
	genes := numbered("G%d", 19000)
	for name, c := range map[string]struct {
		own, other []string
		shared     int
		want       string
	}{
		"arms left out": {strings.Fields("miR-1 miR-2 miR-3-5p"), strings.Fields("miR-1-5p miR-1-3p miR-2-3p miR-3-5p"), 1,
			`"miR-1" and "miR-1-5p" name the same miRNA; set match: mirna-stem to join 2 more`},
		"Ensembl ids":     {numbered("ENSG%011d", 50), genes, 0, "HGNC's complete set to join perhaps 50 more"},
		"MIMAT":           {numbered("MIMAT%07d", 9), numbered("hsa-miR-%d", 5), 0, "miRBase's aliases.txt to join perhaps 5 more"},
		"old symbols":     {slices.Concat(genes, numbered("C1orf%d", 1000)), slices.Concat(genes, numbered("N%d", 1000)), 19000, `"C1orf1" look out of date`},
		"the other's job": {genes, numbered("ENSG%011d", 50), 0, ""},
		"a panel":         {slices.Concat(genes, numbered("C1orf%d", 1000)), genes[:500], 0, ""},
		"other miRNAs":    {numbered("miR-%d-5p", 9), numbered("miR-%d-5p", 20), 0, ""},
		"probes":          {numbered("%d_at", 50), genes, 0, ""},
		"nothing":         {nil, nil, 0, ""},
	} {
		s, helps := Suggest(c.own, c.other)
		if helps != (c.want != "") || s.Shared != c.shared || !strings.Contains(s.Advice(), c.want) {
			t.Errorf("%s: got %v, %+v, %s", name, helps, s, s.Advice())
		}
	}
}
