package study

import (
	"math"
	"slices"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/ident"
)

// findCopies marks each of the ids whose values equal those under its first occurrence. The values
// of the i-th start at i*step and are stride apart. It returns nil if there is no copy.
func findCopies(ids []string, values []float64, step, stride int) (copies []bool) {
	first := make(map[string]int, len(ids))
	for i, id := range ids {
		original, seen := first[id]
		if !seen {
			first[id] = i
			continue
		}
		same := true
		for k := 0; same && k < len(values)/len(ids); k++ {
			x, y := values[original*step+k*stride], values[i*step+k*stride]
			same = x == y || math.IsNaN(x) && math.IsNaN(y)
		}
		if !same {
			continue
		}
		if copies == nil {
			copies = make([]bool, len(ids))
		}
		copies[i] = true
	}
	return copies
}

// needlessRepeats gives, by position, a reason to set aside each repeated sample that leaves nothing to ask:
// an exact copy, and one that the study's other files do not know, such as a control on every plate.
func (m *Matrix) needlessRepeats() map[int]string {
	samples, _ := m.axes()
	reasons := map[int]string{}
	var copies, strangers []string
	times := map[string]int{}
	for i, id := range samples.IDs {
		if samples.Copies != nil && samples.Copies[i] {
			reasons[i] = "an exact copy of an earlier sample with this id"
			copies = append(copies, id)
		} else {
			times[id]++
		}
	}
	if copies != nil {
		m.warnOfRepeats("the exact copies of samples", copies)
	}
	if len(times) == len(samples.IDs)-len(copies) {
		return reasons
	}
	known := ident.MatchSamples(samples.IDs, m.idsElsewhere)
	if pick.Found(known) == 0 {
		return reasons
	}
	for i, id := range samples.IDs {
		if known[i] < 0 && times[id] > 1 {
			reasons[i] = "repeated, and in no other file of the study, as a control would be"
			strangers = append(strangers, id)
		}
	}
	if strangers != nil {
		m.warnOfRepeats("the repeated samples that no other file of the study has", strangers)
	}
	return reasons
}

func (m *Matrix) warnOfRepeats(what string, ids []string) {
	m.warnings = append(m.warnings, m.Spec.Path+": set aside "+what+": "+words.Some(pick.Distinct(ids)))
}

// noteIDsElsewhere tells each matrix the ids in the study's tables, which are given, and in its other matrices.
func (s *Study) noteIDsElsewhere(inTables []string) {
	for _, m := range s.Matrices {
		m.idsElsewhere = slices.Clip(inTables)
		for _, other := range s.Matrices {
			if samples, _ := other.axes(); other != m {
				m.idsElsewhere = append(m.idsElsewhere, samples.IDs...)
			}
		}
	}
}
