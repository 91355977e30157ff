package reference

import (
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/cache"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/pipeline/internal/duplicates"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// withoutOverlap gives the rows of each reference whose patients are in none of the user's studies. Barcodes are
// compared first, so that the search by values sees the same patients as if those had been removed by hand.
func withoutOverlap(references, own []*study.Study, store *cache.Store) (kept [][]int, err error) {
	kept = withoutBarcodes(references, own)
	mainAssays := pick.Distinct(pick.Each(own, func(s *study.Study) string { return s.Main().Assay }))
	for _, assay := range mainAssays {
		alike, err := alikeByValues(assay, references, kept, own, store)
		if err != nil {
			return nil, err
		}
		for i, rows := range alike {
			kept[i] = pick.Without(kept[i], pick.Union(rows))
		}
	}
	return kept, nil
}

// withoutBarcodes also keeps a patient who is in several references only in the first.
// Other ids prove nothing, since any study may have a "patient_001".
func withoutBarcodes(references, own []*study.Study) (kept [][]int) {
	seen := map[string]bool{}
	for _, s := range own {
		for row := range s.Samples {
			seen[barcode(s, row)] = true
		}
	}
	for _, s := range references {
		var rows []int
		for row := range s.Samples {
			patient := barcode(s, row)
			if patient == "" || !seen[patient] {
				rows = append(rows, row)
			}
			seen[patient] = true
		}
		kept = append(kept, rows)
	}
	return kept
}

// barcode is that of a sample's patient, or empty.
func barcode(s *study.Study, row int) string {
	for _, id := range []string{s.Samples[row], s.Patients[row]} {
		if patient, isBarcode := ident.Patient(id); isBarcode {
			return patient
		}
	}
	return ""
}

// alikeByValues gives the rows of each reference that seem, in one assay, to be a patient of the user's.
func alikeByValues(
	assay string, references []*study.Study, kept [][]int, own []*study.Study, store *cache.Store,
) ([][]int, error) {
	var searched []profiles
	for _, s := range own {
		searched = append(searched, newProfiles(s, assay, pick.All(len(s.Samples))))
	}
	for i, s := range references {
		searched = append(searched, newProfiles(s, assay, kept[i]))
	}
	key := cache.NewKey("overlap", len(own), pick.Each(searched, func(p profiles) cache.Key { return p.fingerprint }))
	alike, _, _, err := cache.Fetch(store, key, func() ([][]int, []float64, error) {
		pairs, err := duplicates.Find(pick.Each(searched, func(p profiles) duplicates.Cohort { return p.Cohort }))
		alike := make([][]int, len(references))
		for _, pair := range pairs {
			if i := pair.B.Cohort - len(own); pair.A.Cohort < len(own) && i >= 0 {
				alike[i] = append(alike[i], searched[pair.B.Cohort].rows[pair.B.Index])
			}
		}
		return alike, nil, err
	})
	return alike, err
}

// profiles are the samples of a study that measured one assay, as the search for duplicates reads them.
type profiles struct {
	duplicates.Cohort
	rows        []int
	fingerprint cache.Key
}

func newProfiles(s *study.Study, assay string, rows []int) profiles {
	m := s.Matrix(assay)
	if m == nil {
		return profiles{}
	}
	p := profiles{rows: pick.Where(rows, func(row int) bool { return m.Position[row] >= 0 })}
	p.Samples = pick.At(s.Samples, p.rows)
	p.Features = m.Features
	for _, record := range pick.At(s.Records, p.rows) {
		days, _ := record.Outcome()
		p.Days = append(p.Days, days)
		p.Died = append(p.Died, record.Event)
	}
	positions := pick.At(m.Position, p.rows)
	p.Gather = func(samples, features []int) (*mat.Dense, error) {
		return m.Gather(pick.At(positions, samples), pick.Each(features, func(j int) int { return max(j, 0) }))
	}
	p.fingerprint = cache.NewKey(m.Fingerprint(), strings.Join(m.Features, "\n"), p.rows, positions, p.Days, p.Died)
	return p
}
