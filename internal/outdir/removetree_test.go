package outdir

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

func TestPlainDeletesRemoveATreeAndNothingItLinksTo(t *testing.T) {
	parent := t.TempDir()
	doomed := filepath.Join(parent, "doomed")
	plant(t, doomed, earlier.with(foreign))
	plant(t, parent, tree{"kept/notes.txt": "mine"})
	if runtime.GOOS != "windows" {
		must(t, os.Symlink(filepath.Join(parent, "kept"), filepath.Join(doomed, "link")))
	}
	must(t, removeEachEntry(doomed))
	expect(t, parent, tree{"kept/notes.txt": "mine"})
}
