package roster

import (
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// Gather reads some of a study's samples, and those of some features of an assay that it has.
// The values are not a cohort's own, since centring and filling would reorder them.
func Gather(s *study.Study, samples []string, assay string, features []string, columns []int) (Patients, error) {
	var p Patients
	var positions, wanted []int
	matrix, rows := s.Matrix(assay), pick.Places(s.Samples)
	for _, sample := range samples {
		row := rows[sample]
		p.IDs = append(p.IDs, pick.Distinct([]string{sample, s.Patients[row]}))
		positions = append(positions, matrix.Position[row])
	}
	found, _ := matrix.Find(pick.At(features, columns))
	for j, column := range columns {
		if found[j] >= 0 {
			p.Columns = append(p.Columns, column)
			wanted = append(wanted, found[j])
		}
	}
	if wanted == nil {
		return p, nil
	}
	var err error
	p.Values, err = matrix.Gather(positions, wanted)
	return p, err
}
