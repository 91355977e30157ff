package clinical

import (
	"regexp"
	"slices"
	"strings"

	"github.com/integrate/integrate/io/internal/text"
)

// keyed gathers "key: value" cells into a variable for each key. Each cell is read by its own
// key, since in GEO a sample that lacks one shifts the rest.
type keyed struct {
	records   int
	across    bool
	byName    map[string]*variable
	variables []*variable
}

func (k *keyed) set(name string, i, line int, value string) {
	v := k.byName[name]
	if v == nil {
		v = newVariable(name, make([]string, k.records), slices.Repeat([]int{line}, k.records), k.across)
		k.byName[name], k.variables = v, append(k.variables, v)
	}
	if v.cells[i] == "" {
		v.cells[i], v.lines[i] = value, line
	} else if value != "" && value != v.cells[i] {
		v.cells[i] += "; " + value
	}
}

// addCharacteristics reads the header of a GEO series matrix. The accession comes first.
func (s *sheet) addCharacteristics() {
	ids := s.Rows[0][1:]
	k := keyed{records: len(ids), across: true, byName: map[string]*variable{}}
	for r, row := range s.Metadata {
		field, _ := strings.CutPrefix(row[0], "!Sample_")
		for i, cell := range row[1:min(len(row), len(ids)+1)] {
			if strings.HasPrefix(field, "characteristics") {
				for _, pair := range splitPairs(cell) {
					k.set(pair[0], i, s.MetadataLines[r], pair[1])
				}
			} else if field == "title" || field == "description" || strings.HasPrefix(field, "source_name") {
				k.set(field, i, s.MetadataLines[r], cell)
			}
		}
	}
	s.variables = append([]*variable{newVariable("geo_accession", ids, slices.Repeat(s.Lines[:1], len(ids)), true)}, k.variables...)
}

// addKeyedCells reads columns of "key: value" cells, as GEOquery writes them. Each key becomes a variable.
// The column itself stands for its commonest key, if it is GEO's or has no other.
func (s *sheet) addKeyedCells() {
	const mostKeys = 100 // in a column; more are free text
	k := keyed{records: s.records(), across: s.variables[0].across, byName: map[string]*variable{}}
	standsFor := map[*variable]string{}
	for _, v := range s.variables[1:] {
		isGEO := strings.Contains(v.key, "characteristics")
		if !isGEO && slices.ContainsFunc(v.cells, func(cell string) bool { return !keyedCell.MatchString(cell) && !text.IsMissing(cell) }) {
			continue
		}
		pairs, counts, commonest := make([][][2]string, len(v.cells)), map[string]int{}, ""
		for i, cell := range v.cells {
			pairs[i] = splitPairs(cell)
			for _, pair := range pairs[i] {
				if counts[pair[0]]++; counts[pair[0]] > counts[commonest] {
					commonest = pair[0]
				}
			}
		}
		if commonest == "" || len(counts) > mostKeys {
			continue
		}
		for i := range pairs {
			for _, pair := range pairs[i] {
				k.set(pair[0], i, v.lines[i], pair[1])
			}
		}
		if isGEO || len(counts) == 1 {
			standsFor[v] = commonest
		}
	}
	for v, name := range standsFor {
		meant := k.byName[name]
		v.cells, v.lines, v.heading = meant.cells, meant.lines, name
	}
	for _, v := range k.variables {
		if s.first(v.key) == nil {
			s.variables = append(s.variables, v)
		}
	}
}

var (
	keyedCell  = regexp.MustCompile(`^\pL.*(:( |$)| = )`)
	legendCode = regexp.MustCompile(`^\s*\d+\s*[=:]`)
)

// splitPairs returns the keys and values in a cell. Older series pack several into one, with semicolons
// between, or write "key = value". A key may hold a legend with those same marks: "event (1=yes; 0=no): 1".
func splitPairs(cell string) (pairs [][2]string) {
	masked := maskBrackets(cell)
	cut := func(from, to int) (pair [2]string, ok bool) {
		for _, mark := range []string{": ", ":", "="} {
			if at := strings.Index(masked[from:to]+" ", mark); at >= 0 {
				return [2]string{strings.TrimSpace(cell[from : from+at]), strings.TrimSpace(cell[from+at+1 : to])}, true
			}
		}
		return pair, false
	}
	from := 0
	for to := range len(cell) + 1 {
		if to < len(cell) && (masked[to] != ';' || legendCode.MatchString(masked[to+1:])) {
			continue
		}
		if pair, ok := cut(from, to); ok {
			pairs = append(pairs, pair)
		} else if strings.TrimSpace(cell[from:to]) != "" {
			if pair, ok = cut(0, len(cell)); ok {
				return [][2]string{pair}
			}
			return nil
		}
		from = to + 1
	}
	return pairs
}

// maskBrackets blanks what stands in brackets. One that is never closed ends at the last colon.
func maskBrackets(cell string) string {
	masked := []byte(cell)
	depth, opened := 0, 0
	blank := func(to int) {
		for i := opened; i < to; i++ {
			masked[i] = '_'
		}
	}
	for i, c := range []byte(cell) {
		if c == '(' || c == '[' {
			if depth++; depth == 1 {
				opened = i
			}
		} else if (c == ')' || c == ']') && depth > 0 {
			if depth--; depth == 0 {
				blank(i)
			}
		}
	}
	if depth > 0 && !strings.Contains(string(masked[:opened]), ":") {
		blank(strings.LastIndexByte(cell, ':'))
	}
	return string(masked)
}
