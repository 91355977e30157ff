package clinical

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/integrate/integrate/internal/pick"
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
	timedelta = regexp.MustCompile(`^(-?\d+) days? \+?(\d\d):(\d\d):(\d\d(?:\.\d+)?)$`)
)

// readTimes converts the columns of times, and the start if there is one, to days. Missing is NaN.
func (t *Table) readTimes(s *sheet, c columns) (map[*variable][]float64, error) {
	asked := unitWords[text.Key(t.Detected.Unit)]
	if asked == "" && t.Detected.Unit != "" {
		return nil, text.Errorf(s.Name, 0, "unit: %s is not known; write days, months or years", text.Show(t.Detected.Unit))
	}
	variables := pick.Distinct(slices.Concat(c.times, c.living))
	if c.start != nil {
		if variables = append(variables, c.start); slices.ContainsFunc(variables, (*variable).holdsDates) {
			t.Detected.Unit = "days"
			return t.readDates(s, variables)
		}
	}
	days := map[*variable][]float64{}
	for k, v := range variables {
		column, unit, err := t.readDays(s, v, asked)
		if err != nil {
			return nil, err
		}
		if days[v] = column; k == 0 {
			t.Detected.Unit = unit
		} else if unit != t.Detected.Unit {
			return nil, s.headerError("%s is in %s but %s in %s; set time: to columns with one unit", text.Show(c.times[0].name), t.Detected.Unit, text.Show(v.name), unit)
		}
	}
	return days, nil
}

// portalUnit is the unit of a column whose name has none, where its portal documents one.
func (s *sheet) portalUnit(v *variable) string {
	whole := !slices.ContainsFunc(v.cells, func(cell string) bool { return strings.ContainsAny(cell, ".,") })
	if v.key == icgcTime || slices.Contains(followUpNames, v.key) || v.key == "os" && whole && s.first("cggaid") != nil {
		return "days"
	}
	return ""
}

// readDays converts a column of times. A unit beside a value, or in a column of
// units, holds for that record; the unit returned holds for the others.
func (t *Table) readDays(s *sheet, v *variable, asked string) (days []float64, unit string, err error) {
	numbers, units := make([]string, len(v.cells)), make([]string, len(v.cells))
	unitColumn := s.first(v.key+"unit", v.key+"units", strings.TrimSuffix(v.key, "time")+"unit")
	if unitColumn == nil && unitInName(v.heading) == "" {
		unitColumn = s.first("timeunit", "unit", "units")
	}
	stated := cmp.Or(unitInName(v.heading), s.portalUnit(v))
	for i, cell := range v.cells {
		if numbers[i], units[i] = cutUnit(cell); units[i] == "" && unitColumn != nil && i < len(unitColumn.cells) {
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

// cutUnit splits "12.5 months", and "100 days 12:00:00" as pandas writes a duration.
func cutUnit(cell string) (number, unit string) {
	if parts := timedelta.FindStringSubmatch(cell); parts != nil {
		days := 0.0
		for k, perDay := range []float64{1, 24, 24 * 60, 24 * 60 * 60} {
			part, _ := strconv.ParseFloat(parts[k+1], 64) // the pattern admits only numbers
			days += part / perDay
		}
		return strconv.FormatFloat(days, 'f', 8, 64), "days"
	}
	last := strings.LastIndexAny(cell, "0123456789")
	if last >= 0 && last < len(cell)-1 {
		if unit = unitWords[strings.ToLower(strings.TrimSpace(cell[last+1:]))]; unit != "" {
			return cell[:last+1], unit
		}
	}
	return cell, ""
}
