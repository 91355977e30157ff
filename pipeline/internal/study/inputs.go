package study

import (
	"maps"
	"slices"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/keys"
	"github.com/integrate/integrate/internal/progress"
	"github.com/integrate/integrate/io/matrix"
	"github.com/integrate/integrate/io/table"
	"github.com/integrate/integrate/pipeline/internal/config"
)

// FilesFound lists the files that reading a study would come upon, whether or not its config names them: those
// of a GDC download, and the tables that are read from beside a clinical table. It parses no matrix.
func FilesFound(spec config.Study, limits keys.Limits) (files []string, err error) {
	r := NewReader(nil, limits, progress.Log{})
	for _, name := range slices.Sorted(maps.Keys(spec.Assays)) {
		assay := spec.Assays[name]
		options := matrix.Options{Options: r.options("", ""), SampleSheet: assay.SampleSheet}
		found, err := matrix.Files(assay.Path, options)
		if err != nil {
			return nil, fault.Mark(err)
		}
		files = append(files, found...)
	}
	if spec.Clinical == nil {
		return files, nil
	}
	if _, member := table.Locate(spec.Clinical.Path); member != "" {
		return files, nil // what lies beside it is in the same archive
	}
	// The reader takes a checksum of each file that it uses. A fault in a table is for the run to report.
	for _, noOutcomes := range []bool{false, true} {
		if _, err := r.readTable(&Study{Spec: spec}, *spec.Clinical, Settings{}, noOutcomes); err == nil {
			break
		}
	}
	return slices.AppendSeq(files, maps.Keys(r.Checksums())), nil
}
