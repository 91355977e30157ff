package naming

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/words"
)

// Aliases knows the current names for old symbols, synonyms and accessions.
type Aliases struct {
	meanings map[string][]string // the current names that an alias has been used for
	current  map[string]bool
}

// decorated matches an accession with a symbol before it (TP53|7157) or a version after it.
var decorated = regexp.MustCompile(`^(?:.*\|(\d+)|(ENS[A-Z]*\d+)\.\d+)$`)

func bare(id string) string {
	if !strings.ContainsAny(id, "|.") {
		return id
	}
	return decorated.ReplaceAllString(id, "$1$2")
}

func (a *Aliases) add(current string, aliases []string) {
	if isBlank(current) {
		return
	}
	a.current[current] = true
	for _, alias := range aliases {
		if alias = bare(alias); !slices.Contains(a.meanings[alias], current) {
			a.meanings[alias] = append(a.meanings[alias], current)
		}
	}
}

// resolve returns the current names that an id may stand for.
func (a *Aliases) resolve(id string) []string {
	if a.current[id] {
		return []string{id}
	}
	return a.meanings[bare(id)]
}

// Rename gives each alias the name that the others use for its gene, or else the current name.
// A current name stays, and so does one that the others have. No feature is set aside.
func (a *Aliases) Rename(own Features, others ...Features) Renaming {
	known, preferred := a.usage(others)
	holder := map[string]int{} // by current name, the row that stands for it
	settled := func(row int) bool { return a.current[own.Names[row]] || known[own.Names[row]] }
	for row, name := range own.Names {
		if meanings := a.resolve(name); len(meanings) == 1 {
			rival, held := holder[meanings[0]]
			if !held || !settled(rival) && (settled(row) || cmp.Less(own.abundance(rival), own.abundance(row))) {
				holder[meanings[0]] = row
			}
		}
	}
	var r Renaming
	for row, name := range own.Names {
		to := name
		switch meanings := a.resolve(name); {
		case len(meanings) == 0 || settled(row):
		case len(meanings) > 1:
			r.Doubts = append(r.Doubts, note(name, "not renamed: it may mean "+words.Some(meanings)))
		case holder[meanings[0]] != row:
			r.Doubts = append(r.Doubts, note(name, "not renamed: the file also has "+meanings[0]+" as "+own.Names[holder[meanings[0]]]))
		default:
			to = cmp.Or(preferred[meanings[0]], meanings[0])
		}
		r.add(row, name, to)
	}
	return r
}

// usage returns the others' names, and for a current name the one to take: itself if any uses it, or else the first of its aliases.
func (a *Aliases) usage(others []Features) (known map[string]bool, preferred map[string]string) {
	known, preferred = map[string]bool{}, map[string]string{}
	for _, other := range others {
		for _, name := range other.Names {
			known[name] = true
			if meanings := a.resolve(name); len(meanings) == 1 && (preferred[meanings[0]] == "" || a.current[name]) {
				preferred[meanings[0]] = name
			}
		}
	}
	return known, preferred
}
