package table

import (
	"math"
	"slices"
	"strings"

	"github.com/integrate/integrate/io/internal/grid"
	"github.com/integrate/integrate/io/internal/text"
)

// ReadList reads ids, one to a line. It skips a first line that is a usual
// column name, such as "sample" or "gene", and R's row numbers. Of a table
// under such a name it takes the first column.
func ReadList(path string, opt Options) ([]string, error) {
	g, err := grid.ReadFile(path, opt.internal(), grid.List)
	if err != nil {
		return nil, err
	}
	rows, lines, column := g.Rows, g.Lines, 0
	headed := false
	if len(rows) > 0 {
		first := rows[0]
		if len(first) == 2 && first[0] == "" {
			first, column = first[1:], 1
		}
		if headed = g.Named || text.IsIDHeading(first[0]) || first[0] == "x" || first[0] == "V1"; headed {
			if len(first) == 1 && len(rows) > 1 && len(rows[1]) == 2 && rows[1][0] == "1" {
				column = 1
			}
			rows, lines = rows[1:], lines[1:]
		}
	}
	var ids []string
	for i, row := range rows {
		switch {
		case headed && column < len(row):
			ids = append(ids, row[column])
		case len(row) == 1 || len(rows) == 1 && !g.Spaced():
			ids = append(ids, row...)
		case g.Spaced():
			ids = append(ids, strings.Join(row, " "))
		default:
			return nil, text.Errorf(path, lines[i], "%d cells where one id is expected; keep one id to a line, or head the first column \"id\"", len(row))
		}
	}
	if ids = slices.DeleteFunc(ids, func(id string) bool { return id == "" }); len(ids) == 0 {
		return nil, text.Errorf(path, 1, "the list is empty; write one id to a line")
	}
	return ids, nil
}

// ReadWeights reads a gene and its weight from each row. The header is optional
// with two columns; among more, it must name the weight (weight, coef, beta).
func ReadWeights(path string, opt Options) (ids []string, weights []float64, err error) {
	g, err := grid.ReadFile(path, opt.internal(), grid.Table)
	if err != nil {
		return nil, nil, err
	}
	header := g.Rows[0]
	gene := max(0, grid.Find(header, "gene", "symbol", "genesymbol", "hugosymbol", "feature", "geneid", "id", "probe"))
	weight := grid.Find(header, "weight", "weights", "coefficient", "coef", "beta", "loghr")
	if weight < 0 && len(header)-gene == 2 {
		weight = gene + 1
	}
	if weight < 0 || weight == gene {
		return nil, nil, text.Errorf(path, g.Lines[0], "cannot tell the gene and the weight among %s; keep two columns, or name them gene and weight", text.ShowSome(header))
	}
	from := 1
	if !g.Named && header[gene] != "" && !text.IsWord(header[weight]) {
		from = 0
	}
	style := g.Style(g.Column(weight, from))
	seen := map[string]int{}
	for i := from; i < len(g.Rows); i++ {
		id, line := g.Rows[i][gene], g.Lines[i]
		value, err := grid.Finite(style, g.Rows[i][weight])
		switch {
		case err != nil:
			return nil, nil, text.Errorf(path, line, "column %d: %w", weight+1, err)
		case id == "" || math.IsNaN(value):
			return nil, nil, text.Errorf(path, line, "the row lacks its gene or its weight; complete or delete it")
		case seen[id] > 0:
			return nil, nil, text.Errorf(path, line, "%s already has a weight on line %d; keep one", text.Show(id), seen[id])
		}
		seen[id] = line
		ids, weights = append(ids, id), append(weights, value)
	}
	if len(ids) == 0 {
		return nil, nil, text.Errorf(path, g.Lines[0], "there are no weights; write a gene and its weight on each line")
	}
	return ids, weights, nil
}
