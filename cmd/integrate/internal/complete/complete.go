// Package complete fills the gaps of one plain matrix, on the scale that it has.
package complete

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/matrix"
)

// Outcome says what was filled, and how.
type Outcome struct {
	Rank  int
	Notes []string
}

// Fill replaces every NaN of m, whose rows and columns may be in any order, and changes no other value.
func Fill(m *matrix.Matrix, method impute.Method, seed uint64) (Outcome, error) {
	p := findPattern(m)
	if p.total == 0 {
		return Outcome{Notes: []string{"Nothing is missing, so the matrix is unchanged."}}, nil
	}
	if line := p.emptyLine(m); line != "" {
		return Outcome{}, fmt.Errorf("%s has no value at all, so nothing says how to fill it; remove it", line)
	}
	all := block{others(nil, len(m.Rows)), others(nil, len(m.Columns))}
	why := p.whyNoBlock()
	switch anyPattern := method.Name() == "nnm" || method.Name() == "mean"; {
	case anyPattern && p.scattered > 0:
		filled, model, err := impute.CompleteScattered(take(m, all), method)
		if err != nil {
			return Outcome{}, err
		}
		fillGaps(m, all, filled)
		return Outcome{model.Rank, []string{fmt.Sprintf("Filled %s by %s.", words.Count(p.total, "gap"), method.Name()), model.Explanation}}, nil
	case why != "":
		return Outcome{}, fmt.Errorf("%s needs the gaps to form one block of rows × columns, but %s; --method nnm handles any pattern", method.Name(), why)
	}

	var notes []string
	if p.scattered > 0 {
		// Each observed strip is completed alone, so that the block is not guessed twice. The first
		// comes again for any line that had no value in it.
		tall, wide := block{all.rows, p.observed.columns}, block{p.observed.rows, all.columns}
		for _, strip := range []block{tall, wide, tall} {
			if err := fillStrip(m, strip, seed); err != nil {
				return Outcome{}, err
			}
		}
		notes = append(notes, fmt.Sprintf("Filled %s beside the block by a low-rank fit.", words.Count(p.scattered, "scattered gap")))
	}
	model, remarks, err := fillBlock(m, p, method, seed)
	if _, noRank := errors.AsType[*impute.NoRankError](err); noRank {
		return Outcome{}, fmt.Errorf("%w (--c, --rank, or --method auto)", err)
	}
	if err != nil {
		return Outcome{}, err
	}
	filled := fmt.Sprintf("Filled a block of %s × %s by %s, with rank %d.",
		words.Count(len(p.missing.rows), "row"), words.Count(len(p.missing.columns), "column"), method.Name(), model.Rank)
	return Outcome{model.Rank, slices.Concat(notes, []string{filled, model.Explanation}, remarks)}, nil
}

// fillStrip fills the scattered gaps of a part of m, but for lines that have no value there.
func fillStrip(m *matrix.Matrix, part block, seed uint64) error {
	if part = linesWithValues(m, part); part.area() == 0 {
		return nil
	}
	values := take(m, part)
	if !slices.ContainsFunc(values.RawMatrix().Data, math.IsNaN) {
		return nil
	}
	filled, _, err := impute.CompleteScattered(values, impute.Auto{Seed: seed})
	if err == nil {
		fillGaps(m, part, filled)
	}
	return err
}

func linesWithValues(m *matrix.Matrix, part block) block {
	observed := func(i, j int) bool { return !math.IsNaN(m.Values[i*len(m.Columns)+j]) }
	return block{
		rows: slices.DeleteFunc(slices.Clone(part.rows), func(i int) bool {
			return !slices.ContainsFunc(part.columns, func(j int) bool { return observed(i, j) })
		}),
		columns: slices.DeleteFunc(slices.Clone(part.columns), func(j int) bool {
			return !slices.ContainsFunc(part.rows, func(i int) bool { return observed(i, j) })
		}),
	}
}

func take(m *matrix.Matrix, part block) *mat.Dense {
	taken := mat.NewDense(len(part.rows), len(part.columns), nil)
	parallel.For(len(part.rows), func(i int) {
		from, to := m.Values[part.rows[i]*len(m.Columns):], taken.RawRowView(i)
		for j, column := range part.columns {
			to[j] = from[column]
		}
	})
	return taken
}

func fillGaps(m *matrix.Matrix, part block, values *mat.Dense) {
	parallel.For(len(part.rows), func(i int) {
		from, to := values.RawRowView(i), m.Values[part.rows[i]*len(m.Columns):]
		for j, column := range part.columns {
			if math.IsNaN(to[column]) {
				to[column] = from[j]
			}
		}
	})
}

// Warnings says what of the file will not be in the completed matrix, and which ids repeat.
func Warnings(m *matrix.Matrix, info *matrix.Info) []string {
	warnings := slices.Clone(info.Warnings)
	var left []string
	for _, e := range info.SetAside {
		left = append(left, fmt.Sprintf("%s %q (%s)", e.Kind, e.ID, e.Reason))
	}
	if left != nil {
		warnings = append(warnings, "not part of the matrix, and not written: "+words.Some(left))
	}
	for _, ids := range [][]string{m.Rows, m.Columns} {
		sorted := slices.Sorted(slices.Values(ids))
		for i := 1; i < len(sorted); i++ {
			if sorted[i] == sorted[i-1] {
				warnings = append(warnings, fmt.Sprintf("ids such as %q are repeated; each is kept as a row or column of its own", sorted[i]))
				break
			}
		}
	}
	return warnings
}
