package ident

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// Choice is the samples that one assay keeps.
type Choice struct {
	Keep     []int // indices, in order
	SetAside []Exclusion
	Mixed    []string // patients whose sample here is of another kind than in an earlier assay
}

// ChooseSamples is ChooseAcross for one assay of which only the ids are known, so that all
// but TCGA and TARGET barcodes are kept. An id that is repeated exactly is a *RepeatError.
func ChooseSamples(ids []string) (keep []int, setAside []Exclusion, err error) {
	seen := make(map[string]int, len(ids))
	origins := make([]Origin, len(ids))
	for i, id := range ids {
		if first, ok := seen[id]; ok {
			return nil, nil, &RepeatError{id, first, i}
		}
		seen[id], origins[i].Sample = i, id
	}
	choice := ChooseAcross(origins)[0]
	return choice.Keep, choice.SetAside, nil
}

// ChooseAcross keeps one sample of each patient in each assay of a study. It sets aside
// normal tissue and the controls among barcodes. Of the rest it keeps the sample, or failing that the
// kind of sample, that most assays have; then a primary tumour before one of no stated kind, a
// recurrence and a metastasis; then the first by id. A xenograft or a culture is the last resort.
//
// Among barcodes, "first" is the lowest sample type, the vial that most assays have, the earliest
// vial, analyte H before R before T, the latest plate and the highest portion.
func ChooseAcross(assays ...[]Origin) []Choice {
	candidates := describeSamples(assays)
	choices := make([]Choice, len(assays))
	kinds := map[string]tissue{} // of the first sample kept of each patient
	for a, samples := range candidates {
		best := map[string]int{}
		for i, s := range samples {
			if rival, ok := best[s.who]; s.tissue < normal && (!ok || s.compare(samples[rival]) < 0) {
				best[s.who] = i
			}
		}
		c := &choices[a]
		for i, s := range samples {
			if s.tissue >= normal || best[s.who] != i {
				c.SetAside = append(c.SetAside, Exclusion{"sample", s.Sample, s.whyNot(samples[best[s.who]])})
				continue
			}
			c.Keep = append(c.Keep, i)
			if earlier, ok := kinds[s.who]; ok && s.tissue != unstated && s.tissue != earlier {
				c.Mixed = append(c.Mixed, s.who)
			} else if s.tissue != unstated {
				kinds[s.who] = s.tissue
			}
		}
	}
	return choices
}

// candidate is a sample with all that decides whether it is kept.
type candidate struct {
	Origin
	barcode
	who    string
	tissue tissue
	shared [3]int // the number of assays that have the same sample, kind and vial
}

func describeSamples(assays [][]Origin) [][]candidate {
	type tally struct{ assays, last int }
	tallies := map[likeness]tally{}
	candidates := make([][]candidate, len(assays))
	for a, origins := range assays {
		for _, o := range origins {
			b, _ := parseBarcode(o.Sample)
			s := candidate{Origin: o, barcode: b, who: o.Who(), tissue: b.tissue()}
			if stated := tissueOf(o.Kind); s.tissue < normal && stated != unstated {
				s.tissue = stated
			}
			for _, like := range s.likenesses() {
				if t := tallies[like]; t.assays == 0 || t.last != a {
					tallies[like] = tally{t.assays + 1, a}
				}
			}
			candidates[a] = append(candidates[a], s)
		}
	}
	for _, samples := range candidates {
		for i := range samples {
			for k, like := range samples[i].likenesses() {
				if samples[i].tissue < cultured {
					samples[i].shared[k] = tallies[like].assays
				}
			}
		}
	}
	return candidates
}

// likeness is what two samples of a patient may have in common.
type likeness struct {
	who, sample, vial string
	tissue            tissue
	respect           int
}

func (s candidate) likenesses() [3]likeness {
	sample := fmt.Sprint(s.code)
	if s.patient == "" {
		sample = strings.ToLower(asRName(s.Sample))
	}
	return [3]likeness{{who: s.who, sample: sample}, {who: s.who, tissue: s.tissue, respect: 1}, {who: s.who, sample: sample, vial: s.vial, respect: 2}}
}

// compare is negative if s is to be kept rather than other.
func (s candidate) compare(other candidate) int {
	order := cmp.Or(
		slices.Compare(other.shared[:2], s.shared[:2]),
		cmp.Compare(s.tissue, other.tissue),
		cmp.Compare(s.code, other.code),
		cmp.Compare(other.shared[2], s.shared[2]),
		s.compareAliquots(other.barcode))
	if s.patient != "" {
		return order
	}
	return cmp.Or(order, cmp.Compare(s.Sample, other.Sample))
}

func (s candidate) whyNot(kept candidate) string {
	source := s.Kind
	if s.barcode.tissue() >= normal {
		project, _, _ := strings.Cut(s.patient, "-")
		source = fmt.Sprintf("%s sample type %02d", project, s.code)
	}
	switch {
	case s.tissue == control:
		return "a control or other special sample (" + source + ")"
	case s.tissue == normal:
		return "normal tissue (" + source + ")"
	case kept.tissue > s.tissue:
		return "a further sample of the patient; kept " + kept.Sample + " to pair it with another assay"
	}
	return "a further sample of the patient; kept " + kept.Sample
}
