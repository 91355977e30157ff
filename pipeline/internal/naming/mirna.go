package naming

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/pick"
)

// mirna is a name taken apart, as miRBase builds it: hsa-miR-16-1-3p is the 3p arm of locus 1 of hsa-mir-16.
type mirna struct {
	name      string
	row       int
	abundance float64

	species, gene, locus string
	arm                  string // 5p, 3p, star, or empty
	precursor            bool
}

const star = "*" // the minor product, in names older than miRBase 19

var (
	// R writes a dot for each dash and star. Affymetrix writes -star, and ends with _st.
	mirnaName = regexp.MustCompile(`(?i)^(?:([a-z]{3,4}\d?)[-._])?(mir|let)[-._]([a-z]*\d+[a-z]*)(?:[-._](\d+))?(?:[-._]([35]p)|(\*|\.|[-._]star))?(?:_st)?$`)
	firstCopy = regexp.MustCompile(`\da$`)
)

// parseMirnas returns those of the features that have a miRNA's name.
func parseMirnas(f Features) (list []mirna) {
	precursorLead := 0
	for row, name := range f.Names {
		parts := mirnaName.FindStringSubmatch(name)
		if parts == nil {
			continue
		}
		m := mirna{name: name, row: row, abundance: f.abundance(row), locus: parts[4], arm: strings.ToLower(parts[5])}
		m.species, m.gene = strings.ToLower(parts[1]), strings.ToLower(parts[2]+"-"+parts[3])
		if parts[6] != "" {
			m.arm = star
		}
		m.precursor = m.arm == "" && (parts[2] == "mir" || m.locus != "")
		if m.precursor {
			precursorLead++
		} else if !m.isLet() || m.arm != "" {
			precursorLead--
		}
		list = append(list, m)
	}
	for i, m := range list {
		if m.isLet() && m.arm == "" && precursorLead > 0 {
			list[i].precursor = true // let-7 has no capital to tell by, so it follows the rest
		}
	}
	forgetCentredAbundances(list)
	return list
}

func (m mirna) isLet() bool { return strings.HasPrefix(m.gene, "let") }

// forgetCentredAbundances keeps the rounding errors in the means of z-scores from choosing an arm.
func forgetCentredAbundances(list []mirna) {
	if !slices.ContainsFunc(list, func(m mirna) bool { return math.Abs(m.abundance) > 0.5 }) {
		for i := range list {
			list[i].abundance = math.NaN()
		}
	}
}

// family is the names in one matrix that share a stem.
type family []mirna

// families groups two lists by stem, which is species and gene, so that like stems have like keys.
func families(own, other []mirna) (ours, theirs map[string]family) {
	species := usualSpecies(slices.Concat(own, other))
	stem := func(m mirna) string {
		if m.species == "" {
			return species + "-" + m.gene
		}
		return m.species + "-" + m.gene
	}
	group := func(list []mirna) map[string]family {
		byStem := map[string]family{}
		for _, m := range list {
			byStem[stem(m)] = append(byStem[stem(m)], m)
		}
		return byStem
	}
	ours, theirs = group(own), group(other)
	// A gene gains the letter a when a relative is found: mir-103 became mir-103a.
	for _, sides := range [][2]map[string]family{{ours, theirs}, {theirs, ours}} {
		newer, older := sides[0], sides[1]
		for lettered, members := range newer {
			plain := strings.TrimSuffix(lettered, "a")
			if firstCopy.MatchString(lettered) && newer[plain] == nil && older[lettered] == nil && older[plain] != nil {
				newer[plain] = members
				delete(newer, lettered)
			}
		}
	}
	return ours, theirs
}

func usualSpecies(list []mirna) (usual string) {
	counts := map[string]int{}
	for _, m := range list {
		if m.species != "" {
			if counts[m.species]++; counts[m.species] > counts[usual] {
				usual = m.species
			}
		}
	}
	return usual
}

func sameLocus(a, b string) bool { return a == b || a == "" || b == "" }

// standing says whether a name is the main product of its precursor.
type standing int

const (
	unknown standing = iota
	major
	minor
)

// standing is that of one of the family's names, in relation to a name of another matrix.
func (f family) standing(m, partner mirna) standing {
	if m.precursor {
		return major
	}
	rivals := pick.Where(f, func(rival mirna) bool {
		return !rival.precursor && rival.arm != m.arm && sameLocus(rival.locus, m.locus) && sameLocus(rival.locus, partner.locus)
	})
	byName, byAbundance := unknown, major
	for _, rival := range rivals {
		if rival.arm == "" {
			byName = minor
		}
		if rival.abundance > m.abundance {
			byAbundance = minor
		} else if byAbundance == major && !(rival.abundance < m.abundance) {
			byAbundance = unknown
		}
	}
	switch m.arm {
	case "":
		byName = major
	case star:
		byName = minor
	}
	// A precursor's reads are those of the arm that is abundant in fact, whatever the old names presumed.
	if byName == unknown || partner.precursor && len(rivals) > 0 && byAbundance != unknown {
		return byAbundance
	}
	return byName
}
