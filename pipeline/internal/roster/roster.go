// Package roster lets a saved model recognise the patients that trained it, without naming or describing them.
//
// A roster has two lists, each sorted on its own so that neither leads to the other. One has a hash of each id.
// The other has each patient's parities: for each of some groups of four features, whether the patient's four
// values stand in an even or an odd order. No log, rounding or normalisation of whole samples reorders them, and
// a parity says nothing of which of two features is the higher, since half of the even orders have either.
package roster

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/pick"
)

// Roster is one cohort's patients, as seen through some features of one assay.
type Roster struct {
	Cohort, Assay string
	Groups        []Group
	Parities      []Bits // one for each patient, sorted
	Tags          []Tag  // one for each id, sorted
}

// Patients are samples with their ids and values.
type Patients struct {
	IDs     [][]string // by sample: its own id, and its patient's
	Columns []int      // the features of Values, among the assay's; ascending
	Values  *mat.Dense // samples × features, logged but not centred, with NaN for a gap; nil without features
}

func (p Patients) row(i int) []float64 {
	if p.Values == nil {
		return nil
	}
	return p.Values.RawRowView(i)
}

// New lists patients, whose columns must be the [Features] of the groups.
func New(cohort, assay string, groups []Group, p Patients) Roster {
	r := Roster{Cohort: cohort, Assay: assay, Groups: groups, Parities: make([]Bits, len(p.IDs))}
	located := p.locate(groups)
	parallel.Ranges(len(p.IDs), samplesTogether, func(from, to int) {
		for i := from; i < to; i++ {
			r.Parities[i] = paritiesOf(p.row(i), located).odd
		}
	})
	for i, sketch := range p.sketches(pick.All(len(p.IDs)), p.Columns) {
		for _, hash := range pick.Distinct(pick.Each(p.IDs[i], hashOf)) {
			r.Tags = append(r.Tags, Tag{Hash: hash, Sketch: sketch})
		}
	}
	slices.SortFunc(r.Parities, func(a, b Bits) int { return slices.Compare(a[:], b[:]) })
	slices.SortFunc(r.Tags, func(a, b Tag) int { return cmp.Or(a.compare(b.Hash), cmp.Compare(a.Sketch, b.Sketch)) })
	return r
}

// samplesTogether is how many samples a thread takes at a time.
const samplesTogether = 64

// Finding is what the rosters say of one sample.
type Finding struct {
	Cohort   string // that it was in; empty if it is new
	ByValues bool   // and not only by its id
	Namesake bool   // it is new, although a patient in a roster has its id
}

// Search looks for each sample in the rosters of its assays, by its values and then by its ids.
// The patients of each assay are the same samples.
func Search(rosters []Roster, byAssay map[string]Patients, samples int) []Finding {
	findings := make([]Finding, samples)
	rosters = pick.Where(rosters, func(r Roster) bool { return byAssay[r.Assay].IDs != nil })
	for _, match := range matchValues(rosters, byAssay, samples) {
		findings[match.sample] = Finding{Cohort: match.cohort, ByValues: true}
	}
	hashes := map[string][][]Hash{}
	for assay, p := range byAssay {
		hashes[assay] = pick.Each(p.IDs, func(ids []string) []Hash { return pick.Each(ids, hashOf) })
	}
	for _, r := range rosters {
		r.matchIDs(byAssay[r.Assay], hashes[r.Assay], findings)
	}
	return findings
}
