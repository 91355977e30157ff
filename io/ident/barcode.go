package ident

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"
)

// barcode is a TCGA or TARGET barcode in upper case.
type barcode struct {
	patient string // TCGA-XX-XXXX or TARGET-00-XXXXXX
	code    int    // the sample type; 0 if the barcode stops at the patient
	vial    string
	rest    string // portion, analyte, plate and centre

	analyte, plate string
}

var (
	barcodeForms = []*regexp.Regexp{
		regexp.MustCompile(`^(TCGA)[-._ ]([A-Z0-9]{2})[-._ ]([A-Z0-9]{4})(?:[-._ ](\d\d)([A-Z]?))?([-._ ].*)?$`),
		regexp.MustCompile(`^(TCGA)([A-Z0-9]{2})([A-Z0-9]{4})(?:(\d\d)([A-Z]?)([A-Z0-9]*))?$`),
		regexp.MustCompile(`^(TARGET)[-._ ](\d\d)[-._ ]([A-Z0-9]{6})(?:[-._ ](\d\d)([A-Z]?))?([-._ ].*)?$`),
	}
	aliquot     = regexp.MustCompile(`^\d\d([DGHRTWX]?)([A-Z0-9]{4})?`)
	punctuation = strings.NewReplacer("-", "", ".", "", "_", "", " ", "")
)

func parseBarcode(id string) (barcode, bool) {
	if len(id) < 10 || !strings.EqualFold(id[:4], "TCGA") && !strings.EqualFold(id[:6], "TARGET") {
		return barcode{}, false
	}
	id = strings.ToUpper(id)
	for _, form := range barcodeForms {
		parts := form.FindStringSubmatch(id)
		if parts == nil {
			continue
		}
		b := barcode{patient: strings.Join(parts[1:4], "-"), vial: parts[5], rest: punctuation.Replace(parts[6])}
		b.code, _ = strconv.Atoi(parts[4]) // 0 if absent
		if parts = aliquot.FindStringSubmatch(b.rest); parts != nil {
			b.analyte, b.plate = parts[1], parts[2]
		}
		return b, true
	}
	return barcode{}, false
}

// Patient returns TCGA-XX-XXXX or TARGET-00-XXXXXX if id is such a barcode, of any length, case or punctuation.
func Patient(id string) (barcode string, ok bool) {
	parsed, ok := parseBarcode(id)
	return parsed.patient, ok
}

func (b barcode) tissue() tissue {
	switch code := b.code; {
	case code == 0:
		return unstated
	case code == 1 || code == 3 || code == 9:
		return primary
	case code <= 5 || code >= 40 && code <= 42: // the forties are leukaemia after treatment
		return recurrence
	case code < 10:
		return metastasis
	case code < 20:
		return normal
	}
	return control
}

// compareAliquots is negative if b is to be kept rather than other. Within a vial it follows
// the Broad's Firehose: the better RNA extraction, the later plate, and DNA that was not amplified.
func (b barcode) compareAliquots(other barcode) int {
	return cmp.Or(
		cmp.Compare(b.vial, other.vial),
		cmp.Compare(worseRNA[b.analyte], worseRNA[other.analyte]),
		cmp.Compare(other.plate, b.plate),
		cmp.Compare(amplified[b.analyte], amplified[other.analyte]),
		cmp.Compare(other.rest, b.rest))
}

var (
	worseRNA  = map[string]int{"R": 1, "T": 2} // than H
	amplified = map[string]int{"G": 1, "W": 1, "X": 1}
)
