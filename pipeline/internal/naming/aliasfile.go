package naming

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/table"
)

// Headings, in lower case and without punctuation, as HGNC, NCBI, BioMart, Bioconductor and plain files have them.
var (
	currentHeadings = []string{"symbol", "approvedsymbol", "hgncsymbol", "genesymbol", "current", "currentsymbol", "new", "newsymbol", "newname", "to"}
	// aliasHeading matches a column of other symbols, or of a database's ids for genes, whatever remark follows.
	aliasHeading = regexp.MustCompile(`^((prev|previous|alias)symbols?|alias(es)?|(gene)?synonyms?)$` +
		`|^(hgncid|geneid|ensembl|dbxrefs)$|^(entrez|ncbigene|ensembl(gene)?id|genestableid)`)
)

var mirbaseAccession = regexp.MustCompile(`^MI(MAT)?\d{7}$`)

// ReadAliases reads a table of genes such as HGNC's or NCBI's, miRBase's aliases.txt, or two plain columns
// (the alias, then the current name) with or without a header.
func ReadAliases(path string, opt table.Options) (*Aliases, error) {
	t, err := table.ReadFile(path, opt)
	if err != nil {
		return nil, fault.Mark(err)
	}
	headings := make([]string, len(t.Header))
	for j, heading := range t.Header {
		headings[j] = strings.ToLower(strings.Join(strings.FieldsFunc(heading, func(r rune) bool { return !unicode.IsLetter(r) }), ""))
	}
	current := slices.IndexFunc(headings, func(heading string) bool { return slices.Contains(currentHeadings, heading) })
	if current < 0 && len(headings) > 2 {
		current = slices.IndexFunc(headings, func(heading string) bool { return strings.HasSuffix(heading, "genename") })
	}
	var columns []int
	for j, heading := range headings {
		if j != current && (len(headings) == 2 || aliasHeading.MatchString(heading)) {
			columns = append(columns, j)
		}
	}
	a := &Aliases{meanings: map[string][]string{}, current: map[string]bool{}}
	switch {
	case current >= 0 && len(columns) > 0:
		a.addColumns(t.Rows, current, columns, slices.Index(headings, "status"))
	case len(headings) == 2:
		a.addPairs(append(t.Rows, t.Header)) // a header, if it is one, names no feature
	default:
		return nil, fault.Errorf("%s: the columns (%s) are not those of a file of aliases; give HGNC's complete set, miRBase's aliases.txt, or two columns: the alias, then the current name",
			path, words.Some(t.Header))
	}
	if len(a.meanings) == 0 {
		return nil, fault.Errorf("%s: there are no aliases in the file; check the path, or download it again", path)
	}
	return a, nil
}

func (a *Aliases) addColumns(rows [][]string, current int, columns []int, status int) {
	for _, row := range rows {
		if status >= 0 && strings.Contains(strings.ToLower(row[status]), "withdrawn") {
			continue
		}
		for _, j := range columns {
			a.add(row[current], splitNames(row[j]))
		}
	}
}

func (a *Aliases) addPairs(rows [][]string) {
	for _, row := range rows {
		aliases, names := splitNames(row[0]), splitNames(row[1])
		if mirbaseAccession.MatchString(row[0]) && strings.Contains(row[1], ";") && len(names) > 0 {
			last := len(names) - 1 // miRBase lists an entry's names from first to latest
			aliases, names = append(aliases, names[:last]...), names[last:]
		}
		for _, name := range names {
			a.add(name, aliases)
		}
	}
}

// nameSeparators also takes the database's name off an id, as in NCBI's "HGNC:HGNC:5|Ensembl:ENSG00000121410".
var nameSeparators = strings.NewReplacer(";", "|", ", ", "|", "///", "|", "HGNC:HGNC:", "HGNC:", "Ensembl:", "")

func splitNames(cell string) (names []string) {
	for name := range strings.SplitSeq(nameSeparators.Replace(cell), "|") {
		if name = strings.TrimSpace(name); !isBlank(name) {
			names = append(names, name)
		}
	}
	return names
}

func isBlank(name string) bool { return name == "NA" || strings.Trim(name, "-?") == "" }
