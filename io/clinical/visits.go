package clinical

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/io/internal/text"
)

// visits holds what each record says, before a patient's records are merged.
type visits struct {
	columns
	sheet    *sheet
	statuses []status
	days     map[*variable][]float64 // NaN if missing
}

// outcome is what several records say together.
type outcome struct {
	status status
	days   float64
	clash  *clash // nil if they can all be true
}

// clash is two records that cannot both be true, and the variable that shows it.
type clash struct {
	*variable
	first, second int
}

// outcomeOf gives an entry its patient's outcome, or its own if the patient's samples
// disagree. It gives the reason if there is no usable one.
func (v visits) outcomeOf(e entry, whole outcome) (o outcome, reason string, err error) {
	o = whole
	if whole.clash != nil && len(e.own) < len(e.records) {
		o = v.merge(e.own)
	}
	bySample := pick.Groups(e.own, func(i int) string { return v.id.cells[i] })
	if c := v.disagreement(bySample); c != nil {
		return outcome{}, fmt.Sprintf("the patient's samples disagree on %s (%s and %s)", c.name, v.sheet.place(c.variable, c.first), v.sheet.place(c.variable, c.second)), nil
	}
	switch c := o.clash; {
	case c != nil:
		return o, "", v.sheet.cellError(c.variable, c.second, fmt.Errorf("%s is repeated, with %s here but %s at %s; correct or delete one, or set id: to a column that tells them apart",
			text.Show(v.id.cells[c.second]), v.describe(c, c.second), v.describe(c, c.first), v.sheet.place(c.variable, c.first)))
	case o.status == unknown:
		return o, "no event status", nil
	case math.IsNaN(o.days) || math.IsInf(o.days, 0):
		return o, "no survival time", nil
	case o.days < 0:
		return o, "a negative survival time", nil
	}
	return o, "", nil
}

func (v visits) describe(c *clash, i int) string {
	if c.variable != v.event {
		return text.Show(c.cells[i])
	}
	times := v.living
	if v.statuses[i] == event {
		times = v.times[:1]
	}
	latest := slices.MaxFunc(times, func(a, b *variable) int { return cmp.Compare(v.days[a][i], v.days[b][i]) })
	return text.Show(c.cells[i]) + " at " + text.Show(latest.cells[i])
}

// merge takes the time of the event if there is one, and else the latest follow-up.
func (v visits) merge(records []int) outcome {
	o := outcome{days: math.NaN()}
	for _, i := range records {
		o.status = max(o.status, v.statuses[i])
	}
	if o.status == event {
		o.days, o.clash = v.timeOfEvent(records)
	} else {
		for _, i := range records {
			o.days = later(o.days, v.seen(i))
		}
	}
	if v.start != nil {
		start := math.NaN()
		for _, i := range records {
			start = -later(-start, -v.days[v.start][i])
		}
		o.days -= start
	}
	return o
}

func (v visits) timeOfEvent(records []int) (float64, *clash) {
	days, at := v.days[v.times[0]], -1
	for _, state := range []status{event, unknown} {
		for _, i := range records {
			switch {
			case v.statuses[i] != state || math.IsNaN(days[i]):
			case at < 0:
				at = i
			case days[i] != days[at]:
				return days[at], &clash{v.times[0], at, i}
			}
		}
		if at < 0 {
			continue
		}
		if i, ok := pick.First(records, func(i int) bool { return v.statuses[i] == censored && v.seen(i) > days[at] }); ok {
			return days[at], &clash{v.event, min(at, i), max(at, i)}
		}
		return days[at], nil
	}
	return math.NaN(), nil
}

// seen is the latest time at which a record has its patient alive.
func (v visits) seen(i int) float64 {
	days := math.NaN()
	for _, column := range v.living {
		days = later(days, v.days[column][i])
	}
	return days
}

// disagreement compares the samples under one barcode's patient. They are not visits, so their outcomes must be the same.
func (v visits) disagreement(samples [][]int) *clash {
	if len(samples) < 2 {
		return nil
	}
	outcomes := pick.Each(samples, v.merge)
	withStatus, withTime := -1, -1
	for k, o := range outcomes {
		if o.status != unknown {
			if withStatus >= 0 && o.status != outcomes[withStatus].status {
				return &clash{v.event, samples[withStatus][0], samples[k][0]}
			}
			withStatus = k
		}
		if !math.IsNaN(o.days) && (o.status == event || len(v.times) == 1) {
			if withTime >= 0 && o.days != outcomes[withTime].days {
				return &clash{v.times[0], samples[withTime][0], samples[k][0]}
			}
			withTime = k
		}
	}
	return nil
}

// earliest returns the records of the first visit.
func (v visits) earliest(records []int) []int {
	first := math.NaN()
	for _, i := range records {
		first = -later(-first, -v.seen(i))
	}
	return pick.Where(records, func(i int) bool { return v.seen(i) == first })
}

// later is the greater time, or the one that is not missing.
func later(a, b float64) float64 {
	if cmp.Compare(a, b) < 0 {
		return b
	}
	return a
}
