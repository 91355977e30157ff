package survival

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// roundingTolerance is the square root of the machine epsilon, as in R's timefix.
const roundingTolerance = 0x1p-26

// A timeline lists the patients by stratum and then from the latest time to the
// earliest, the censored before the events. Every risk set is therefore a run
// of positions from the start of its stratum.
type timeline struct {
	patients []int // the patient at each position
	strata   []stratum
	events   int
}

// A stratum covers positions start to end-1.
type stratum struct {
	label      int
	start, end int
	moments    []moment // latest first
}

// A moment is one distinct time in a stratum. Its censored patients are at
// positions start to firstEvent-1 and its events at firstEvent to end-1.
type moment struct {
	time                   float64
	start, firstEvent, end int
}

func (m moment) events() int   { return m.end - m.firstEvent }
func (m moment) censored() int { return m.firstEvent - m.start }

func (s stratum) atRisk(m moment) int { return m.end - s.start }

// uncensored returns G, the Kaplan-Meier probability of not yet being censored,
// just before each moment and, as last, after the final one. Patients with an
// event leave the risk set before those censored at the same time.
func (s stratum) uncensored() (before []float64, last float64) {
	before, last = make([]float64, len(s.moments)), 1
	for k, m := range slices.Backward(s.moments) {
		before[k] = last
		if m.censored() > 0 {
			last *= 1 - float64(m.censored())/float64(s.atRisk(m)-m.events())
		}
	}
	return before, last
}

func newTimeline(y Outcomes) (*timeline, error) {
	if err := y.check(); err != nil {
		return nil, err
	}
	line := &timeline{patients: make([]int, len(y.Time))}
	entries := sortedEntries(y)
	for at, e := range entries {
		line.patients[at] = e.patient
		newStratum := at == 0 || e.stratum != entries[at-1].stratum
		if newStratum {
			line.strata = append(line.strata, stratum{label: e.stratum, start: at})
		}
		s := &line.strata[len(line.strata)-1]
		if newStratum || e.time != entries[at-1].time {
			s.moments = append(s.moments, moment{time: e.time, start: at, firstEvent: at})
		}
		m := &s.moments[len(s.moments)-1]
		s.end, m.end = at+1, at+1
		if y.Event[e.patient] {
			line.events++
		} else {
			m.firstEvent++
		}
	}
	return line, nil
}

type entry struct {
	time             float64
	stratum, patient int
}

func sortedEntries(y Outcomes) []entry {
	entries := make([]entry, len(y.Time))
	for i, time := range tieRounded(y.Time) {
		entries[i] = entry{time, y.stratum(i), i}
	}
	slices.SortFunc(entries, func(a, b entry) int {
		switch {
		case a.stratum != b.stratum:
			return cmp.Compare(a.stratum, b.stratum)
		case a.time != b.time:
			return cmp.Compare(b.time, a.time)
		case y.Event[a.patient] == y.Event[b.patient]:
			return cmp.Compare(a.patient, b.patient)
		case y.Event[a.patient]:
			return 1
		}
		return -1
	})
	return entries
}

// tieRounded gives each run of nearly equal times the value of its earliest.
func tieRounded(times []float64) []float64 {
	distinct := slices.Clone(times)
	slices.Sort(distinct)
	distinct = slices.Compact(distinct)
	tolerance := roundingTolerance * max(1, floats.Sum(distinct)/float64(len(distinct)))

	moved := map[float64]float64{}
	earliest := distinct[0]
	for k, time := range distinct[1:] {
		if time-distinct[k] <= tolerance {
			moved[time] = earliest
		} else {
			earliest = time
		}
	}
	tied := slices.Clone(times)
	for i, time := range times {
		if to, ok := moved[time]; ok {
			tied[i] = to
		}
	}
	return tied
}
