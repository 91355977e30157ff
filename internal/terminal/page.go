// Package terminal lays out text for a person at a terminal.
package terminal

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

const pageWidth = 96

// Page is text for a terminal: headings, with sentences and tables indented below them.
type Page struct{ text strings.Builder }

func (p *Page) String() string { return p.text.String() }

// Heading starts a section.
func (p *Page) Heading(format string, args ...any) {
	if p.text.Len() > 0 {
		p.text.WriteByte('\n')
	}
	fmt.Fprintf(&p.text, format+"\n", args...)
}

// Gap leaves an empty line.
func (p *Page) Gap() { p.text.WriteByte('\n') }

// Sentences writes each on lines of its own, wrapped with a hanging indent.
func (p *Page) Sentences(sentences ...string) { p.wrap(" ", sentences) }

// Details is Sentences one level further in.
func (p *Page) Details(sentences ...string) { p.wrap("     ", sentences) }

func (p *Page) wrap(indent string, sentences []string) {
	for _, sentence := range sentences {
		line := indent
		for word := range strings.FieldsSeq(sentence) {
			if utf8.RuneCountInString(line+word) >= pageWidth && line != indent {
				fmt.Fprintln(&p.text, line)
				line = indent + "  "
			}
			line += " " + word
		}
		fmt.Fprintln(&p.text, line)
	}
}

// Table aligns the first column left and the others right.
func (p *Page) Table(rows [][]string) {
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for j, cell := range row {
			widths[j] = max(widths[j], utf8.RuneCountInString(cell))
		}
	}
	for _, row := range rows {
		fmt.Fprintf(&p.text, "  %-*s", widths[0], row[0])
		for j, cell := range row[1:] {
			fmt.Fprintf(&p.text, "   %*s", widths[j+1], cell)
		}
		p.text.WriteByte('\n')
	}
}
