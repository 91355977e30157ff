package duplicates

import (
	"math"
	"regexp"

	"github.com/integrate/integrate/internal/pick"
)

// registered matches the ids that one registry gives out for all studies: TCGA's and TARGET's patients,
// CPTAC's and ICGC's, and the samples of GEO, the read archives and BioSample.
var registered = regexp.MustCompile(`^(TCGA-\w\w-\w{4}|TARGET-\d\d-\w{6}|C3[LN]-\d{5}|` +
	`(GSM|[SED]R[RSX]|SAM(N|EA|D))\d{4,}|DO\d{5,})$`)

// Any other id, such as 1 or S1, is shared by accident unless the data of its two cohorts say otherwise.
const (
	fewestAlike  = 3 // pairs that have both one id and matching values
	fewestDeaths = 5 // that agree, and are most of the deaths under shared ids; strangers' seldom do
)

// ByID returns the pairs of samples in two cohorts that one id shows to be one patient's,
// but for those that were found by their values. Their similarity is NaN.
func ByID(cohorts []Cohort, found []Pair) (pairs []Pair) {
	isFound := map[[2]Sample]bool{}
	for _, pair := range found {
		isFound[[2]Sample{pair.A, pair.B}] = true
	}
	for _, shared := range pick.Groups(namesakes(cohorts), namesake.cohorts) {
		idsHold := idsMeanPatients(cohorts, shared, isFound)
		for _, n := range shared {
			key := [2]Sample{n.A, n.B}
			if !isFound[key] && (idsHold || registered.MatchString(n.id)) {
				isFound[key] = true
				pairs = append(pairs, n.Pair)
			}
		}
	}
	return pairs
}

// namesake is two samples of different cohorts that go by one id.
type namesake struct {
	Pair
	id string
}

func (n namesake) cohorts() couple { return couple{n.A.Cohort, n.B.Cohort} }

// namesakes lists every two samples that share their own id or that of their patient, once for each.
func namesakes(cohorts []Cohort) (all []namesake) {
	bearers := map[string][]Sample{}
	for c, cohort := range cohorts {
		for i, sample := range cohort.Samples {
			ids := []string{sample}
			if cohort.Patients != nil && cohort.Patients[i] != sample {
				ids = append(ids, cohort.Patients[i])
			}
			b := Sample{Cohort: c, Index: i}
			for _, id := range ids {
				for _, a := range bearers[id] {
					if a.Cohort != c {
						all = append(all, namesake{Pair: samePatient(cohorts, a, b), id: id})
					}
				}
				bearers[id] = append(bearers[id], b)
			}
		}
	}
	return all
}

func samePatient(cohorts []Cohort, a, b Sample) Pair {
	return Pair{
		A: a, B: b, Similarity: math.NaN(), Likely: true,
		Outcomes:   compareOutcomes(cohorts[a.Cohort], cohorts[b.Cohort], a.Index, b.Index),
		Covariates: compareCovariates(cohorts[a.Cohort], cohorts[b.Cohort], a.Index, b.Index),
	}
}

// idsMeanPatients weighs the evidence that two cohorts number their patients in one way.
func idsMeanPatients(cohorts []Cohort, shared []namesake, isFound map[[2]Sample]bool) bool {
	var alike, deaths, agreeing int
	for _, pair := range pick.Groups(shared, func(n namesake) [2]Sample { return [2]Sample{n.A, n.B} }) {
		n := pair[0]
		if isFound[[2]Sample{n.A, n.B}] {
			alike++
		}
		if n.Outcomes != Unknown && (cohorts[n.A.Cohort].Died[n.A.Index] || cohorts[n.B.Cohort].Died[n.B.Index]) {
			deaths++
			if n.Outcomes == Agree {
				agreeing++
			}
		}
	}
	return alike >= fewestAlike || agreeing >= fewestDeaths && 2*agreeing > deaths
}
