package risk

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/pick"
)

// FoldCount is the number of folds in every cross-validation.
const FoldCount = 5

// Folds shares the rows among up to count folds, stratified by cohort and status. It goes by the samples'
// ids, so the files' order does not matter, and twins and the copies of a resampled patient stay together.
func (p *Pool) Folds(rows []int, count, repeat int) [][]int {
	sorted := slices.SortedFunc(slices.Values(rows), func(a, b int) int {
		return cmp.Or(p.foldStratum(a)-p.foldStratum(b), strings.Compare(p.ids[a], p.ids[b]))
	})
	patients := pick.Groups(sorted, p.patientOf)
	random := rand.New(rand.NewPCG(p.Seed, uint64(repeat)))
	random.Shuffle(len(patients), func(i, j int) { patients[i], patients[j] = patients[j], patients[i] })
	slices.SortStableFunc(patients, func(a, b []int) int { return p.foldStratum(a[0]) - p.foldStratum(b[0]) })

	folds := make([][]int, min(count, len(patients)))
	for i, samples := range patients {
		folds[i%count] = append(folds[i%count], samples...)
	}
	for _, fold := range folds {
		slices.Sort(fold)
	}
	return folds
}

// foldStratum numbers each cohort's events, and then its censorings.
func (p *Pool) foldStratum(row int) int {
	if p.Y.Event[row] {
		return 2 * p.Y.Stratum[row]
	}
	return 2*p.Y.Stratum[row] + 1
}

// patientKey is the same for all the rows of one patient.
type patientKey struct {
	id, twin string
	stratum  int
}

func (p *Pool) patientOf(row int) patientKey {
	if p.twins[row] != "" {
		return patientKey{twin: p.twins[row]}
	}
	return patientKey{id: p.ids[row], stratum: p.foldStratum(row)}
}
