package covariate

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/stats"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// Range sums up the values of a numeric covariate.
type Range struct {
	Count  int     `json:"count"`
	Least  float64 `json:"least"`
	Low    float64 `json:"p10"`
	Median float64 `json:"median"`
	High   float64 `json:"p90"`
	Most   float64 `json:"most"`
}

// RangeOf is the zero Range if there is no number.
func RangeOf(values []study.Value) Range {
	x := slices.DeleteFunc(pick.Each(values, func(v study.Value) float64 { return v.Number }), math.IsNaN)
	if len(x) == 0 {
		return Range{}
	}
	slices.Sort(x)
	return Range{len(x), x[0], stats.Quantile(x, 0.1), stats.Quantile(x, 0.5), stats.Quantile(x, 0.9), x[len(x)-1]}
}

func (r Range) String() string {
	return fmt.Sprintf("%.5g to %.5g, median %.5g", r.Least, r.Most, r.Median)
}

// farFrom reports whether two sets of values look like two units: their middle 80% do not
// overlap, and one is four times the size of the other. A few values must miss the other's whole range.
func (r Range) farFrom(other Range) bool {
	const factor, few = 4, 10
	size := func(r Range) float64 { return max(math.Abs(r.Low), math.Abs(r.High)) }
	switch {
	case r.Count == 0 || other.Count == 0 || size(r) == 0 || size(other) == 0:
		return false
	case r.Count < few || other.Count < few:
		return r.Least > factor*math.Abs(other.Most) && other.Least > 0 || other.Least > factor*math.Abs(r.Most) && r.Least > 0 ||
			r.Most < -factor*math.Abs(other.Most) && other.Least > 0 || other.Most < -factor*math.Abs(r.Most) && r.Least > 0
	}
	return (r.Low > other.High || other.Low > r.High) && max(size(r), size(other)) >= factor*min(size(r), size(other))
}

// unit is one of time. Its length is negative for days counted back to birth, as GDC has them.
type unit struct {
	name   string
	days   float64
	stated bool // by the heading
}

var (
	timeUnits    = []unit{{"days", 1, true}, {"weeks", 7, true}, {"months", 365.25 / 12, true}, {"years", 365.25, true}}
	headingWords = regexp.MustCompile(`\p{Lu}?\p{Ll}+|\p{Lu}+`)
)

func wordsIn(heading string) []string {
	return pick.Each(headingWords.FindAllString(heading, -1), strings.ToLower)
}

// unitOf goes by the heading. An age may also be told by its size: nobody is 1,500 months old.
func unitOf(name, heading string, r Range) unit {
	said := wordsIn(heading)
	u, stated := pick.First(timeUnits, func(u unit) bool { return slices.Contains(said, u.name) })
	isAge := slices.Contains(wordsIn(name), "age") || slices.Contains(said, "age") || slices.Contains(said, "birth")
	switch size := max(math.Abs(r.Least), math.Abs(r.Most)); {
	case stated || !isAge:
	case size > 1500 && size < 125*365.25 && math.Abs(r.Median) > 125:
		u = unit{name: "days", days: 1}
	case size < 125:
		u = unit{name: "years", days: 365.25}
	}
	if isAge && r.Most <= 0 && r.Least < 0 {
		u.days = -u.days
	}
	return u
}

// scale is what a column's numbers look like.
type scale struct {
	who string
	Range
	unit unit
}

func (c Column) scale(name string) scale {
	heading, r := c.Heading, RangeOf(c.Values)
	if c.Divisor != 0 {
		heading = "" // its unit is gone
	}
	return scale{"study " + c.Study, r, unitOf(name, heading, r)}
}

func number(x float64) study.Value {
	return study.Value{Text: strconv.FormatFloat(x, 'g', -1, 64), Number: x}
}

func (c *Column) divide(by float64) {
	for i, v := range c.Values {
		if v.Text != "" {
			c.Values[i] = number(v.Number / by)
		}
	}
}

func (r *Result) reconcileNumbers(name string) error {
	scales := pick.Each(r.Columns, func(c Column) scale { return c.scale(name) })
	var longest scale
	for _, s := range scales {
		if s.Count > 0 && s.unit.days > longest.unit.days {
			longest = s
		}
	}
	for i := range r.Columns {
		scales[i] = r.convert(name, &r.Columns[i], longest)
	}
	for i, c := range r.Columns {
		for j, other := range r.Columns[:i] {
			if err := c.checkCodes(name, codes(other), "study "+other.Study); err != nil && other.Recode == nil {
				return err
			}
			larger, smaller := i, j
			if math.Abs(scales[j].Median) > math.Abs(scales[i].Median) {
				larger, smaller = j, i
			}
			if err := r.compare(name, r.Columns[larger], scales[larger], scales[smaller], r.Columns[smaller].Divisor); err != nil {
				return err
			}
		}
	}
	return nil
}

func codes(c Column) string { return strings.Join(c.levels(), "/") }

// checkCodes asks about 0/1 beside 1/2, where nothing says which 1 is meant.
func (c Column) checkCodes(name, theirs, whose string) error {
	ours := codes(c)
	if c.Recode != nil || min(ours, theirs) != "0/1" || max(ours, theirs) != "1/2" {
		return nil
	}
	return fmt.Errorf("is %s in %s but %s in study %s; say which is which, as in %s.recode: {%s: {%c: %c, %c: %c}}",
		theirs, whose, ours, c.Study, c.Key, name, ours[0], theirs[0], ours[2], theirs[2])
}

// convert puts a column into another's unit where both are known, and returns its scale then.
func (r *Result) convert(name string, c *Column, to scale) scale {
	from := c.scale(name)
	certain := from.unit.stated && to.unit.stated || from.farFrom(to.Range)
	if c.Divisor != 0 || from.Count == 0 || from.unit.days == 0 || to.unit.days == 0 || from.unit.days == to.unit.days || !certain {
		return from
	}
	c.divide(to.unit.days / from.unit.days)
	converted := scale{from.who, RangeOf(c.Values), to.unit}
	r.say("covariate %s is in %s in %s (%s) but in %s in %s, so it was converted to %s (%s); %s.divide: {%s: 1} would leave it",
		name, from.unit.name, from.who, from.Range, to.unit.name, to.who, to.unit.name, converted.Range, c.Key, name)
	return converted
}

// compare asks about a column that lies far from another, unless the user has given either a divisor.
func (r *Result) compare(name string, c Column, ours, theirs scale, theirDivisor float64) error {
	if !ours.farFrom(theirs.Range) || c.Divisor == 1 || theirDivisor == 1 {
		return nil
	}
	finding := fmt.Sprintf("is %s in %s but %s in %s", ours.Range, ours.who, theirs.Range, theirs.who)
	if c.Divisor != 0 || theirDivisor != 0 {
		r.say("covariate %s %s, even after dividing; check the divisor", name, finding)
		return nil
	}
	return fmt.Errorf("%s: is the unit the same? set %s.divide: {%s: N} to divide it by N (12 for months to years), or by 1 if it is right", finding, c.Key, name)
}
