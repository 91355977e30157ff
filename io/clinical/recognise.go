package clinical

import (
	"regexp"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/io/internal/text"
)

// Names as nameKey reduces them, the preferred first. Only overall survival is recognised.
var (
	timeNames = strings.Fields(`ostime osdays osmonths osyears ostimedays ostimemonths ostimeyears os overallsurvival
		overallsurvivaltime overallsurvivaldays overallsurvivalmonths overallsurvivalyears
		time timedays timemonths timeyears survivaltime survtime survivaldays survivalmonths survivalyears
		survivaltimedays survivaltimemonths survivaltimeyears timetoevent futime followuptime followupdays followupmonths followupyears
		survival days months years`)
	eventNames = strings.Fields(`osstatus osevent osind os overallsurvivalstatus overallsurvivalevent
		event status vitalstatus donorvitalstatus survivalstatus fustat death dead died deceased censored censor oscensor isdead alive isalive`)

	// Where the dead and the living have a column each, as in GDC, TCGA's BCR tables and ICGC.
	deathNames    = strings.Fields("daystodeath deathdaysto " + icgcTime)
	followUpNames = strings.Fields("daystolastfollowup daystofollowup lastcontactdaysto daystolastcontact donorintervaloflastfollowup")

	otherEndpoint = regexp.MustCompile(`^(pf[si]|df[si]|d?rfs|dss|b?css|efs|d?mfs|tt[pr])|recur|relapse|progress|metasta|free|specific`)
)

// icgcTime is given for the dead, and in some projects for the living too.
const icgcTime = "donorsurvivaltime"

// columns are the variables that say who had which outcome.
type columns struct {
	id              *variable
	sample, patient *variable // nil unless the table has both; one of them is id

	event  *variable
	times  []*variable // one for everyone; or one for the dead, then those for the living
	living []*variable // those that give a censored patient's time
	start  *variable   // nil if the times are durations

	namedByUser bool // the times were
	endpoint    string
}

func (c columns) timeName() string { return strings.Join(namesOf(c.times), "|") }

// overall reports whether any death is an event, as far as the names tell.
func (c columns) overall() bool {
	if c.endpoint != "" && c.endpoint != overallSurvival {
		return false
	}
	return !otherEndpoint.MatchString(c.times[0].stem()) && !otherEndpoint.MatchString(c.event.stem())
}

var remarks = text.Set("in of or any all cause dead alive yes no y n")

// stem is the key without a unit, a legend or a remark such as "(dead or alive)".
func (v *variable) stem() string {
	heading, _ := splitLegend(v.heading)
	telling := func(word string) bool { return !remarks[word] && unitWords[word] == "" }
	if at := strings.IndexAny(heading, "(["); at > 0 && !slices.ContainsFunc(wordsOf(heading[at:]), telling) {
		heading = heading[:at]
	}
	key := nameKey(heading)
	if words := wordsOf(heading); len(words) > 1 && len(words[len(words)-1]) > 1 && unitWords[words[len(words)-1]] != "" {
		key = strings.TrimSuffix(strings.TrimSuffix(key, words[len(words)-1]), "in")
	}
	return key
}

// recognised returns the variables that have one of the names and any value: by their keys, then by their stems.
func (s *sheet) recognised(names []string) []*variable {
	found, stems := s.withKeys(names), pick.Each(s.variables, (*variable).stem)
	for _, name := range names {
		for j, v := range s.variables {
			if stems[j] == name && !slices.Contains(names, v.key) {
				found = append(found, v)
			}
		}
	}
	return slices.DeleteFunc(found, (*variable).isEmpty)
}

func (t *Table) chooseOutcomes(s *sheet, opt Options) (c columns, err error) {
	if opt, err = s.nameEndpointColumns(opt); err != nil {
		return c, err
	}
	if opt.Time == "" && otherEndpoint.MatchString(nameKey(opt.Event)) || opt.Event == "" && otherEndpoint.MatchString(nameKey(opt.Time)) {
		missing := asTime
		if opt.Event == "" {
			missing = asEvent
		}
		return c, s.headerError("%s is not overall survival; set endpoint:, or both time: and event:, the %s among %s", text.Show(opt.Time+opt.Event), missing.configKey, s.candidates(missing))
	}
	c.namedByUser = opt.Time != ""
	if c.times, err = s.chooseTimes(opt); err != nil {
		return c, err
	}
	if c.event, err = s.chooseEvent(opt, c.times); err != nil {
		return c, err
	}
	if err = t.findEventInTimes(s, &c); err != nil {
		return c, err
	}
	if c.living = c.times; len(c.times) > 1 && c.times[0].key != icgcTime {
		c.living = c.times[1:]
	}
	t.Detected.Time, t.Detected.Event = c.timeName(), c.event.name
	c.endpoint = t.settleEndpoint(s, c)
	t.Detected.Endpoint = c.endpoint
	if c.start, err = s.chooseStart(opt, c.times); c.start != nil {
		t.Detected.Start = c.start.name
	}
	return c, err
}

func (s *sheet) chooseTimes(opt Options) ([]*variable, error) {
	if opt.Time != "" {
		names := []string{opt.Time}
		if !slices.Contains(namesOf(s.variables), opt.Time) {
			names = strings.Split(opt.Time, "|")
		}
		times := make([]*variable, len(names))
		for i, name := range names {
			var err error
			if times[i], err = s.named(strings.TrimSpace(name), asTime); err != nil {
				return nil, err
			}
		}
		return times, nil
	}
	pair := s.deathAndFollowUp()
	for _, v := range s.recognised(timeNames) {
		// Xena's OS is the status and its _OS the time.
		if v.name != opt.Event && (!v.hasEitherRole() || !v.looksLikeStatus()) && (pair == nil || slices.Contains(timeNames, v.key)) {
			return []*variable{v}, s.checkSingle(v, v.sameName, asTime)
		}
	}
	if pair != nil {
		return pair, nil
	}
	if ends := s.endDates(); ends != nil {
		return ends, nil
	}
	if s.first("daystofollowup") != nil && len(s.recognised(eventNames)) == 0 {
		return nil, s.headerError("this is a table of follow-up visits, which does not say who died; set path: to the clinical.tsv that came with it, and follow_up: to this file")
	}
	return nil, unrecognised{s.headerError("which column is the survival time? set time: (and event:, unit:) to one of %s, "+
		"or to \"DEATH|FOLLOW-UP\" if the dead and the living have one each", s.candidates(asTime))}
}

// deathAndFollowUp returns a portal's column of days to death and then those of follow-up, or nil.
func (s *sheet) deathAndFollowUp() []*variable {
	deaths := s.withKeys(deathNames)
	if len(deaths) == 0 {
		return nil
	}
	times := deaths[:1:1]
	for _, v := range s.withKeys(followUpNames) {
		if !slices.ContainsFunc(times[1:], func(other *variable) bool { return other.key == v.key || &other.cells[0] == &v.cells[0] }) {
			times = append(times, v)
		}
	}
	return times
}

func (v *variable) hasEitherRole() bool {
	stem := v.stem()
	return (stem == "os" || stem == "overallsurvival" || stem == "survival") && unitInName(v.heading) == ""
}

// chooseEvent returns nil if no name is recognised.
func (s *sheet) chooseEvent(opt Options, times []*variable) (*variable, error) {
	if opt.Event != "" {
		return s.named(opt.Event, asEvent)
	}
	names := eventNames
	toDeath := slices.Contains(deathNames, times[0].key)
	if toDeath {
		names = append([]string{"vitalstatus"}, names...)
	}
	found := pick.Where(s.recognised(names), func(v *variable) bool {
		return !slices.Contains(times, v) && (!v.hasEitherRole() || v.looksLikeStatus()) && (slices.Contains(names, v.key) || unitInName(v.heading) == "")
	})
	if len(found) == 0 {
		return nil, nil
	}
	best := found[max(0, slices.IndexFunc(found, (*variable).looksLikeStatus))]
	settled := strings.HasPrefix(best.key, "os") || strings.HasPrefix(best.key, "overall") || toDeath && best.key == "vitalstatus"
	for _, rival := range found {
		if !settled && best.contradicts(rival) {
			return nil, s.headerError("is the status in %s or in %s? they differ; set event: to one", text.Show(best.name), text.Show(rival.name))
		}
	}
	return best, s.checkSingle(best, best.sameName, asEvent)
}

func (v *variable) contradicts(other *variable) bool {
	ours, theirs := newCoding(v, true), newCoding(other, true)
	for i, cell := range v.cells {
		if a, b := ours.read(cell), theirs.read(other.cells[i]); a != unknown && b != unknown && a != b {
			return true
		}
	}
	return false
}
