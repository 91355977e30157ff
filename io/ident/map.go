package ident

import (
	"slices"
	"strings"

	"github.com/integrate/integrate/io/internal/grid"
	"github.com/integrate/integrate/io/internal/text"
	"github.com/integrate/integrate/io/table"
)

// Map gives the gene symbols of probes or other ids.
type Map struct {
	path    string
	symbols map[string][]string // by id, without any Ensembl version
	byRName map[string]int      // into ids
	ids     []string
}

var (
	idHeadings     = []string{"id", "idref", "probe", "probeid", "probesetid", "ensemblgeneid", "genestableid", "ensembl"}
	symbolHeadings = []string{"genesymbol", "genesymbols", "symbol", "hugosymbol", "hgncsymbol", "gene", "genename",
		"externalgenename", "ilmngene", "geneassignment", "ucscrefgenename", "mirnaid", "mirnaidlist"}
)

// ReadMap reads a GEO platform annotation, a Xena probemap, a GDC STAR file, or two
// plain columns (id, then symbol) with or without a header.
func ReadMap(path string, opt table.Options) (*Map, error) {
	g, err := grid.ReadFile(path, grid.Options(opt.Limits, opt.Sheet, opt.Decimal), grid.Annotation)
	if err != nil {
		return nil, err
	}
	header := g.Rows[0]
	id, symbol := max(0, grid.Find(header, idHeadings...)), grid.Find(header, symbolHeadings...)
	rows := g.Rows[1:]
	if len(header) == 2 && (symbol < 0 || symbol == id) {
		if id, symbol = 0, 1; !g.Named {
			rows = g.Rows // a header, if it is one, maps an id that no feature has
		}
	}
	if symbol < 0 || symbol == id {
		return nil, text.Errorf(path, g.Lines[0], "no column of gene symbols among %s; name it \"Gene symbol\", or give map: two columns, id and symbol", text.ShowSome(header))
	}
	m := &Map{path: path, symbols: make(map[string][]string, len(rows))}
	assignment := text.Key(header[symbol]) == "geneassignment"
	for _, row := range rows {
		m.add(withoutVersion(row[id]), row[symbol], assignment)
	}
	if len(rows) == 0 {
		return nil, text.Errorf(path, g.Lines[0], "the map has no rows; download the full annotation table")
	}
	m.byRName = indexBy(m.ids, asRName)
	return m, nil
}

var symbolSeparators = strings.NewReplacer("///", "\x00", ",", "\x00", ";", "\x00")

// add records the symbols in a cell. Affymetrix's gene_assignment has
// "accession // symbol // title" for each.
func (m *Map) add(id, cell string, assignment bool) {
	const several = 4 // more are of no use even in a message
	symbols, known := m.symbols[id]
	if !known {
		m.ids = append(m.ids, id)
	}
	entries := strings.Split(symbolSeparators.Replace(cell), "\x00")
	if assignment {
		entries = strings.Split(cell, "///")
	}
	for _, symbol := range entries {
		if assignment {
			_, symbol, _ = strings.Cut(symbol, "//")
			symbol, _, _ = strings.Cut(symbol, "//")
		}
		symbol = strings.TrimSpace(symbol)
		if !text.IsMissingNumber(symbol) && !slices.Contains(symbols, symbol) && len(symbols) < several {
			symbols = append(symbols, symbol)
		}
	}
	m.symbols[id] = symbols
}

// symbol returns the one symbol of an id, or the reason why there is none.
func (m *Map) symbol(id string) (symbol, reason string) {
	symbols, known := m.symbols[withoutVersion(id)]
	if name, entrez, paired := cutEntrez(id); !known && paired {
		if symbols, known = m.symbols[entrez]; !known {
			symbols, known = m.symbols[name]
		}
	}
	if !known {
		if i, ok := m.byRName[asRName(id)]; ok && i >= 0 {
			symbols, known = m.symbols[m.ids[i]], true
		}
	}
	switch {
	case !known:
		return "", "not in the map"
	case len(symbols) == 0:
		return "", "no symbol in the map"
	case len(symbols) > 1:
		return "", "several symbols in the map, such as " + strings.Join(symbols, ", ")
	}
	return withoutVersion(symbols[0]), ""
}
