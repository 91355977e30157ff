// Package ident matches the ids of samples and of features across files.
package ident

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// Exclusion records something that was set aside, and why.
type Exclusion struct {
	Kind       string // "sample", "feature" or "column"
	ID, Reason string
}

// RepeatError reports a sample id that occurs twice, at these indices.
type RepeatError struct {
	ID            string
	First, Second int
}

func (e *RepeatError) Error() string {
	return fmt.Sprintf("sample %q occurs twice, as number %d and number %d; remove or rename one", e.ID, e.First+1, e.Second+1)
}

// barcode is a TCGA barcode in upper case.
type barcode struct {
	patient string // TCGA-XX-XXXX
	kind    int    // the sample type; 0 if the barcode stops at the patient
	vial    string
	rest    string // portion, plate and centre
}

var (
	punctuated = regexp.MustCompile(`^TCGA[-._ ]([A-Z0-9]{2})[-._ ]([A-Z0-9]{4})(?:[-._ ](\d\d)([A-Z]?))?([-._ ].*)?$`)
	unbroken   = regexp.MustCompile(`^TCGA([A-Z0-9]{2})([A-Z0-9]{4})(?:(\d\d)([A-Z]?)([A-Z0-9]*))?$`)
)

func parseBarcode(id string) (barcode, bool) {
	if len(id) < 10 || !strings.EqualFold(id[:4], "TCGA") {
		return barcode{}, false
	}
	id = strings.ToUpper(id)
	parts := punctuated.FindStringSubmatch(id)
	if parts == nil {
		if parts = unbroken.FindStringSubmatch(id); parts == nil {
			return barcode{}, false
		}
	}
	kind, _ := strconv.Atoi(parts[3]) // 0 if absent
	rest := strings.Map(func(r rune) rune {
		if strings.ContainsRune("-._ ", r) {
			return -1
		}
		return r
	}, parts[5])
	return barcode{"TCGA-" + parts[1] + "-" + parts[2], kind, parts[4], rest}, true
}

// Patient returns TCGA-XX-XXXX if id is a TCGA barcode of any length, case or punctuation.
func Patient(id string) (barcode string, ok bool) {
	parsed, ok := parseBarcode(id)
	return parsed.patient, ok
}

// compare is negative if b is to be kept rather than other.
func (b barcode) compare(other barcode) int {
	rank := func(kind int) int {
		if kind == 1 || kind == 3 || kind == 9 { // the primary tumours
			return kind - 10
		}
		return kind
	}
	return cmp.Or(cmp.Compare(rank(b.kind), rank(other.kind)), cmp.Compare(b.vial, other.vial), cmp.Compare(other.rest, b.rest))
}

// ChooseSamples returns the indices of the samples to keep, in order. Of TCGA
// barcodes it sets aside types 10 and above (normals, controls, cell lines) and keeps
// one to a patient: a primary tumour (01, 03, 09) before other types, then the lowest
// type, the earliest vial, and the highest portion and plate. Other ids are all kept.
// An id that is repeated exactly is a *RepeatError.
func ChooseSamples(ids []string) (keep []int, setAside []Exclusion, err error) {
	seen := make(map[string]int, len(ids))
	barcodes := make([]barcode, len(ids))
	best := map[string]int{}
	for i, id := range ids {
		if first, ok := seen[id]; ok {
			return nil, nil, &RepeatError{id, first, i}
		}
		seen[id] = i
		b, ok := parseBarcode(id)
		if barcodes[i] = b; !ok || b.kind >= 10 {
			continue
		}
		if rival, ok := best[b.patient]; !ok || b.compare(barcodes[rival]) < 0 {
			best[b.patient] = i
		}
	}
	for i, b := range barcodes {
		var reason string
		switch {
		case b.kind >= 20:
			reason = fmt.Sprintf("a control or other special sample (TCGA sample type %02d)", b.kind)
		case b.kind >= 10:
			reason = fmt.Sprintf("normal tissue (TCGA sample type %02d)", b.kind)
		case b.patient != "" && best[b.patient] != i:
			reason = "a further sample of the patient; kept " + ids[best[b.patient]]
		default:
			keep = append(keep, i)
			continue
		}
		setAside = append(setAside, Exclusion{"sample", ids[i], reason})
	}
	return keep, setAside, nil
}

// MatchSamples returns for each id its index in among, or -1. It tries the exact id;
// then a TCGA barcode's aliquot, sample and patient; then the id as R rewrites it
// (dots for punctuation, X before a digit), in any case. An inexact match must be
// the only one possible.
func MatchSamples(ids, among []string) []int {
	found := matchExactly(ids, among)
	for _, part := range []func(barcode) string{
		func(b barcode) string { return fmt.Sprint(b.patient, b.kind, b.vial, "-", b.rest) },
		func(b barcode) string { return fmt.Sprint(b.patient, b.kind) },
		func(b barcode) string { return b.patient },
	} {
		matchBy(found, ids, among, false, func(id string) string {
			if b, ok := parseBarcode(id); ok {
				return part(b)
			}
			return ""
		})
	}
	matchBy(found, ids, among, true, asRName)
	matchBy(found, ids, among, true, func(id string) string { return strings.ToLower(asRName(id)) })
	return found
}

func matchExactly(ids, among []string) []int {
	index := make(map[string]int, len(among))
	for j := len(among) - 1; j >= 0; j-- {
		index[among[j]] = j + 1
	}
	found := make([]int, len(ids))
	for i, id := range ids {
		found[i] = index[id] - 1
	}
	return found
}

// matchBy fills the gaps of found where one entry of among has the id's key.
// With oneToOne, no different id may have that key either.
func matchBy(found []int, ids, among []string, oneToOne bool, key func(string) string) {
	if !slices.Contains(found, -1) {
		return
	}
	theirs := indexBy(among, key)
	var ours map[string]int
	if oneToOne {
		ours = indexBy(ids, key)
	}
	for i, id := range ids {
		if found[i] >= 0 {
			continue
		}
		k := key(id)
		if j, ok := theirs[k]; ok && ours[k] >= 0 {
			found[i] = j
		}
	}
}

// indexBy maps each key that is not empty to its first id, or to -1 if different ids have it.
func indexBy(ids []string, key func(string) string) map[string]int {
	index := make(map[string]int, len(ids))
	for i, id := range ids {
		k := key(id)
		if first, ok := index[k]; !ok {
			index[k] = i
		} else if first >= 0 && ids[first] != id {
			index[k] = -1
		}
	}
	delete(index, "")
	return index
}

// asRName gives an id and the result of R's make.names the same form.
func asRName(id string) string {
	if len(id) > 1 && id[0] == 'X' && !unicode.IsLetter(rune(id[1])) {
		id = id[1:]
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '_' {
			return r
		}
		return '.'
	}, id)
}
