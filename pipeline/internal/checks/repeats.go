package checks

import (
	"fmt"
	"math"
	"regexp"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/study"
)

const (
	leastAgreeing = 0.8  // of the samples that repeat a value; a table of one patient's samples has slips too
	mostOfPatient = 6.0  // samples with one value, on average
	chanceOfLuck  = 1e-4 // that unrelated rows agree so well; a table has many columns to try

	// A column that follows the time this closely may be that time in another unit, or another endpoint's.
	mostLikeTime = 0.5
)

// repeatedPatients finds samples that share both their outcome and their value in some column.
// They are probably one patient, who then counts twice, and both trains a model and judges it.
func repeatedPatients(d *Data) (warnings []string) {
	for _, s := range pick.Where(d.Studies, hasOutcomes) {
		known := pick.Where(pick.All(len(s.Records)), func(i int) bool { return s.Records[i].Known })
		records := pick.At(s.Records, known)
		chance := chanceOfSameOutcome(records)
		if chance == 0 || s.Spec.Clinical.Patient == "none" {
			continue
		}
		var best [][]int
		var culprit string
		for _, name := range s.ColumnNames() {
			values, err := s.Column(name)
			if err != nil {
				continue
			}
			if found := samePatients(pick.At(values, known), records, chance); len(found) > len(best) {
				best = found
				culprit = name
			}
		}
		if best != nil {
			samples := pick.Sum(best, func(rows []int) int { return len(rows) })
			warnings = append(warnings, fmt.Sprintf("in study %s, %s seem to be only %s: "+
				"they repeat both their outcome and their %q, as %s do; does that column name the patients? "+
				"set %s.clinical.patient: %[4]q, or patient: none if it does not",
				s.Spec.Name, words.Count(samples, "sample"), words.Count(len(best), "patient"), culprit,
				words.Some(pick.At(s.Samples, pick.At(known, best[0]))), s.Key()))
		}
	}
	return warnings
}

type outcome struct {
	days  float64
	event bool
}

func outcomeOf(r study.Record) outcome { return outcome{days: r.Days, event: r.Event} }

// chanceOfSameOutcome is the share of all pairs of records that have the same time and status.
func chanceOfSameOutcome(records []study.Record) float64 {
	pairs := func(n int) float64 { return float64(n) * float64(n-1) / 2 }
	same := pick.Sum(pick.Groups(records, outcomeOf), func(alike []study.Record) float64 { return pairs(len(alike)) })
	return same / max(1, pairs(len(records)))
}

// samePatients gives the groups of rows with one value and one outcome, if the column's repeats are nearly all such.
func samePatients(values []study.Value, records []study.Record, chance float64) (patients [][]int) {
	present := pick.Where(pick.All(len(values)), func(i int) bool { return values[i].Text != "" })
	groups := pick.Groups(present, func(i int) string { return values[i].Text })
	repeats, agreeing, shared := len(present)-len(groups), 0, map[outcome]bool{}
	for _, rows := range groups {
		outcomes := pick.Distinct(pick.Each(pick.At(records, rows), outcomeOf))
		agreeing += len(rows) - len(outcomes)
		if len(rows) > 1 && len(outcomes) == 1 {
			patients = append(patients, rows)
			shared[outcomes[0]] = true
		}
	}
	switch {
	case patients == nil, float64(agreeing) < leastAgreeing*float64(repeats):
		return nil
	case float64(len(present)) > mostOfPatient*float64(len(groups)), 2*len(present) < len(values):
		return nil
	case math.Pow(chance, float64(len(shared))) > chanceOfLuck:
		return nil
	case followsTime(pick.At(values, present), pick.At(records, present)):
		return nil
	}
	return patients
}

var leadingNumber = regexp.MustCompile(`^\d+(\.\d+)?`)

// followsTime reports whether the values are, or begin with, numbers that go with the time, as in "420" or "14 months".
func followsTime(values []study.Value, records []study.Record) bool {
	var numbers, days []float64
	for i, v := range values {
		if number, err := strconv.ParseFloat(leadingNumber.FindString(v.Label()), 64); err == nil {
			numbers = append(numbers, number)
			days = append(days, records[i].Days)
		}
	}
	return 2*len(numbers) > len(values) && stat.Correlation(numbers, days, nil) > mostLikeTime
}
