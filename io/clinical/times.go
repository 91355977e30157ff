package clinical

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/integrate/integrate/io/internal/grid"
	"github.com/integrate/integrate/io/internal/text"
)

var (
	daysIn    = map[string]float64{"days": 1, "weeks": 7, "months": 365.25 / 12, "years": 365.25}
	unitWords = map[string]string{
		"d": "days", "day": "days", "days": "days", "wk": "weeks", "wks": "weeks", "week": "weeks", "weeks": "weeks",
		"m": "months", "mo": "months", "mos": "months", "mon": "months", "mths": "months", "month": "months", "months": "months",
		"y": "years", "yr": "years", "yrs": "years", "year": "years", "years": "years",
	}
	nameWords = regexp.MustCompile(`[A-Z]?[a-z]+|[A-Z]+`)
)

// outcomes holds what each record says, before records are merged.
type outcomes struct {
	statuses []status
	days     [][]float64 // for each time column; NaN if missing
}

func (t *Table) readOutcomes(s *sheet, c columns) (o outcomes, err error) {
	if o.statuses, err = t.readStatuses(s, c.event); err != nil {
		return o, err
	}
	asked := unitWords[text.Key(t.Detected.Unit)]
	if asked == "" && t.Detected.Unit != "" {
		return o, text.Errorf(s.Name, 0, "unit: %s is not known; write days, months or years", text.Show(t.Detected.Unit))
	}
	for k, v := range c.times {
		days, unit, err := t.readDays(s, v, asked)
		if err != nil {
			return o, err
		}
		if o.days = append(o.days, days); k == 0 {
			t.Detected.Unit = unit
		} else if unit != t.Detected.Unit {
			return o, s.headerError("%s is in %s but %s in %s; set time: to columns with one unit", text.Show(c.times[0].name), t.Detected.Unit, text.Show(v.name), unit)
		}
	}
	return o, nil
}

// readDays converts a column of times. A unit beside a value, or in a column of
// units, holds for that record; the unit returned holds for the others.
func (t *Table) readDays(s *sheet, v *variable, asked string) (days []float64, unit string, err error) {
	numbers, units := make([]string, len(v.cells)), make([]string, len(v.cells))
	unitColumn := s.first(v.key+"unit", v.key+"units", strings.TrimSuffix(v.key, "time")+"unit")
	if unitColumn == nil && unitInName(v.name) == "" {
		unitColumn = s.first("timeunit", "unit", "units")
	}
	stated := unitInName(v.name)
	for i, cell := range v.cells {
		if numbers[i], units[i] = cutUnit(cell); units[i] == "" && unitColumn != nil {
			units[i] = unitWords[text.Key(unitColumn.cells[i])]
		}
		stated = cmp.Or(stated, units[i])
	}
	unit = cmp.Or(asked, stated, "days")
	if asked == "" && stated == "" {
		t.warn("nothing gives the unit of %s, so days were assumed; set unit: to days, months or years", text.Show(v.name))
	} else if stated != "" && stated != unit {
		t.warn("unit: is %s, but the file seems to give %s in %s; check it", unit, text.Show(v.name), stated)
	}
	style := s.Style(numbers)
	days = make([]float64, len(numbers))
	for i, cell := range numbers {
		value, err := grid.Finite(style, cell)
		if err != nil {
			return nil, "", s.cellError(v, i, err)
		}
		days[i] = value * daysIn[cmp.Or(units[i], unit)]
	}
	return days, unit, nil
}

// unitInName finds the unit in names such as OS_MONTHS and "survival (yrs)".
func unitInName(name string) string {
	for i, word := range nameWords.FindAllString(name, -1) {
		// A lone letter may be anything, such as the .y of a merge in R.
		if unit := unitWords[strings.ToLower(word)]; unit != "" && (len(word) > 1 || i > 0 && strings.Contains(name, "("+word+")")) {
			return unit
		}
	}
	for _, unit := range []string{"days", "weeks", "months", "years"} {
		if strings.Contains(strings.ToLower(name), unit) {
			return unit
		}
	}
	return ""
}

// cutUnit splits "12.5 months".
func cutUnit(cell string) (number, unit string) {
	last := strings.LastIndexAny(cell, "0123456789")
	if last >= 0 && last < len(cell)-1 {
		if unit = unitWords[strings.ToLower(strings.TrimSpace(cell[last+1:]))]; unit != "" {
			return cell[:last+1], unit
		}
	}
	return cell, ""
}
