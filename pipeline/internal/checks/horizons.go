package checks

import (
	"fmt"
	"strings"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/study"
)

const (
	// A bare number up to this could be a count of months or years.
	mostMonths = 120
	// Nobody asks about a day before which under this share of the events fall.
	earlyShare = 0.05
)

// earlyHorizons finds horizons that were probably not meant as days. All times become days on being read,
// whatever the unit of the clinical table, and at day 3 every patient is alive and every model perfect.
func earlyHorizons(d *Data) []string {
	if d.Config.Survival == nil {
		return nil
	}
	return EarlyTimes("survival.horizons", d.Config.Survival.Horizons, study.EventDays(d.Design.Modelled().Records()))
}

// EarlyTimes warns of the bare numbers, given under a key or flag, that precede all or nearly all the events.
func EarlyTimes(key string, times []config.Horizon, eventDays []float64) []string {
	var early []string
	earlier := 0
	for _, time := range pick.Where(times, config.Horizon.Bare) {
		count := pick.Count(eventDays, func(day float64) bool { return day <= time.Days() })
		if count == 0 || time.Days() <= mostMonths && float64(count) < earlyShare*float64(len(eventDays)) {
			early = append(early, string(time))
			earlier = count
		}
	}
	if early == nil || eventDays == nil {
		return nil
	}
	events := "no event precedes"
	if earlier > 0 {
		events = "hardly any event precedes"
	}
	with := func(unit string) string { return strings.Join(early, unit+", ") + unit }
	return []string{fmt.Sprintf("%s: a bare number is taken as days, and %s %s %s; for years write %s, for months %s, "+
		"and for days %s", key, events, words.Agree(len(early), "day", "days"), with(""), with("y"), with("m"), with("d"))}
}
