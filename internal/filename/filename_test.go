package filename

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestPlainNamesAreKept(t *testing.T) {
	for _, name := range []string{"TCGA-holdout", "E-MTAB-386", "Tothill 2008", "v1.2", "Zürich"} {
		if got := Safe(name); got != name {
			t.Errorf("Safe(%q) = %q", name, got)
		}
	}
}

func TestOtherNamesStayInTheFolderAndApart(t *testing.T) {
	seen := map[string]string{}
	long := strings.Repeat("x", 300)
	for _, name := range []string{"", "..", "../a", `..\a`, "/a", "a/b", "a:b", "<b>", "-rf", "NUL", "con.x", "a.", long, long + "y"} {
		got := Safe(name)
		if got == name || !filepath.IsLocal(got) || strings.ContainsAny(got, `/\:<>.`) || len(got) > 100 {
			t.Errorf("Safe(%q) = %q", name, got)
		}
		if other, taken := seen[got]; taken {
			t.Errorf("%q and %q both become %q", name, other, got)
		}
		seen[got] = name
	}
}
