package clinical

import (
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/io/internal/text"
)

// diagnosis is what one row of GDC's clinical table is about.
type diagnosis uint8

const (
	ofTheStudy   diagnosis = iota // the disease for which the patient is in the study, as far as the table says
	laterDisease                  // its recurrence or metastasis
	otherCancer
)

// diagnoses classifies the rows. It is nil if the table does not tell diagnoses apart.
func (s *sheet) diagnoses() []diagnosis {
	isPrimary, class := s.first("diagnosisisprimarydisease"), s.first("classificationoftumor")
	if isPrimary == nil && class == nil {
		return nil
	}
	said := func(v *variable, row int) string {
		if v == nil {
			return ""
		}
		return text.Key(v.cells[row])
	}
	rows := make([]diagnosis, s.records())
	for row := range rows {
		switch flag, kind := said(isPrimary, row), said(class, row); {
		case flag == "true":
		case kind != "primary" && strings.HasSuffix(kind, "primary"): // prior, synchronous or subsequent
			rows[row] = otherCancer
		case flag == "false" || slices.Contains([]string{"recurrence", "metastasis", "progression"}, kind):
			rows[row] = laterDisease
		}
	}
	return rows
}

// ownDiagnosis leaves an entry with the rows that may give a variable's value. The stage of an earlier cancer
// or of a relapse is not the missing stage of this one, while age and sex are the same on every row.
func (e entry) ownDiagnosis(v *variable, rows []diagnosis) entry {
	if rows == nil {
		return e
	}
	isOwn := func(row int) bool { return row < len(rows) && rows[row] == ofTheStudy }
	counts := isOwn
	if !slices.ContainsFunc(e.records, isOwn) && !slices.ContainsFunc(e.own, isOwn) {
		ofDiagnosis := strings.Contains(v.name, "diagnoses") || strings.Contains(v.key, "stage") ||
			strings.Contains(v.key, "grade")
		counts = func(row int) bool { return row < len(rows) && (rows[row] != otherCancer || !ofDiagnosis) }
	}
	e.preferred = pick.Where(e.preferred, counts)
	e.own = pick.Where(e.own, counts)
	e.records = pick.Where(e.records, counts)
	return e
}
