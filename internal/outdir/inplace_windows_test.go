package outdir

import (
	"os"
	"path/filepath"
	"testing"
)

func TestAResultOpenInAnotherProgramIsNamedAndNothingIsLost(t *testing.T) {
	dir := used(t)
	spreadsheet, err := os.Open(filepath.Join(dir, "stale.tsv"))
	must(t, err)
	err = stage(t, dir, later).Commit()
	must(t, spreadsheet.Close())
	expectFault(t, err, "stale.tsv is open in another program")
	expect(t, dir, earlier.with(foreign))

	must(t, stage(t, dir, later).Commit())
	expect(t, dir, later.with(foreign))
}
