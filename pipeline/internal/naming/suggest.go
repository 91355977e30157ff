package naming

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/ident"
)

// The settings that can be suggested.
const (
	MatchStem = "match: mirna-stem"
	AliasFile = "aliases: FILE"
)

// Suggestion is a setting that would give one matrix more names in common with another.
type Suggestion struct {
	Setting      string // MatchStem or AliasFile
	Shared, Gain int    // names in common as it is, and how many more; for AliasFile, an estimate
	Own, Other   string // an example from each: of one miRNA for MatchStem, and no Other for old symbols
	source       string // of the aliases
}

// Advice says what differs and what to do, for a message that has named the two matrices in the same order.
func (s Suggestion) Advice() string {
	if s.Setting == MatchStem {
		return fmt.Sprintf("%q and %q name the same miRNA; set match: mirna-stem to join %s more", s.Own, s.Other, words.Number(s.Gain))
	}
	difference := fmt.Sprintf("one has ids such as %q and the other such as %q", s.Own, s.Other)
	if s.Other == "" {
		difference = fmt.Sprintf("symbols such as %q look out of date", s.Own)
	}
	return fmt.Sprintf("%s; set aliases: to %s to join perhaps %s more", difference, s.source, words.Number(s.Gain))
}

// Suggest says whether a setting on the first matrix would join a fiftieth more of its names to the other's.
func Suggest(own, other []string) (s Suggestion, helps bool) {
	ours, theirs := without(own, other), without(other, own)
	shared := len(own) - len(ours)
	for _, s := range []Suggestion{suggestStems(own, other), suggestAccessions(ours, theirs), suggestOldSymbols(own, other)} {
		if s.Shared = shared; s.Gain > 0 && 50*s.Gain >= shared {
			return s, true
		}
	}
	return Suggestion{}, false
}

func suggestStems(own, other []string) Suggestion {
	changes := ByStem(presumed(own), presumed(other)).Changes
	if len(changes) == 0 {
		return Suggestion{}
	}
	return Suggestion{Setting: MatchStem, Gain: len(changes), Own: changes[0].From, Other: changes[0].To}
}

// presumed takes the 5p arm for the more abundant, as which arm it is hardly changes the count.
func presumed(names []string) Features {
	f := Features{names, make([]float64, len(names))}
	for i, name := range names {
		if f.Abundance[i] = 1; strings.HasSuffix(name, "5p") {
			f.Abundance[i] = 2
		}
	}
	return f
}

const (
	hgnc    = "HGNC's complete set"
	mirbase = "miRBase's aliases.txt"
)

// accessionKinds lists the kinds of id that a file of aliases turns into others. Names are left out, because current ones stay.
var accessionKinds = []struct {
	kind, source string
	into         []string
}{
	{"an Ensembl id", hgnc, []string{"a symbol", "an Entrez id", "an HGNC id"}},
	{"an Entrez id", hgnc, []string{"a symbol", "an Ensembl id", "an HGNC id"}},
	{"an HGNC id", hgnc, []string{"a symbol", "an Ensembl id", "an Entrez id"}},
	{"a miRBase accession", mirbase, []string{"a miRNA name"}},
}

func suggestAccessions(ours, theirs []string) Suggestion {
	ourKind, ours := usualKind(ours)
	theirKind, theirs := usualKind(theirs)
	for _, k := range accessionKinds {
		if k.kind == ourKind && slices.Contains(k.into, theirKind) {
			return Suggestion{Setting: AliasFile, Gain: min(len(ours), len(theirs)), Own: ours[0], Other: theirs[0], source: k.source}
		}
	}
	return Suggestion{}
}

// usualKind returns the kind of id that most names are, if there is one, and those names.
func usualKind(names []string) (string, []string) {
	byKind := map[string][]string{}
	for _, name := range names {
		kind := ident.Describe(name)
		if strings.HasPrefix(name, "HGNC:") {
			kind = "an HGNC id"
		}
		byKind[kind] = append(byKind[kind], name)
	}
	for kind, members := range byKind {
		if 2*len(members) > len(names) {
			return kind, members
		}
	}
	return "", nil
}

// oldSymbol matches placeholders, most of which have been replaced, and families that were renamed whole.
var oldSymbol = regexp.MustCompile(`^(C[\dXY]+orf\d+|KIAA\d{4}|FLJ\d{5}|MGC\d+|FAM\d+[A-Z]\d?|SEPT\d+|MARCH\d+|HIST\dH\w+|ATP5[A-O]\d?)$`)

// suggestOldSymbols goes by such names being at least twice as common in the first matrix as in the other.
func suggestOldSymbols(own, other []string) Suggestion {
	ourOld, theirOld := pick.Where(own, oldSymbol.MatchString), pick.Where(other, oldSymbol.MatchString)
	ours, theirs := without(ourOld, other), without(without(other, own), theirOld)
	kind, theirs := usualKind(theirs)
	if len(ours) == 0 || kind != "a symbol" || len(ourOld)*len(other) < 2*len(theirOld)*len(own) {
		return Suggestion{}
	}
	// A small panel is likely to hold few of them.
	const genes = 20000
	gain := min(len(ours), len(theirs), len(ours)*len(other)/genes)
	return Suggestion{Setting: AliasFile, Gain: gain, Own: ours[0], source: hgnc}
}
