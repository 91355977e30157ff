package clinical

import (
	"regexp"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/io/internal/text"
)

var (
	// TCGA's tables put every remark that stands in for a value in brackets: [Completed], [Not Evaluated].
	bracketedRemark = regexp.MustCompile(`^\[\pL[\pL ]+\]$`)
	saysUnknown     = regexp.MustCompile(`^(unkn?|un(available|specified|reported)|no(data|information)|missingdata|` +
		`not(known|available|applicable|reported|evaluated|specified|recorded|stated|provided|collected))$`)

	geoRelease = regexp.MustCompile(`^(Public on|Private until) `)
	geoTypes   = text.Set("RNA SRA genomic protein SAGE MPSS mixed other")
)

// blankPlaceholders makes missing what only clinical tables write for it.
func (s *sheet) blankPlaceholders() {
	for _, v := range s.variables {
		hasValues := slices.ContainsFunc(v.cells, func(cell string) bool {
			return !text.IsMissing(cell) && cell[0] != '['
		})
		for i, cell := range v.cells {
			if cell == "" {
				continue
			}
			if meansUnknown(cell) || hasValues && cell[0] == '[' && bracketedRemark.MatchString(cell) {
				v.cells[i] = "NA"
			}
		}
	}
}

// meansUnknown also allows for slips such as "unknow".
func meansUnknown(cell string) bool {
	const word, mostSlips = "unknown", 2
	if !strings.ContainsAny(cell[:1], "uUnNmM") || strings.ContainsAny(cell, "0123456789") {
		return false
	}
	key := text.Key(cell)
	isLike := key[0] == word[0] && len(key) <= len(word)+1 && strings.Contains(key, "k")
	return saysUnknown.MatchString(key) || isLike && levenshtein.ComputeDistance(key, word) <= mostSlips
}

// dropGEOFields removes GEO's own status (of publication) and type (of molecule) from a table that
// GEOquery wrote. They say nothing of a patient, and would hide the characteristics of the same names.
func (s *sheet) dropGEOFields() {
	isGEO := s.first("geoaccession") != nil
	kept := pick.Where(s.variables[1:], func(v *variable) bool {
		isRelease := v.key == "status" && v.mostly(geoRelease.MatchString)
		isMolecule := v.name == "type" && isGEO && v.mostly(func(cell string) bool { return geoTypes[cell] })
		return !isRelease && !isMolecule
	})
	s.variables = append(s.variables[:1:1], kept...)
}
