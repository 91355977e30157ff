package study

import (
	"math"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/io/table"
)

// ReadCovariates fills the values of s's records from a table with a row a
// patient and no outcomes, as new patients have. numeric says which columns must be numbers.
func (r *Reader) ReadCovariates(s *Study, path string, columns []string, numeric func(name string) bool) error {
	t, err := table.ReadFile(path, r.options("", ""))
	if err != nil {
		return fault.Mark(err)
	}
	position, err := s.rowsOf(t)
	if err != nil {
		return err
	}
	for _, name := range columns {
		column := slices.IndexFunc(t.Header, func(header string) bool { return strings.EqualFold(header, name) })
		if column < 0 {
			return fault.Errorf("%s: no column %q, which the model needs; its columns are %s", path, name, words.Some(t.Header))
		}
		for i, row := range position {
			if row < 0 {
				continue
			}
			value := Value{Text: t.Rows[row][column]}
			switch value.Number, err = t.Number(row, column); {
			case err != nil && numeric(name):
				return fault.Mark(err)
			case err != nil:
				value.Number = math.NaN()
			case math.IsNaN(value.Number):
				value.Text = ""
			}
			s.Records[i].Values = append(s.Records[i].Values, value)
		}
	}
	return nil
}

// rowsOf finds each sample's row by the column that names most of them.
func (s *Study) rowsOf(t *table.Table) ([]int, error) {
	var ids []string
	most := -1
	for column := range t.Header {
		cells := make([]string, len(t.Rows))
		for row := range cells {
			cells[row] = t.Rows[row][column]
		}
		if found := Found(ident.MatchSamples(s.Anchor.Samples, cells)); found > most {
			ids, most = cells, found
		}
	}
	first := map[string]int{}
	for row, id := range ids {
		if earlier, seen := first[id]; seen && most > 0 {
			return nil, fault.Errorf("%s:%d: %q is also on line %d; keep one row a patient", t.Path, t.Lines[row], id, t.Lines[earlier])
		}
		first[id] = row
	}
	return s.find(ids, "covariates", t.Path)
}
