package cohort

import (
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// Panel returns columns [from, to) of Values, and gathers no others from disk.
func (b *Block) Panel(from, to int) (*mat.Dense, error) {
	if b.onDisk != nil {
		return b.onDisk.panel(from, to, b.Centre)
	}
	values, err := b.Values()
	if err != nil {
		return nil, err
	}
	return linalg.Columns(values, from, to), nil
}

// onDisk says where in a study's matrix a block lies.
type onDisk struct {
	matrix            *study.Matrix
	samples, features []int
	effects           batchEffects
}

func (d *onDisk) panel(from, to int, centre Centre) (*mat.Dense, error) {
	values, err := d.matrix.Gather(d.samples, d.features[from:to])
	if err != nil {
		return nil, err
	}
	if effects := d.effects; effects.shifts != nil {
		effects.shifts = linalg.Columns(effects.shifts, from, to)
		effects.remove(values, nil)
	}
	centre.At(pick.All(to)[from:]).Apply(values)
	return values, nil
}
