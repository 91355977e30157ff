package ident

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/internal/text"
)

var (
	ensembl   = regexp.MustCompile(`^(ENS[A-Z]*\d{6,})(?:\.\d+(?:_\d+)?)?(_PAR_Y)?$`)
	excelDate = regexp.MustCompile(`(?i)^(\d\d?[-. /]+(jan|feb|mar|mär|mrz|apr|sep|oct|okt|nov|dec|dez)[a-z]?([-. /]\d+)?|(feb|mar|apr|sep|oct|nov|dec)-\d\d|\d{4}-\d\d-\d\d([ T][\d:]+Z?)?|\d\d?[/.]\d\d?[/.]\d{2,4})$`)
	probe     = regexp.MustCompile(`_(at|st)$|^(ILMN_|A_\d+_P|AFFX|cg\d{6}|TC\d{8})`)
	microRNA  = regexp.MustCompile(`(?i)^([a-z]{3,4}[-.])?(mir|let)[-.]`)
)

func isDigits(id string) bool {
	return id != "" && strings.Trim(id, "0123456789") == ""
}

// cutEntrez splits SYMBOL|entrez.
func cutEntrez(id string) (symbol, entrez string, ok bool) {
	symbol, entrez, _ = strings.Cut(id, "|")
	return symbol, entrez, isDigits(entrez)
}

// withoutVersion drops the version of an Ensembl id, but keeps _PAR_Y.
func withoutVersion(id string) string {
	if strings.HasPrefix(id, "ENS") {
		if parts := ensembl.FindStringSubmatch(id); parts != nil {
			return parts[1] + parts[2]
		}
	}
	return id
}

// plainName returns the name under which other studies know a feature.
func plainName(id string) string {
	if symbol, _, ok := cutEntrez(id); ok && symbol != "?" && symbol != "" {
		id = symbol
	}
	return withoutVersion(id)
}

// ChooseFeatures returns the indices of the features to keep, in order, and for each a
// unique name that is comparable across studies. Case matters.
//
// SYMBOL|entrez becomes SYMBOL, unless the symbol is ? or goes with several Entrez ids.
// An Ensembl id loses its version, and its _PAR_Y twin is set aside. With a map, which
// may be nil, an id becomes its one symbol or is set aside. Of features with one name,
// that with the highest mean is kept, the first on a tie; mean is called for no others.
// Symbols that a spreadsheet turned into dates are warned of, and never restored.
func ChooseFeatures(ids []string, m *Map, mean func(i int) float64) (keep []int, names []string, setAside []Exclusion, warnings []string) {
	all, reasons := nameFeatures(ids, m)
	best := make(map[string]int, len(ids))
	repeated := map[string]bool{}
	for i, name := range all {
		if reasons[i] != "" {
			continue
		}
		rival, ok := best[name]
		if ok {
			repeated[name] = true
		}
		if !ok || mean != nil && higher(mean(i), mean(rival)) {
			best[name] = i
		}
	}
	for i, name := range all {
		switch {
		case reasons[i] != "":
		case repeated[name] && excelDate.MatchString(name):
			reasons[i] = "a date that stands for several genes"
		case best[name] != i:
			reasons[i] = fmt.Sprintf("a repeat of %s; kept the one with the highest mean (%s, feature number %d)", name, ids[best[name]], best[name]+1)
		default:
			keep, names = append(keep, i), append(names, name)
			continue
		}
		setAside = append(setAside, Exclusion{"feature", ids[i], reasons[i]})
	}
	if m != nil && len(ids) > 0 && len(keep) == 0 {
		warnings = append(warnings, fmt.Sprintf("%s gives a symbol to none of the features, such as %s; set map: to the annotation of this platform, or remove it", m.path, text.Show(ids[0])))
	}
	return keep, names, setAside, append(warnings, spoiltNames(all)...)
}

func higher(a, b float64) bool { return a > b || math.IsNaN(b) && !math.IsNaN(a) }

// nameFeatures returns each feature's name, or the reason why it has none.
func nameFeatures(ids []string, m *Map) (names, reasons []string) {
	names, reasons = make([]string, len(ids)), make([]string, len(ids))
	bySymbol := indexBy(ids, func(id string) string {
		if symbol, _, ok := cutEntrez(id); ok {
			return symbol
		}
		return ""
	})
	for i, id := range ids {
		symbol, _, paired := cutEntrez(id)
		switch {
		case id == "" || id == "NA" || id == "---":
			reasons[i] = "no id"
		case strings.HasSuffix(id, "_PAR_Y"):
			reasons[i] = "the copy on chromosome Y of a gene that is counted on X"
		case m != nil:
			names[i], reasons[i] = m.symbol(id)
		case paired && bySymbol[symbol] < 0:
			names[i] = id
		default:
			names[i] = plainName(id)
		}
	}
	return names, reasons
}

// spoiltNames warns of names that a spreadsheet or R has rewritten.
func spoiltNames(names []string) (warnings []string) {
	var dates, serials, dotted []string
	numeric := 0
	for _, name := range names {
		switch {
		case isDigits(name):
			numeric++
			if day, _ := strconv.Atoi(name); day > 36500 && day < 50000 { // the years 2000 to 2036 in a workbook
				serials = append(serials, name)
			}
		case strings.HasPrefix(name, "hsa.miR.") || strings.HasPrefix(name, "hsa.mir."):
			dotted = append(dotted, name)
		case strings.ContainsAny(name, "-./ ") && (name[0] <= '9' || len(name) == 6) && excelDate.MatchString(name):
			dates = append(dates, name)
		}
	}
	if numeric == len(serials) && 2*numeric < len(names) {
		dates = append(dates, serials...)
	}
	if len(dates) > 0 {
		warnings = append(warnings, fmt.Sprintf("a spreadsheet seems to have turned %s into dates (%s), which will not match their genes in other studies; use the original download, or retype them",
			words.Count(len(dates), "gene symbol"), text.ShowSome(slices.Compact(dates))))
	}
	if len(dotted) > 0 {
		warnings = append(warnings, fmt.Sprintf("names such as %s have R's dots for dashes and will not match the usual spelling in other studies; export with check.names = FALSE", text.Show(dotted[0])))
	}
	return warnings
}

// Describe says what a feature's id looks like: "a probe", "a symbol" and so on.
func Describe(featureID string) string {
	_, _, paired := cutEntrez(featureID)
	_, isBarcode := parseBarcode(featureID)
	switch {
	case isBarcode || strings.HasPrefix(featureID, "GSM") && isDigits(featureID[3:]):
		return "a sample"
	case ensembl.MatchString(featureID):
		return "an Ensembl id"
	case isDigits(featureID):
		return "an Entrez id"
	case paired:
		return "a symbol with its Entrez id"
	case probe.MatchString(featureID):
		return "a probe"
	case strings.HasPrefix(featureID, "MIMAT"), strings.HasPrefix(featureID, "MI0"):
		return "a miRBase accession"
	case microRNA.MatchString(featureID):
		return "a miRNA name"
	case len(featureID) > 3 && slices.Contains([]string{"NM_", "NR_", "XM_", "XR_"}, featureID[:3]):
		return "a RefSeq id"
	case excelDate.MatchString(featureID):
		return "a date"
	}
	return "a symbol"
}

// Lookup returns for each id of a gene list its index among names, which come from
// ChooseFeatures, or -1. It tries the exact id, the id without its Entrez id or
// Ensembl version, and R's dots for punctuation, the last only where unambiguous.
func Lookup(wanted, names []string) []int {
	found := matchExactly(wanted, names)
	plain := make([]string, len(wanted))
	for i, id := range wanted {
		plain[i] = plainName(id)
	}
	for i, j := range matchExactly(plain, names) {
		if found[i] < 0 {
			found[i] = j
		}
	}
	matchBy(found, wanted, names, true, asRName)
	return found
}
