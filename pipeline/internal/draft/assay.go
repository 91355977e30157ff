package draft

import (
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/io/matrix"
	"github.com/integrate/integrate/pipeline/internal/study"
)

const geneAssay = "mrna"

type assay struct {
	Name, Path, Map, SampleSheet string
	Advice                       string // on joining its features to another study's
	MatchStems                   bool
	Undetected                   bool // missing cells look like values below detection
	ZeroIsGap                    bool // zeros lie far below all other values
	Standardised                 bool // values are negative, and also too large for logarithms

	rows, columns  []string // the orientation is not settled yet; the rows are renamed by Map
	symbols        []string // of the rows, where the file has a column of them
	featuresInRows bool
	origins        []ident.Origin
	firstFile      string // of a GDC download
}

var (
	ensemblGene = regexp.MustCompile(`^ENS[A-Z]*G\d`)
	proteinIDs  = regexp.MustCompile(`(?i)^(pg\..*|protein.?(ids?|groups?|names?)?|olinkid)$`) // a heading
	zScoreName  = regexp.MustCompile(`(?i)z.?score`)

	// The kinds of assay, by their features' ids or else by the file's name.
	kinds = []struct {
		name     string
		id, file *regexp.Regexp
	}{
		{"mirna", regexp.MustCompile(`(?i)^MIMAT\d|(^|[-.])(mir|let)[-.]`), regexp.MustCompile(`(?i)mir|micro.?rna`)},
		{"methylation", regexp.MustCompile(`^cg\d{6}`), regexp.MustCompile(`(?i)meth`)},
		{"protein", nil, regexp.MustCompile(`(?i)rppa|prote|npx|olink`)},
		{"cnv", nil, regexp.MustCompile(`(?i)cnv|cna|gistic|copy.?number`)},
		{geneAssay, ensemblGene, regexp.MustCompile(`(?i)rna|gene|expr`)},
	}
)

func newAssay(path string, m *matrix.Matrix, info *matrix.Info) assay {
	a := assay{Name: kindOf(path, m, info), Path: path, rows: m.Rows, columns: m.Columns, featuresInRows: info.FeaturesInRows, origins: info.Origins}
	a.symbols = pick.Where(info.Symbols, func(symbol string) bool { return symbol != "" })
	a.ZeroIsGap = strings.Contains(strings.Join(info.Warnings, "\n"), "set na: 0")
	gaps, least, most := 0, math.Inf(1), math.Inf(-1)
	for _, value := range m.Values {
		if math.IsNaN(value) {
			gaps++
		} else {
			least, most = min(least, value), max(most, value)
		}
	}
	a.Undetected = a.Name == "mirna" && least > 0 && 5*gaps > len(m.Values)
	a.Standardised = least < 0 && most > study.LargestLogged
	return a
}

func kindOf(path string, m *matrix.Matrix, info *matrix.Info) string {
	for _, kind := range kinds {
		for _, ids := range [][]string{m.Rows, m.Columns} {
			if kind.id != nil && 2*len(slices.DeleteFunc(slices.Clone(ids), kind.id.MatchString)) < len(ids) {
				return kind.name
			}
		}
	}
	isProteinHeader := func(e ident.Exclusion) bool { return e.Kind == "feature" && proteinIDs.MatchString(e.ID) }
	if proteinIDs.MatchString(m.Corner) || slices.ContainsFunc(info.SetAside, isProteinHeader) {
		return "protein"
	}
	for _, kind := range kinds {
		if kind.file.MatchString(filepath.Base(path)) {
			return kind.name
		}
	}
	return ""
}

func (a assay) ids() []string { return slices.Concat(a.rows, a.columns) }

// samples gives the axis that the layout or the ids show to hold them, or else both.
func (a assay) samples() []string {
	switch {
	case a.featuresInRows || ident.Describe(a.columns[0]) == "a sample":
		return a.columns
	case ident.Describe(a.rows[0]) == "a sample":
		return a.rows
	}
	return a.ids()
}

// features gives their names, as they are matched.
func (a assay) features() []string {
	ids := a.rows
	if !a.featuresInRows && ident.Describe(a.rows[0]) == "a sample" {
		ids = a.columns
	}
	_, names, _, _ := ident.ChooseFeatures(ids, nil, nil)
	return names
}

// merit ranks files of one kind: measurements before z-scores, then the largest.
func (a assay) merit() int {
	if zScoreName.MatchString(filepath.Base(a.Path)) {
		return 0
	}
	return len(a.rows) + len(a.columns)
}

// shared counts the ids that a has too, as features are matched.
func shared(ids []string, a assay) int {
	_, names, _, _ := ident.ChooseFeatures(a.ids(), nil, nil)
	return pick.Found(ident.Lookup(ids, names))
}

// linksTo reports whether two assays share features, by their ids or by their files' own symbols.
func (a assay) linksTo(other assay) bool {
	ours := slices.Concat(a.ids(), a.symbols)
	return shared(ours, other) > 0 || pick.Found(ident.Lookup(other.symbols, ours)) > 0
}

// mapped returns the assay under the symbols that a map gives; it has no rows if the map does not fit.
func (a assay) mapped(path string, symbols *ident.Map) assay {
	_, a.rows, _, _ = ident.ChooseFeatures(a.rows, symbols, nil)
	a.Map, a.symbols = path, nil
	return a
}
