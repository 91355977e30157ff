package clinical

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/io/internal/text"
)

var (
	timeOfDay   = regexp.MustCompile(`(?i)[T :]\d\d?:\d\d(:\d\d(\.\d+)?)? ?([AP]M|Z|UTC|[-+]\d\d:?\d\d)?$`)
	yearLast    = regexp.MustCompile(`^(\d\d?)([-./]) ?(\d\d?)[-./] ?(\d\d|\d{4})$`)
	dateLayouts = []string{"2006-1-2", "2006/1/2", "2006.1.2", "2-Jan-2006", "2-Jan-06", "2 Jan 2006", "2 January 2006", "2Jan2006", "Jan 2, 2006", "January 2, 2006", "Jan 2 2006"}

	startLike   = regexp.MustCompile(`diagnos|^dx|dx$|surg|operat|resect|random|enrol|entry|start|baseline|inclusion|regist`)
	lastContact = regexp.MustCompile(`follow|contact|seen|alive`)
	lastSeen    = regexp.MustCompile(`^(dateof)?last(date)?$|visit|censor|^fu|fu$|^end|enddate|exit`)
	excelOrigin = time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
)

// parseDate gives the days since Excel's day 0, so that dates mix with those that a spreadsheet left as numbers.
func parseDate(cell string, dayFirst bool) (days float64, ok bool) {
	if len(cell) < 6 || len(cell) > 40 || !strings.ContainsAny(cell, "0123456789") {
		return 0, false
	}
	cell = timeOfDay.ReplaceAllString(cell, "")
	layouts := dateLayouts
	if parts := yearLast.FindStringSubmatch(cell); parts != nil {
		if cell = parts[1] + "/" + parts[3] + "/" + parts[4]; dayFirst {
			cell = parts[3] + "/" + parts[1] + "/" + parts[4]
		}
		layouts = []string{"1/2/2006", "1/2/06"}
	}
	for _, layout := range layouts {
		if date, err := time.Parse(layout, cell); err == nil {
			return float64(date.Unix()-excelOrigin.Unix()) / (24 * 60 * 60), true
		}
	}
	return 0, false
}

// day is parseDate for a cell of v. Under a heading that says "date" it also takes 20140502 and Excel's 41761.
func (v *variable) day(cell string, dayFirst bool) (float64, bool) {
	if number, err := strconv.Atoi(cell); err == nil && number > 0 && strings.Contains(v.key, "date") {
		if len(cell) == len("20140502") {
			return parseDate(cell[:4]+"-"+cell[4:6]+"-"+cell[6:], dayFirst)
		}
		return float64(number), number > 20_000 && number < 80_000 // 1954 to 2119
	}
	return parseDate(cell, dayFirst)
}

func (v *variable) holdsDates() bool {
	return v.mostly(func(cell string) bool {
		_, ok := v.day(cell, true)
		if !ok {
			_, ok = v.day(cell, false)
		}
		return ok
	})
}

// datesLike returns the columns of dates whose names match, but for those of a recurrence or the like.
func (s *sheet) datesLike(pattern *regexp.Regexp) []*variable {
	return pick.Where(s.variables, func(v *variable) bool {
		return pattern.MatchString(v.key) && !otherEndpoint.MatchString(v.key) && v.holdsDates()
	})
}

// endDates returns the date of death and that of the last contact, or one date for both, if the names leave no choice.
func (s *sheet) endDates() []*variable {
	deaths, visits := s.datesLike(deathLike), s.datesLike(lastContact)
	if visits == nil {
		visits = s.datesLike(lastSeen)
	}
	if len(deaths) > 1 || len(visits) != 1 {
		return nil
	}
	return pick.Distinct(append(deaths, visits...))
}

// chooseStart returns nil if the times are durations.
func (s *sheet) chooseStart(opt Options, times []*variable) (*variable, error) {
	if opt.Start != "" {
		return s.named(opt.Start, asStart)
	}
	dates, ok := pick.First(times, (*variable).holdsDates)
	if !ok {
		return nil, nil
	}
	starts := slices.DeleteFunc(s.datesLike(startLike), func(v *variable) bool { return slices.Contains(times, v) })
	if len(starts) != 1 {
		return nil, s.headerError("%s holds dates, so from which date is survival counted? set start: to one of %s, or time: to a column of durations", text.Show(dates.name), s.candidates(asStart))
	}
	return starts[0], nil
}

// readDates reads columns of dates. Whether the day or the month comes first is judged from them all.
func (t *Table) readDates(s *sheet, variables []*variable) (map[*variable][]float64, error) {
	order := t.Detected.Dates
	if order != "" && order != "dmy" && order != "mdy" {
		return nil, text.Errorf(s.Name, 0, "dates: %s is not known; write dmy or mdy", text.Show(order))
	}
	var doubt error
	for _, v := range variables {
		for i, cell := range v.cells {
			dayFirst, dmy := v.day(cell, true)
			monthFirst, mdy := v.day(cell, false)
			switch {
			case order != "":
			case dmy && !mdy:
				order = "dmy"
			case mdy && !dmy:
				order = "mdy"
			case dayFirst != monthFirst && doubt == nil:
				doubt = s.cellError(v, i, fmt.Errorf("does %s have the day or the month first? set dates: dmy or dates: mdy", text.Show(cell)))
			}
		}
	}
	if t.Detected.Dates = order; order == "" && doubt != nil {
		return nil, doubt
	}
	days := map[*variable][]float64{}
	for _, v := range variables {
		days[v] = make([]float64, len(v.cells))
		for i, cell := range v.cells {
			var ok bool
			if days[v][i], ok = v.day(cell, order == "dmy"); text.IsMissingNumber(cell) {
				days[v][i] = math.NaN()
			} else if !ok {
				return nil, s.cellError(v, i, fmt.Errorf("%s is not a whole date written like the others; write it as 2015-03-24, or NA if it is missing", text.Show(cell)))
			}
		}
	}
	return days, nil
}
