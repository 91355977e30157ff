package clinical

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/io/internal/grid"
	"github.com/integrate/integrate/io/internal/text"
)

// sheet is a clinical table as variables over records, whichever way the file holds it.
type sheet struct {
	*grid.Grid
	layout    string
	variables []*variable
	appended  map[int]string // the file of each record that comes from a follow-up table
}

// variable is a column, a row of a transposed table, or a key of "key: value" cells.
type variable struct {
	name    string
	heading string // what describes the values: the name, or the key in the cells
	key     string // the heading reduced for comparison
	cells   []string
	lines   []int // of each cell
	across  bool  // records run along the line
	derived bool  // from another variable's cells
}

func newVariable(name string, cells []string, lines []int, across bool) *variable {
	return &variable{name: name, heading: name, key: nameKey(name), cells: cells, lines: lines, across: across}
}

func readSheet(r io.Reader, name string, opt Options) (*sheet, error) {
	g, err := grid.Read(r, name, grid.Options(opt.Limits, opt.Sheet, opt.Decimal), grid.Outcomes)
	if err != nil {
		return nil, err
	}
	s := &sheet{Grid: g, appended: map[int]string{}}
	switch header := g.Rows[0]; {
	case g.Metadata != nil:
		s.layout = "GEO series matrix"
		s.addCharacteristics()
	case wantedNames(g.Column(0, 1), opt) > wantedNames(header, opt), opt.NoOutcomes && samplesRunAcross(g, opt.Samples):
		s.layout = "patients in columns"
		for i, row := range g.Rows {
			if text.Key(row[0]) != "compositeelementref" {
				s.variables = append(s.variables, newVariable(row[0], row[1:], slices.Repeat(g.Lines[i:i+1], len(row)-1), true))
			}
		}
	default:
		s.addColumns()
	}
	if len(s.variables) == 0 || s.records() == 0 {
		return nil, s.headerError("there are no patients below the header; check the file, or download it again")
	}
	if g.Metadata == nil {
		s.dropGEOFields()
		s.addKeyedCells()
	}
	s.blankPlaceholders()
	return s, nil
}

func (s *sheet) records() int { return len(s.variables[0].cells) }

// addColumns leaves out further header rows, as TCGA's BCR tables and LinkedOmics have, and a closing row of totals.
func (s *sheet) addColumns() {
	drop := func(i int, what string) {
		s.Notes = append(s.Notes, fmt.Sprintf("line %d was skipped as %s", s.Lines[i], what))
		s.Rows, s.Lines = slices.Delete(s.Rows, i, i+1), slices.Delete(s.Lines, i, i+1)
	}
	header := s.Rows[0]
	otherNames := header
	if len(s.Rows) > 3 && strings.HasPrefix(s.Rows[2][0], "CDE_ID") {
		otherNames = s.Rows[1]
		drop(1, "a further header")
	}
	for len(s.Rows) > 2 && (strings.HasPrefix(s.Rows[1][0], "CDE_ID") || s.Rows[1][0] == "data_type" || s.Rows[1][0] == "category") {
		drop(1, "a further header")
	}
	if last := len(s.Rows) - 1; last > 2 && text.IsTotal(s.Rows[last][0]) {
		drop(last, "a row of totals")
	}
	for j, name := range header {
		s.variables = append(s.variables, newVariable(name, s.Column(j, 1), s.Lines[1:], false))
	}
	for j, name := range otherNames {
		if !slices.Contains(header, name) {
			s.variables = append(s.variables, newVariable(name, s.variables[j].cells, s.Lines[1:], false))
		}
	}
}

// samplesRunAcross reports whether most of the header, and nothing in the rows below it, is among the known ids.
func samplesRunAcross(g *grid.Grid, known []string) bool {
	const rowsSeen = 20
	header := g.Rows[0][1:]
	if 2*pick.Found(ident.MatchSamples(header, known)) <= len(header) {
		return false
	}
	below := slices.Concat(pick.Few(g.Rows[1:], rowsSeen)...)
	return pick.Found(ident.MatchSamples(below, known)) == 0
}

// wantedNames counts the different names that could be the time or the status, or with no outcomes a further column.
func wantedNames(names []string, opt Options) int {
	wanted := slices.Concat(timeNames, eventNames, deathNames, []string{nameKey(opt.Event)})
	asked := strings.Split(opt.Time, "|")
	if opt.NoOutcomes {
		asked = opt.Columns
	}
	for _, name := range asked {
		wanted = append(wanted, nameKey(name))
	}
	found := map[string]bool{}
	for _, name := range names {
		if key := nameKey(name); key != "" && slices.Contains(wanted, key) {
			found[key] = true
		}
	}
	return len(found)
}

func (v *variable) isEmpty() bool {
	return !slices.ContainsFunc(v.cells, func(cell string) bool { return !text.IsMissing(cell) })
}

// mostly reports whether most of the values present pass. A clear lead settles it early.
func (v *variable) mostly(pass func(cell string) bool) bool {
	const lead = 500
	balance := 0
	for _, cell := range v.cells {
		switch {
		case balance == lead || balance == -lead:
			return balance > 0
		case text.IsMissingNumber(cell):
		case pass(cell):
			balance++
		default:
			balance--
		}
	}
	return balance > 0
}

func (s *sheet) headerError(format string, args ...any) error {
	return text.Errorf(s.Name, s.Lines[0], format, args...)
}

// cellError blames record i of a variable.
func (s *sheet) cellError(v *variable, i int, err error) error {
	file, appended := s.appended[i]
	switch {
	case appended:
	case v.across:
		return text.Errorf(s.Name, v.lines[i], "column %d, %s: %w", i+2, text.Show(v.name), err)
	default:
		file = s.Name
	}
	return text.Errorf(file, v.lines[i], "column %s: %w", text.Show(v.name), err)
}

// place says where record i of a variable is.
func (s *sheet) place(v *variable, i int) string {
	if file, appended := s.appended[i]; appended {
		return fmt.Sprintf("%s:%d", file, v.lines[i])
	}
	if len(s.appended) > 0 {
		return v.place(i) + " of " + s.Name
	}
	return v.place(i)
}

func (v *variable) place(i int) string {
	if v.across {
		return fmt.Sprintf("column %d", i+2)
	}
	return fmt.Sprintf("line %d", v.lines[i])
}
