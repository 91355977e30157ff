package clinical

import (
	"regexp"
	"slices"
	"strings"

	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/io/internal/text"
)

// Names as nameKey reduces them, the preferred first. Only overall survival is recognised.
var (
	idNames = strings.Fields(`sample sampleid samplename bcrpatientbarcode casesubmitterid submitterid patientid patient
		barcode geoaccession id subjectid subject caseid case indexlevel0`)
	timeNames = strings.Fields(`ostime osdays osmonths osyears ostimedays ostimemonths ostimeyears os overallsurvival
		overallsurvivaltime overallsurvivaldays overallsurvivalmonths overallsurvivalyears
		time timedays timemonths timeyears survivaltime survtime survivaldays survivalmonths survivalyears
		survivaltimedays survivaltimemonths survivaltimeyears timetoevent futime followuptime followupdays followupmonths followupyears
		survival days months years`)
	eventNames = strings.Fields(`osstatus osevent osind os overallsurvivalstatus overallsurvivalevent
		event status vitalstatus survivalstatus fustat death dead died deceased censored censor`)
	followUpNames = strings.Fields("daystolastfollowup daystofollowup")

	outcomeLike   = regexp.MustCompile(`^os|time|surv|status|event|death|dead|follow|month|cens`)
	otherEndpoint = regexp.MustCompile(`^(pf[si]|df[si]|rfs|dss|efs|dmfs|ttp)|recur|relapse|progress|free|specific`)
)

const deathDay = "daystodeath"

// columns are the variables that give the outcome.
type columns struct {
	id, event *variable
	times     []*variable // one for everyone; or one for the dead, then those for the living
}

func (c columns) timeName() string {
	var names []string
	for _, v := range c.times {
		names = append(names, v.name)
	}
	return strings.Join(names, "|")
}

func (s *sheet) chooseColumns(opt Options) (c columns, err error) {
	if len(s.variables) == 0 || len(s.variables[0].cells) == 0 {
		return c, s.headerError("there are no patients below the header; check the file, or download it again")
	}
	if opt.NoOutcomes {
		return s.withID(c, opt)
	}
	if opt.Time == "" && otherEndpoint.MatchString(nameKey(opt.Event)) || opt.Event == "" && otherEndpoint.MatchString(nameKey(opt.Time)) {
		return c, s.headerError("%s is not overall survival, the only outcome that is recognised; set both time: and event:, among %s", text.Show(opt.Time+opt.Event), s.names())
	}
	if c.times, err = s.chooseTimes(opt); err != nil {
		return c, err
	}
	if c.event, err = s.chooseEvent(opt, c.times); err != nil {
		return c, err
	}
	if slices.Contains(c.times, c.event) {
		return c, s.headerError("%s cannot be both the time and the status; set time: and event: to different columns", text.Show(c.event.name))
	}
	return s.withID(c, opt)
}

func (s *sheet) withID(c columns, opt Options) (_ columns, err error) {
	if opt.ID != "" {
		c.id, err = s.named(opt.ID, "id")
		return c, err
	}
	if c.id = s.chooseID(opt.Samples, c); c.id == nil {
		return c, s.headerError("no column holds the patients' ids; add one, or set id: to one of %s", s.names())
	}
	return c, nil
}

func (s *sheet) chooseTimes(opt Options) ([]*variable, error) {
	if opt.Time != "" {
		names := []string{opt.Time}
		if !slices.ContainsFunc(s.variables, func(v *variable) bool { return v.name == opt.Time }) {
			names = strings.Split(opt.Time, "|")
		}
		times := make([]*variable, len(names))
		for i, name := range names {
			var err error
			if times[i], err = s.named(strings.TrimSpace(name), "time"); err != nil {
				return nil, err
			}
		}
		return times, nil
	}
	for _, key := range timeNames {
		for _, v := range s.variables {
			// Xena's OS is the status and its _OS the time.
			if v.key == key && v.name != opt.Event && !v.isEmpty() && (!eitherRole(key) || !v.looksLikeStatus()) {
				return []*variable{v}, s.checkSingle(v, v.sameName, "time")
			}
		}
	}
	var times []*variable
	for _, key := range append([]string{deathDay}, followUpNames...) {
		i := slices.IndexFunc(s.variables, func(v *variable) bool { return v.key == key })
		if i >= 0 && (key == deathDay || len(times) > 0) {
			times = append(times, s.variables[i])
		}
	}
	if times == nil {
		return nil, s.headerError("which column is the survival time? set time: (and event:, unit:) to one of %s", s.names())
	}
	return times, nil
}

func eitherRole(key string) bool { return key == "os" || key == "overallsurvival" || key == "survival" }

func (v *variable) sameName(other *variable) bool { return other.name == v.name }

// looksLikeStatus reports whether most values could be a status.
func (v *variable) looksLikeStatus() bool {
	balance := 0
	for _, cell := range v.cells {
		if _, ok := parseStatus(cell); ok || cell == "2" {
			balance++
		} else if !text.IsMissing(cell) {
			balance--
		}
	}
	return balance > 0
}

func (s *sheet) chooseEvent(opt Options, times []*variable) (*variable, error) {
	if opt.Event != "" {
		return s.named(opt.Event, "event")
	}
	keys := eventNames
	if times[0].key == deathDay {
		keys = append([]string{"vitalstatus"}, keys...)
	}
	var found []*variable
	for _, key := range keys {
		for _, v := range s.variables {
			if v.key == key && !slices.Contains(times, v) && !v.isEmpty() && (!eitherRole(key) || v.looksLikeStatus()) {
				found = append(found, v)
			}
		}
	}
	if len(found) == 0 {
		return nil, s.headerError("which column says who had the event? set event: to one of %s", s.names())
	}
	best := found[max(0, slices.IndexFunc(found, (*variable).looksLikeStatus))]
	settled := strings.HasPrefix(best.key, "os") || strings.HasPrefix(best.key, "overall") || times[0].key == deathDay && best.key == "vitalstatus"
	for _, rival := range found {
		if !settled && !strings.HasPrefix(rival.key, "censor") && best.contradicts(rival) {
			return nil, s.headerError("is the status in %s or in %s? they differ; set event: to one", text.Show(best.name), text.Show(rival.name))
		}
	}
	return best, s.checkSingle(best, best.sameName, "event")
}

func (v *variable) contradicts(other *variable) bool {
	for i, cell := range v.cells {
		ours, known := parseStatus(cell)
		if theirs, alsoKnown := parseStatus(other.cells[i]); known && alsoKnown && ours != theirs {
			return true
		}
	}
	return false
}

// chooseID takes the column that matches the most samples. A tie, or no match, goes
// to a usual name, then to the first column.
func (s *sheet) chooseID(samples []string, c columns) *variable {
	var candidates []*variable
	for _, key := range idNames {
		if v := s.first(key); v != nil && !s.variables[0].across {
			candidates = append(candidates, v)
		}
	}
	if first := s.variables[0]; len(s.variables) > 1 && first.key == "" && text.IsNumber(first.cells[0]) && text.IsWord(s.variables[1].cells[0]) {
		candidates = append(candidates, s.variables[1]) // after R's or pandas' row numbers
	}
	for _, v := range s.variables {
		if v == s.variables[0] || text.IsWord(v.cells[0]) || text.IsWord(v.cells[len(v.cells)-1]) {
			candidates = append(candidates, v)
		}
	}
	candidates = slices.DeleteFunc(candidates, func(v *variable) bool { return v == c.event || slices.Contains(c.times, v) || v.isEmpty() })
	if len(candidates) == 0 {
		return nil
	}
	best, most := candidates[0], 0
	for _, v := range candidates {
		if most >= min(len(samples), len(v.cells)) {
			break
		}
		if n := countMatches(samples, v.cells); n > most {
			best, most = v, n
		}
	}
	return best
}

func countMatches(samples, cells []string) (n int) {
	ids := make([]string, len(cells))
	for i, cell := range cells {
		ids[i] = patientOf(cell)
	}
	for _, j := range ident.MatchSamples(samples, ids) {
		if j >= 0 {
			n++
		}
	}
	return n
}

func patientOf(id string) string {
	if barcode, ok := ident.Patient(id); ok {
		return barcode
	}
	return id
}
