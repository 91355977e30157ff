package ident

import (
	"cmp"
	"regexp"
	"strings"
)

// Origin says where a sample comes from, as a sample sheet or a clinical table has it.
type Origin struct {
	Sample  string
	Patient string // empty if no file says
	Kind    string // in the file's words, such as "Primary Tumor" or "Xenograft"; empty if no file says
}

// Who names the sample's patient: by its barcode, else by Patient, else by the sample's own id.
func (o Origin) Who() string {
	inSample, _ := Patient(o.Sample)
	inPatient, _ := Patient(o.Patient)
	return cmp.Or(inSample, inPatient, o.Patient, o.Sample)
}

// tissue is a kind of sample, the most wanted first.
type tissue int

const (
	primary tissue = iota
	unstated
	recurrence
	metastasis
	cultured
	normal // never kept, nor is a control
	control
)

var (
	// Words may be run together, as in "adjacentnormal" and "SolidTissueNormal".
	normalWords = regexp.MustCompile(
		`(\b|adj|adjacent|tissue|matched|paired|blood|derived|solid)normals?(\b|tissue|sample|control|adj)|` +
			`\b(non|para|peri) ?(tumou?r|cancer|carcin|malig|neoplas)|` +
			`\b(adjacent|healthy|germline)(\b|tissue|control|non)`)
	// These mean normal tissue only in a column that tells it from tumours.
	looseNormalWords = regexp.MustCompile(`^(n|nat|control)$`)
	tumourWords      = regexp.MustCompile(
		`tumou?r|cancer|carcin|malig|neoplas|oma\b|leuka?emia|primary|metasta|^(t|case)$`)
)

// The first match decides: "normal, adjacent to primary" and "xenograft of primary" are not primary.
var tissueWords = []struct {
	pattern *regexp.Regexp
	tissue  tissue
}{
	{regexp.MustCompile(`\bnormal ?(breast )?like`), unstated}, // a subtype of breast tumours
	{normalWords, normal},
	{looseNormalWords, normal},
	{regexp.MustCompile(`xenograft|\bpdx\b|cell ?line|organoid|cancer model|cultur`), cultured},
	{regexp.MustCompile(`\b(non|not|no|without|with) ?(metasta|recur|relaps)`), unstated},
	{regexp.MustCompile(`metasta|^mets?$`), metastasis},
	{regexp.MustCompile(`recur|relaps|secondary|new primary|progression|\bpost ?(treat|therap|chemo)`), recurrence},
	{regexp.MustCompile(`primary|diagnos|initial|baseline|\bpre ?(treat|therap|chemo)`), primary},
}

var asSpaces = strings.NewReplacer("_", " ", "-", " ", ".", " ")

// NormalKinds picks those that mean normal tissue among the distinct values of a column.
// It picks none if the column has nothing else, and "control" or "N" only beside a word for a tumour.
func NormalKinds(kinds []string) (normals []string) {
	var loose []string
	var hasTumour, hasOther bool
	for _, kind := range kinds {
		spelt := asSpaces.Replace(strings.ToLower(kind))
		switch {
		case kind == "":
		case tissueOf(kind) != normal:
			hasOther = true
			hasTumour = hasTumour || NamesTumour(kind)
		case looseNormalWords.MatchString(spelt):
			loose = append(loose, kind)
		default:
			normals = append(normals, kind)
		}
	}
	switch {
	case !hasOther:
		return nil
	case hasTumour:
		return append(normals, loose...)
	}
	return normals
}

// NamesTumour reports whether a kind of sample is, in so many words, a tumour.
func NamesTumour(kind string) bool {
	return tumourWords.MatchString(asSpaces.Replace(strings.ToLower(kind))) && tissueOf(kind) != normal
}

func tissueOf(kind string) tissue {
	if kind == "" {
		return unstated
	}
	kind = asSpaces.Replace(strings.ToLower(kind))
	for _, words := range tissueWords {
		if words.pattern.MatchString(kind) {
			return words.tissue
		}
	}
	return unstated
}
