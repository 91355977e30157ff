package clinical

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/io/internal/text"
)

var (
	sampleNames  = strings.Fields("sample sampleid samplename samplebarcode samplesubmitterid specimenid icgcspecimenid icgcsampleid geoaccession")
	patientNames = strings.Fields(`bcrpatientbarcode casesubmitterid submitterid patientid patient patientbarcode patientidentifier patientnumber patientno patientcode
		targetusi icgcdonorid donorid subjectid subject usubjid participantid participant individualid individual caseid case donor`)
	idNames = strings.Fields(`sample sampleid samplename bcrpatientbarcode casesubmitterid submitterid patientid patient
		barcode geoaccession id subjectid subject caseid case indexlevel0 targetusi icgcdonorid cggaid`)
)

// chooseIDs finds the column that names the records, and a second one if the table has both samples and patients.
func (t *Table) chooseIDs(s *sheet, c *columns, opt Options) (err error) {
	if opt.ID != "" {
		if c.id, err = s.named(opt.ID, asID); err != nil {
			return err
		}
	} else if c.id = s.chooseID(opt.Samples, *c); c.id == nil {
		return s.headerError("no column holds the patients' ids; add one, or set id: to one of %s", s.candidates(asID))
	}
	t.Detected.ID = c.id.name
	var patient *variable
	switch {
	case opt.Patient == "none":
		return nil
	case opt.Patient != "":
		if patient, err = s.named(opt.Patient, asPatient); err != nil {
			return err
		}
		if _, i := c.id.owners(patient); i >= 0 {
			return s.cellError(patient, i, fmt.Errorf("sample %s belongs to another patient above; correct one, or check id: and patient", text.Show(c.id.cells[i])))
		}
	case c.id.mostly(isBarcode):
		return nil
	case slices.Contains(patientNames, c.id.key):
		patient = c.id
	default:
		if patient = s.findPatients(*c); patient == nil {
			return nil
		}
	}
	sample := c.id
	if patient == c.id {
		if sample, _ = pick.First(s.withKeys(sampleNames), func(v *variable) bool { return v.belongsTo(patient) }); sample == nil {
			sample = c.id
		}
	}
	if c.sample, c.patient = sample, patient; sample != patient {
		t.Detected.Patient = patient.name
	}
	t.warnOfFewPatients(*c)
	return nil
}

// belongsTo reports whether patient could name the patients of these samples. A column called "case"
// or "donor" may instead put them in a few groups, and one called "sample" may only count within a patient.
func (v *variable) belongsTo(patient *variable) bool {
	owner, shared := v.owners(patient)
	patients := len(pick.Distinct(slices.Collect(maps.Values(owner))))
	return shared < 0 && len(owner) > 0 && len(owner) <= mostSamples*patients && (patients > 3 || len(owner) <= 6 && !patient.looksLikeStatus())
}

// owners maps samples to patients. shared is the first record whose sample has a second patient, or -1.
func (v *variable) owners(patient *variable) (owner map[string]string, shared int) {
	owner = map[string]string{}
	for i, sample := range v.cells {
		who := patient.cells[i]
		if text.IsMissing(sample) || text.IsMissing(who) {
			continue
		}
		if earlier, seen := owner[sample]; seen && earlier != who {
			return owner, i
		}
		owner[sample] = who
	}
	return owner, -1
}

// chooseID takes the column that matches the most samples. A tie, or no match, goes
// to a usual name, then to the first column, unless that has only a few values.
func (s *sheet) chooseID(samples []string, c columns) *variable {
	var candidates []*variable
	if !s.variables[0].across {
		candidates = s.withKeys(idNames)
	}
	if first := s.variables[0]; len(s.variables) > 1 && first.key == "" && text.IsNumber(first.cells[0]) && text.IsWord(s.variables[1].cells[0]) {
		candidates = append(candidates, s.variables[1]) // after R's or pandas' row numbers
	}
	for _, v := range s.variables {
		if v == s.variables[0] || text.IsWord(v.cells[0]) || text.IsWord(v.cells[len(v.cells)-1]) {
			candidates = append(candidates, v)
		}
	}
	candidates = slices.DeleteFunc(candidates, func(v *variable) bool {
		return v.isEmpty() || c.event != nil && (v == c.start || v.sameName(c.event) || slices.ContainsFunc(c.times, v.sameName))
	})
	if len(candidates) == 0 {
		return nil
	}
	best, most := candidates[max(0, slices.IndexFunc(candidates, func(v *variable) bool { return !v.holdsGroups() }))], 0
	for _, v := range candidates {
		if most >= min(len(samples), len(v.cells)) {
			break
		}
		if n := pick.Found(ident.MatchSamples(samples, pick.Each(v.cells, patientOf))); n > most {
			best, most = v, n
		}
	}
	return best
}

// origins lists each sample once. Besides the column of samples, any other that holds the study's
// ids counts, as when a table gives a patient's mRNA and miRNA arrays side by side.
func (s *sheet) origins(c columns, samples []string) (origins []ident.Origin) {
	patient := c.patient
	if patient == nil {
		patient = c.id
	}
	unseen := map[string]bool{}
	for _, id := range samples {
		unseen[id] = text.IsWord(id) && !isBarcode(id)
	}
	for _, id := range slices.Concat(c.id.cells, patient.cells) {
		delete(unseen, id)
	}
	kinds, listed := s.kinds(), map[string]bool{}
	for _, v := range append([]*variable{c.sample}, s.variables...) {
		if v == nil || v == patient || v != c.sample && !(slices.ContainsFunc(v.cells, func(id string) bool { return unseen[id] }) && v.belongsTo(patient)) {
			continue
		}
		for i, id := range v.cells {
			if !listed[id] && !text.IsMissing(id) && !lacksID(patient.cells[i]) && (patient == c.id || !text.IsMissing(patient.cells[i])) {
				listed[id], origins = true, append(origins, ident.Origin{Sample: id, Patient: patient.cells[i], Kind: kinds[i]})
			}
		}
	}
	ofEachKind := pick.Each(pick.Groups(origins, func(o ident.Origin) string { return o.Kind }), func(alike []ident.Origin) ident.Origin { return alike[0] })
	if len(ident.ChooseAcross(ofEachKind)[0].Keep) == 0 { // a study of normal tissue alone
		for i := range origins {
			origins[i].Kind = ""
		}
	}
	if c.sample == c.patient && !slices.ContainsFunc(c.id.cells, hasSampleType) {
		origins = append(origins, s.normalsAmongTumours(c.id)...)
	}
	return origins
}

// hasSampleType is true of a barcode that goes on past the patient, and so says itself what kind of sample it is.
func hasSampleType(id string) bool { return len(text.Key(id)) > len(text.Key(patientOf(id))) }

func lacksID(cell string) bool { return cell == "" || cell == "NA" || cell == "--" }

func isBarcode(id string) bool {
	_, ok := ident.Patient(id)
	return ok
}

func patientOf(id string) string { return ident.Origin{Sample: id}.Who() }
