package clinical

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/io/internal/text"
)

const overallSurvival = "OS"

var (
	abbreviations = strings.Fields("OS DSS CSS BCSS PFI PFS DFI DFS RFS RFI DRFS EFS MFS DMFS TTP TTR")

	// What may stand beside an abbreviation in a name that says nothing else, as in PFI.time or e_dmfs.
	plainAffix = regexp.MustCompile(
		`^(t|e|x|time|status|event|ind|indicator|cens|censor|cnsr|in|days?|weeks?|months?|years?)*$`)
)

// phrase is an endpoint in words. One that names only the event, such as "relapse", suits several endpoints.
type phrase struct {
	pattern  *regexp.Regexp
	endpoint string
	exact    bool
}

// The first match decides.
var endpointPhrases = []phrase{
	{pattern: regexp.MustCompile(`overallsurv`), endpoint: overallSurvival, exact: true},
	{pattern: regexp.MustCompile(`(disease|cancer|cause)specific`), endpoint: "DSS", exact: true},
	{pattern: regexp.MustCompile(`progressionfreeint`), endpoint: "PFI", exact: true},
	{pattern: regexp.MustCompile(`progressionfree`), endpoint: "PFS", exact: true},
	{pattern: regexp.MustCompile(`diseasefreeint`), endpoint: "DFI", exact: true},
	{pattern: regexp.MustCompile(`diseasefree`), endpoint: "DFS", exact: true},
	{pattern: regexp.MustCompile(`(relapse|recurrence)free`), endpoint: "RFS", exact: true},
	{pattern: regexp.MustCompile(`eventfree`), endpoint: "EFS", exact: true},
	{pattern: regexp.MustCompile(`distant.*metasta`), endpoint: "DMFS"},
	{pattern: regexp.MustCompile(`metasta`), endpoint: "MFS"},
	{pattern: regexp.MustCompile(`recur|relaps`), endpoint: "RFS"},
	{pattern: regexp.MustCompile(`progress`), endpoint: "PFS"},
	{pattern: regexp.MustCompile(`vital|dea[dt]|died|deceas|alive`), endpoint: overallSurvival},
}

// abbreviated spells an endpoint as the user gave it, such as "pfi" or "overall survival", in the one way.
func abbreviated(endpoint string) string {
	key := text.Key(norm.NFKC.String(endpoint))
	for _, said := range endpointPhrases {
		if said.exact && said.pattern.MatchString(key) {
			return said.endpoint
		}
	}
	return strings.ToUpper(key)
}

// endpoint is the one that a column's name tells, or empty. exact is false if the name tells only the kind of event.
func (v *variable) endpoint() (name string, exact bool) {
	if name, found := pick.First(abbreviations, v.mentions); found {
		return name, true
	}
	stem := v.stem()
	said, _ := pick.First(endpointPhrases, func(p phrase) bool { return p.pattern.MatchString(stem) })
	return said.endpoint, said.exact
}

// mentions reports whether an endpoint's abbreviation is a word of the column's name.
func (v *variable) mentions(endpoint string) bool {
	heading, _ := splitLegend(v.heading)
	return v.isPlainly(endpoint) || slices.Contains(wordsOf(heading), strings.ToLower(endpoint))
}

// isPlainly reports whether the column's name holds the abbreviation, and otherwise only what kind of column it is.
func (v *variable) isPlainly(endpoint string) bool {
	before, after, found := strings.Cut(v.stem(), text.Key(endpoint))
	// A single letter must stand apart, or "tos" and "dose" would be endpoints.
	joined := len(wordsOf(v.heading)) == 1 && (len(before) == 1 || len(after) == 1)
	return found && !joined && plainAffix.MatchString(before) && plainAffix.MatchString(after)
}

// endsInDeath is true of the endpoints whose time is that of death or of the last visit.
func endsInDeath(endpoint string) bool {
	return slices.Contains([]string{overallSurvival, "DSS", "CSS", "BCSS"}, endpoint)
}

// nameEndpointColumns fills in the time and the status of an endpoint other than overall survival.
func (s *sheet) nameEndpointColumns(opt Options) (Options, error) {
	wanted := abbreviated(opt.Endpoint)
	if wanted == "" || wanted == overallSurvival || opt.Time != "" && opt.Event != "" {
		return opt, nil
	}
	own := pick.Where(s.variables, func(v *variable) bool {
		name, _ := v.endpoint()
		return (name == wanted || v.mentions(wanted)) && !v.isEmpty() && v.name != opt.Time && v.name != opt.Event
	})
	statuses := pick.Where(own, func(v *variable) bool { return v.looksLikeStatus() && unitInName(v.heading) == "" })
	times := pick.Where(own, func(v *variable) bool { return !slices.Contains(statuses, v) && !v.mostly(isBareWord) })
	opt.Time = cmp.Or(opt.Time, soleName(times, wanted))
	opt.Event = cmp.Or(opt.Event, soleName(statuses, wanted))
	if opt.Time != "" && opt.Event != "" {
		return opt, nil
	}
	others := ""
	if stated := slices.DeleteFunc(s.endpoints(), func(name string) bool { return name == wanted }); len(stated) > 0 {
		others = "; or set endpoint: to " + strings.Join(stated, " or ")
	}
	return opt, s.headerError("which columns are the time and the status of endpoint %s? "+
		"set time: and event: among %s%s", wanted, s.candidates(asTime), others)
}

func isBareWord(cell string) bool { return !strings.ContainsAny(cell, "0123456789") }

// soleName is that of the column that is plainly the endpoint's, or else of the only one. It is empty in doubt.
func soleName(candidates []*variable, endpoint string) string {
	if v, found := pick.First(candidates, func(v *variable) bool { return v.isPlainly(endpoint) }); found {
		return v.name
	}
	if len(candidates) > 0 && !slices.ContainsFunc(candidates, candidates[0].differsFrom) {
		return candidates[0].name
	}
	return ""
}

func (v *variable) differsFrom(other *variable) bool { return !slices.Equal(v.cells, other.cells) }

// endpoints lists those that the table's columns name exactly.
func (s *sheet) endpoints() (names []string) {
	for _, v := range s.variables {
		if name, exact := v.endpoint(); exact && !v.isEmpty() {
			names = append(names, name)
		}
	}
	return pick.Distinct(names)
}

// settleEndpoint names the endpoint of the chosen columns, and warns if they do not fit each other or the given one.
func (t *Table) settleEndpoint(s *sheet, c columns) string {
	ofTime, timeIsExact := c.times[0].endpoint()
	ofStatus, statusIsExact := c.event.endpoint()
	if t.Detected.EventValue == "" && ofStatus == "" && ofTime == "" && c.event.mostly(tellsOfLife) {
		ofStatus = overallSurvival
	}
	// Overall and disease-specific survival share their times.
	sameKind := endsInDeath(ofTime) == endsInDeath(ofStatus)
	bothExact := timeIsExact && statusIsExact
	if ofTime != "" && ofStatus != "" && ofTime != ofStatus && (!sameKind || bothExact && !endsInDeath(ofTime)) {
		t.warn("the time %s and the status %s are of different endpoints, %s and %s; "+
			"set time: and event: to the columns of one",
			text.Show(c.timeName()), text.Show(c.event.name), ofTime, ofStatus)
	}
	found := cmp.Or(ofStatus, ofTime)
	if sameKind && timeIsExact && !statusIsExact {
		found = ofTime
	}
	given := abbreviated(t.Detected.Endpoint)
	// Papers call one outcome RFS, DFS or PFS, so the user may rename it, unless the table itself tells the two apart.
	otherKind := slices.Contains(abbreviations, given) && endsInDeath(given) != endsInDeath(found)
	if found != "" && found != given && (otherKind || statusIsExact && slices.Contains(s.endpoints(), given)) {
		t.warn("endpoint: is %s, but %s and %s are of %s; remove time: and event:, or correct endpoint",
			given, text.Show(c.timeName()), text.Show(c.event.name), found)
		return found
	}
	return cmp.Or(given, found)
}

// tellsOfLife is true of a status such as "alive" or "1:DECEASED".
func tellsOfLife(cell string) bool {
	if _, label, labelled := cutLabel(cell); labelled {
		cell = label
	}
	return slices.Contains([]string{"alive", "living", "dead", "deceased", "died"}, text.Key(cell))
}
