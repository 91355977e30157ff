package report

import (
	"fmt"
	"html"
	"html/template"
	"strings"

	"github.com/integrate/integrate/internal/chart"
	"github.com/integrate/integrate/internal/words"
)

// table has some columns of text, and then columns of numbers.
type table struct {
	Title       string
	Columns     []string
	TextColumns int
	Rows        []row
	Folded      bool     // closed until the reader opens or prints it
	Data        [][]any  // all rows of a table that the script sorts and searches; Rows are the first few
	Formats     []string // of Data's numeric columns: a number of decimals, or "p" for a p-value; nil for three decimals

	Number  int
	Caption string
}

type row struct {
	cells []cell
	class string
}

// cell is a text with an optional mark before it and a smaller note below.
type cell struct {
	Text, Note string
	Mark       template.HTML
}

// newTable takes the titles of the text columns, and then those of the numeric ones.
func newTable(title string, text []string, numeric ...string) *table {
	t := &table{Title: chart.Printable(title), TextColumns: len(text)}
	for _, column := range append(text[:len(text):len(text)], numeric...) {
		t.Columns = append(t.Columns, chart.Printable(column))
	}
	return t
}

func columns(titles ...string) []string { return titles }

func marked(key chart.Key) cell {
	return cell{Text: chart.Printable(key.Label), Mark: template.HTML(key.Swatch())}
}

// add appends a row of cells, counts and strings. The last of too few spans the remaining columns.
func (t *table) add(values ...any) {
	cells := make([]cell, len(values))
	for i, value := range values {
		switch value := value.(type) {
		case cell:
			cells[i] = value
		case int:
			cells[i].Text = words.Number(value)
		default:
			cells[i].Text = fmt.Sprint(value)
		}
	}
	t.Rows = append(t.Rows, row{cells: cells})
}

// group starts a group of rows under a heading.
func (t *table) group(heading any) {
	t.add(heading)
	t.Rows[len(t.Rows)-1].class = "group"
}

// stressIf sets the latest row in bold.
func (t *table) stressIf(stress bool) {
	if stress {
		t.Rows[len(t.Rows)-1].class = "stress"
	}
}

// Body is the rows as HTML. A template takes some twenty times as long for each cell.
func (t *table) Body() template.HTML {
	var out strings.Builder
	for _, r := range t.Rows {
		if r.class == "" {
			out.WriteString("<tr>")
		} else {
			fmt.Fprintf(&out, `<tr class="%s">`, r.class)
		}
		for i, c := range r.cells {
			switch {
			case i == len(r.cells)-1 && len(r.cells) < len(t.Columns):
				fmt.Fprintf(&out, `<td colspan="%d">`, len(t.Columns)-i)
			case i >= t.TextColumns:
				out.WriteString(`<td class="n">`)
			case len(c.Text) <= 20: // a short name reads badly when broken at a hyphen
				out.WriteString(`<td class="short">`)
			default:
				out.WriteString("<td>")
			}
			out.WriteString(string(c.Mark) + html.EscapeString(chart.Printable(c.Text)))
			if c.Note != "" {
				out.WriteString("<small>" + html.EscapeString(chart.Printable(c.Note)) + "</small>")
			}
			out.WriteString("</td>")
		}
		out.WriteString("</tr>\n")
	}
	return template.HTML(out.String())
}
