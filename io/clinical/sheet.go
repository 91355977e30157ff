package clinical

import (
	"fmt"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/integrate/integrate/io/internal/grid"
	"github.com/integrate/integrate/io/internal/text"
)

// sheet is a clinical table as variables over records, whichever way the file holds it.
type sheet struct {
	*grid.Grid
	layout    string
	variables []*variable
}

// variable is a column, a row of a transposed table, or a key of GEO's characteristics.
type variable struct {
	name   string
	key    string // the name reduced for comparison
	cells  []string
	lines  []int // of each cell
	across bool  // records run along the line
}

func newVariable(name string, cells []string, lines []int, across bool) *variable {
	return &variable{name, nameKey(name), cells, lines, across}
}

// nameKey also drops GDC's prefixes, and the suffixes of Xena's copy of GDC.
func nameKey(name string) string {
	for _, prefix := range []string{"cases.", "demographic.", "diagnoses.", "follow_ups.", "patient."} {
		if rest, ok := strings.CutPrefix(name, prefix); ok && (rest != "submitter_id" || prefix == "cases.") && len(rest) > 2 {
			return text.Key(rest)
		}
	}
	return text.Key(strings.TrimSuffix(strings.TrimSuffix(name, ".demographic"), ".diagnoses"))
}

func newSheet(g *grid.Grid, opt Options) *sheet {
	s := &sheet{Grid: g}
	switch header := g.Rows[0]; {
	case g.Metadata != nil:
		s.layout = "GEO series matrix"
		s.addCharacteristics()
	case outcomeNames(g.Column(0, 1), opt) > outcomeNames(header, opt):
		s.layout = "patients in columns"
		for i, row := range g.Rows {
			if text.Key(row[0]) != "compositeelementref" {
				s.variables = append(s.variables, newVariable(row[0], row[1:], slices.Repeat(g.Lines[i:i+1], len(row)-1), true))
			}
		}
	default:
		s.dropOtherRows()
		for j, name := range header {
			s.variables = append(s.variables, newVariable(name, g.Column(j, 1), g.Lines[1:], false))
		}
	}
	return s
}

// dropOtherRows removes the further header rows of TCGA's BCR tables, and a closing row of totals.
func (s *sheet) dropOtherRows() {
	drop := func(i int, what string) {
		s.Notes = append(s.Notes, fmt.Sprintf("line %d was skipped as %s", s.Lines[i], what))
		s.Rows, s.Lines = slices.Delete(s.Rows, i, i+1), slices.Delete(s.Lines, i, i+1)
	}
	if len(s.Rows) > 3 && strings.HasPrefix(s.Rows[2][0], "CDE_ID") {
		drop(1, "a further header")
		drop(1, "a further header")
	}
	if last := len(s.Rows) - 1; last > 2 && text.IsTotal(s.Rows[last][0]) {
		drop(last, "a row of totals")
	}
}

// outcomeNames counts the different names that could be the time or the status.
func outcomeNames(names []string, opt Options) int {
	wanted := slices.Concat(timeNames, eventNames, []string{deathDay, nameKey(opt.Event)})
	for name := range strings.SplitSeq(opt.Time, "|") {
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

// addCharacteristics reads each "key: value" cell by its own key, since a sample
// that lacks one shifts the rest. The accession comes first.
func (s *sheet) addCharacteristics() {
	ids := s.Rows[0][1:]
	byName := map[string]*variable{}
	set := func(name string, i, line int, value string) {
		v := byName[name]
		if v == nil {
			v = newVariable(name, make([]string, len(ids)), slices.Repeat([]int{line}, len(ids)), true)
			byName[name], s.variables = v, append(s.variables, v)
		}
		if v.cells[i] == "" {
			v.cells[i], v.lines[i] = value, line
		} else if value != "" && value != v.cells[i] {
			v.cells[i] += "; " + value
		}
	}
	s.variables = []*variable{newVariable("geo_accession", ids, slices.Repeat(s.Lines[:1], len(ids)), true)}
	for r, row := range s.Metadata {
		field, _ := strings.CutPrefix(row[0], "!Sample_")
		for i, cell := range row[1:min(len(row), len(ids)+1)] {
			if strings.HasPrefix(field, "characteristics") {
				for _, pair := range splitCharacteristics(cell) {
					set(pair[0], i, s.MetadataLines[r], pair[1])
				}
			} else if field == "title" || field == "description" || strings.HasPrefix(field, "source_name") {
				set(field, i, s.MetadataLines[r], cell)
			}
		}
	}
}

// splitCharacteristics returns the keys and values in a cell. Older series pack
// several into one, with semicolons between, or write "key = value".
func splitCharacteristics(cell string) (pairs [][2]string) {
	cut := func(part string) (pair [2]string, ok bool) {
		for _, mark := range []string{": ", ":", "="} {
			if key, value, found := strings.Cut(part+" ", mark); found {
				return [2]string{strings.TrimSpace(key), strings.TrimSpace(value)}, true
			}
		}
		return pair, false
	}
	for part := range strings.SplitSeq(cell, ";") {
		pair, ok := cut(part)
		if !ok && strings.TrimSpace(part) != "" {
			if pair, ok = cut(cell); ok {
				return [][2]string{pair}
			}
			return nil
		}
		if ok {
			pairs = append(pairs, pair)
		}
	}
	return pairs
}

// first returns the variable with the earliest of the keys that holds any value, or nil.
func (s *sheet) first(keys ...string) *variable {
	for _, key := range keys {
		for _, v := range s.variables {
			if v.key == key && !v.isEmpty() {
				return v
			}
		}
	}
	return nil
}

func (v *variable) isEmpty() bool {
	return !slices.ContainsFunc(v.cells, func(cell string) bool { return !text.IsMissing(cell) })
}

// named returns the variable that the user asks for under a config key: by its
// exact name, else regardless of case, punctuation and GDC's prefix.
func (s *sheet) named(name, configKey string) (*variable, error) {
	key := nameKey(name)
	for _, matches := range []func(*variable) bool{
		func(v *variable) bool { return v.name == name },
		func(v *variable) bool { return v.key == key && key != "" },
	} {
		i := slices.IndexFunc(s.variables, matches)
		if i < 0 {
			continue
		}
		return s.variables[i], s.checkSingle(s.variables[i], matches, configKey)
	}
	nearest, distance := "", len(key)/2+1
	for _, v := range s.variables {
		if len(v.key) > 2*len(key) {
			continue
		}
		if d := levenshtein.ComputeDistance(key, v.key); d < distance {
			nearest, distance = fmt.Sprintf(" (did you mean %s?)", text.Show(v.name)), d
		}
	}
	return nil, s.headerError("there is no column %s%s; set %s: to one of %s", text.Show(name), nearest, configKey, s.names())
}

// checkSingle refuses a variable if another that matches has different values.
func (s *sheet) checkSingle(v *variable, matches func(*variable) bool, configKey string) error {
	for _, other := range s.variables {
		if matches(other) && !slices.Equal(other.cells, v.cells) {
			return s.headerError("the columns %s and %s differ, and either could be meant; give them distinct names and set %s: to one exactly", text.Show(v.name), text.Show(other.name), configKey)
		}
	}
	return nil
}

// names lists the variables, those that could be outcomes first.
func (s *sheet) names() string {
	var likely, others []string
	for _, v := range s.variables {
		if outcomeLike.MatchString(v.key) && !v.isEmpty() {
			likely = append(likely, v.name)
		} else {
			others = append(others, v.name)
		}
	}
	return text.ShowSome(append(likely, others...))
}

func (s *sheet) headerError(format string, args ...any) error {
	return text.Errorf(s.Name, s.Lines[0], format, args...)
}

// cellError blames record i of a variable.
func (s *sheet) cellError(v *variable, i int, err error) error {
	if v.across {
		return text.Errorf(s.Name, v.lines[i], "column %d, %s: %w", i+2, text.Show(v.name), err)
	}
	return text.Errorf(s.Name, v.lines[i], "column %s: %w", text.Show(v.name), err)
}

// place says where record i of a variable is.
func (v *variable) place(i int) string {
	if v.across {
		return fmt.Sprintf("column %d", i+2)
	}
	return fmt.Sprintf("line %d", v.lines[i])
}
