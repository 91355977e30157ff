package draft

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/clinical"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/io/table"
)

// fewestPerGroup is the mean size below which a column's groups are not worth a key.
const fewestPerGroup = 5

// offer is a key of a study, with the columns that call for it if they sort its samples into groups.
type offer struct {
	key, effect string
	column      *regexp.Regexp
}

var offers = []offer{
	{
		key: "split_by", effect: "makes a study of each of",
		column: regexp.MustCompile(`(?i)^(cancer(.?type.*)?|acronym|(project.)?project(.?id)?|cohort|study|data.?set)$`),
	},
	{
		key: "where", effect: "keeps one of",
		column: regexp.MustCompile(`(?i)^(histolog(y|ic(al)?.?(sub)?type)|tissue|primary.?site|disease)(.ch1)?$`),
	},
	{
		key: "batch", effect: "centres within each of",
		column: regexp.MustCompile(`(?i)(^|[^a-z])(batch|plate|platform|machine)($|[^a-z])`),
	},
}

// usualCharacteristics are asked for by name, since GEO's are in no header.
var usualCharacteristics = []string{"cohort", "histology", "tissue", "disease", "batch"}

// findOffers drafts a commented line for each key that the study's table calls for.
func (f *folder) findOffers() {
	path := f.SampleSheet
	if f.hasOutcomes() || path == "" && f.Clinical != nil && !f.Clinical.hints {
		path = f.Clinical.Path
	}
	if path == "" {
		return
	}
	var names []string
	if path != f.Assays[0].Path { // a series matrix
		if plain, err := table.ReadFile(f.full(path), table.Options{}); err == nil {
			names = plain.Header
		}
	}
	names = pick.Where(slices.Concat(names, usualCharacteristics), func(name string) bool {
		return slices.ContainsFunc(offers, func(o offer) bool { return o.column.MatchString(name) })
	})
	t, err := clinical.ReadFile(f.full(path), clinical.Options{
		NoOutcomes: true, Lenient: true, Samples: f.knownIDs(), Columns: names, Categories: names,
	})
	if err != nil {
		return
	}
	rows := ident.MatchSamples(f.patients(f.Assays[0].samples()), pick.Each(f.originsOf(t.IDs), ident.Origin.Who))
	rows = pick.Where(rows, func(row int) bool { return row >= 0 })
	for _, o := range offers {
		for _, name := range pick.Where(names, o.column.MatchString) {
			if line := o.line(name, t.Columns[name].Text, rows); line != "" {
				f.Offers = append(f.Offers, line)
				break
			}
		}
	}
	if f.Offers != nil && !f.hasOutcomes() {
		f.SampleSheet = path // where the keys will look for their columns
	}
}

// line is empty unless the cells in the given rows fall into groups.
func (o offer) line(column string, cells []string, rows []int) string {
	if cells == nil {
		return ""
	}
	cells = pick.Where(pick.At(cells, rows), func(cell string) bool { return cell != "" })
	groups := pick.Groups(cells, func(cell string) string { return cell })
	if len(groups) < 2 || fewestPerGroup*len(groups) > len(cells) {
		return ""
	}
	slices.SortStableFunc(groups, func(a, b []string) int { return len(b) - len(a) })
	values := pick.Each(groups, func(group []string) string { return group[0] })
	setting := quote(column)
	if o.key == "where" {
		setting = fmt.Sprintf("{%s: %s}", quote(column), quote(values[0]))
	}
	return fmt.Sprintf("%s: %s # %s %s", o.key, setting, o.effect, words.Some(values))
}
