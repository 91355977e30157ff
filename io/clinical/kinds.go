package clinical

import (
	"regexp"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/io/internal/text"
)

var (
	kindName = regexp.MustCompile(`^(samples?)?(tumou?rdescriptor|(sample|specimen|tissue|prs)?type|tissue|` +
		`(sample|specimen)(class|kind)|tumou?rtype|tumou?rnormal)$`)

	// Beside these, "Normal" is a subtype of breast tumours.
	breastSubtype = regexp.MustCompile(`(?i)^lum(inal)?[ _.-]?[ab]?$|^basal([ _.-]?like)?$`)
)

// kinds says what kind of sample each record is, in the table's words.
func (s *sheet) kinds() []string {
	kinds := make([]string, s.records())
	for _, v := range s.variables {
		if !kindName.MatchString(v.key) || slices.ContainsFunc(pick.Distinct(v.cells), breastSubtype.MatchString) {
			continue
		}
		for i, cell := range v.cells {
			if text.IsWord(cell) && !strings.Contains(kinds[i], cell) {
				kinds[i] = strings.TrimPrefix(kinds[i]+", "+cell, ", ")
			}
		}
	}
	return kinds
}

// normalsAmongTumours gives the kind of each id in a table that names no patients beside them, if it has normal tissue.
// An id whose rows differ in kind is a patient's, and gets none.
func (s *sheet) normalsAmongTumours(id *variable) (origins []ident.Origin) {
	kinds := s.kinds()
	normals := ident.NormalKinds(pick.Distinct(kinds))
	if len(normals) == 0 {
		return nil
	}
	for _, rows := range pick.Groups(pick.All(len(kinds)), func(row int) string { return id.cells[row] }) {
		sample, said := id.cells[rows[0]], pick.Distinct(pick.At(kinds, rows))
		if len(said) == 1 && !lacksID(sample) {
			origins = append(origins, ident.Origin{Sample: sample, Kind: said[0]})
		}
	}
	return origins
}
