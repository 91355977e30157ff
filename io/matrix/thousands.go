package matrix

import (
	"bytes"
	"cmp"
	"iter"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/internal/text"
)

// grouped matches a whole number with its thousands marked. With one mark, it could be a decimal.
var grouped = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}((\.\d{3})+|(,\d{3})+)$`)

// isUndecided reports whether the first values leave it open what a later 1.160 means: they
// prove no decimal mark and are counts below 1000, or such numbers among those.
func isUndecided(style text.Style, cells iter.Seq[string]) bool {
	if style.Proven {
		return false
	}
	marked, counts := false, false
	for cell := range cells {
		whole, err := strconv.Atoi(cell)
		if whole >= 1000 {
			return false
		}
		marked, counts = marked || err != nil && strings.ContainsAny(cell, ".,"), counts || whole != 0
	}
	return counts || !marked
}

// doubt gathers the cells such as 1.160 and 1,160, which are held as thousands until the whole file has been seen.
type doubt struct {
	places    []int  // among the values
	first     string // the first such cell
	line      int    // of that
	mixed     bool   // both marks occur
	thousands bool   // a cell such as 1.160.000 shows that its mark groups
	decimal   bool   // a cell such as 1.5 shows that its mark does not
}

// parse is style.ParseRaw for the value at the given place.
func (d *doubt) parse(style text.Style, raw []byte, place, line int) (float64, error) {
	if !bytes.ContainsAny(raw, ".,") {
		return style.ParseRaw(raw)
	}
	cell := text.Clean(raw)
	if !grouped.MatchString(cell) {
		value, err := style.Parse(cell)
		d.decimal = d.decimal || !math.IsNaN(value)
		return value, err
	}
	d.join(doubt{places: []int{place}, first: cell, line: line, thousands: strings.Count(cell, ".")+strings.Count(cell, ",") > 1}, 0)
	return strconv.ParseFloat(strings.ReplaceAll(strings.ReplaceAll(cell, ".", ""), ",", ""), 64)
}

// join adds later doubts, whose places count from offset.
func (d *doubt) join(later doubt, offset int) {
	for _, place := range later.places {
		d.places = append(d.places, offset+place)
	}
	d.first, d.line = cmp.Or(d.first, later.first), cmp.Or(d.line, later.line)
	d.mixed = d.mixed || later.mixed || later.first != "" && strings.Contains(d.first, ".") != strings.Contains(later.first, ".")
	d.thousands, d.decimal = d.thousands || later.thousands, d.decimal || later.decimal
}

// settle decides what the doubtful cells are. They are thousands where all others are whole, many of
// them in the hundreds and none above; decimals where nothing speaks for thousands; and else refused.
func (r *reading) settle(d doubt, values []float64, style text.Style) error {
	const manyHundreds = 10
	if len(d.places) == 0 {
		return nil
	}
	hundreds, large := 0, 0
	for _, value := range values {
		if size := math.Abs(value); size >= 1000 {
			large++
		} else if size >= 100 {
			hundreds++
		}
	}
	against := d.decimal || large > len(d.places)
	_, asDecimal := style.Parse(d.first)
	switch {
	case d.mixed:
	case !against && (d.thousands || hundreds >= manyHundreds):
		r.warn("read %s such as %s as thousands, since all others are whole and below 1000; if they are decimals, set decimal: point or decimal: comma",
			words.Count(len(d.places), "value"), text.Show(d.first))
		return nil
	case asDecimal == nil && !d.thousands && (against || hundreds == 0):
		for _, place := range d.places {
			values[place] /= 1000 // correctly rounded, like the reading of a decimal
		}
		return nil
	}
	return text.Errorf(r.name, d.line, "%w", text.Ambiguous(d.first))
}
