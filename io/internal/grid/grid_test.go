package grid

import (
	"fmt"
	"strings"
	"testing"

	"github.com/integrate/integrate/io/internal/text"
)

func TestEachShapeTreatsAShortRowInItsOwnWay(t *testing.T) {
	for shape, want := range map[Shape]string{
		Annotation: `[["id" "symbol" "note"] ["a" "TP53" "x"] ["b" "MYC" "y"] ["c" "" ""]]`,
		List:       `["c"]]`,
		Table:      "probes.tsv:4",
	} {
		g, err := Read(strings.NewReader("id\tsymbol\tnote\na\tTP53\tx\nb\tMYC\ty\nc\n"), "probes.tsv", text.Options{}, shape)
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprintf("%q", g.Rows)
		}
		if !strings.Contains(got, want) {
			t.Errorf("shape %d: got %s, want %s", shape, got, want)
		}
	}
}
