package report

import (
	"bytes"
	"embed"
	"fmt"
	"html"
	"html/template"
	"regexp"
	"strings"
	"sync"

	"gonum.org/v1/plot/vg"

	"github.com/integrate/integrate/internal/chart"
	"github.com/integrate/integrate/internal/filename"
	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/pick"
)

//go:embed assets
var assets embed.FS

var pageTemplate = sync.OnceValues(func() (*template.Template, error) {
	functions := template.FuncMap{
		"style": func() (template.CSS, error) {
			text, err := assets.ReadFile("assets/style.css")
			return template.CSS(text), err
		},
		"script": func() (template.JS, error) {
			text, err := assets.ReadFile("assets/script.js")
			return template.JS(text), err
		},
	}
	return template.New("page.html").Funcs(functions).ParseFS(assets, "assets/page.html")
})

// page is a document in the making. Its figures are only drawn by files.
type page struct {
	Kind, Title                string
	Answer, Warnings, Cautions []template.HTML
	Headlines                  []headline
	Sections                   []*section

	figures []*figure
	tables  int
	names   map[string]bool // of figures, in lower case for the file systems that ignore it
}

// headline is one large number at the top of the page.
type headline struct{ Label, Value, Note string }

type section struct {
	Title  string
	Blocks []block
}

// block has exactly one field set.
type block struct {
	Paragraph, Reference string
	Figure               *figure
	Table                *table
}

// figure is a chart with its caption. One with Columns set to 1 is a single panel that fills the page's
// width, and is drawn a second time at a phone's width.
type figure struct {
	chart.Figure
	Caption string

	Number int
	File   string
	Parts  []template.HTML
	Wide   template.HTML
	Keys   []cell
	svg    []byte
}

const wideFigure vg.Length = 760

func (p *page) open(kind, title string, answer, warnings []string) {
	p.Kind, p.Title = kind, chart.Printable(title)
	p.Answer, p.Warnings = pick.Each(answer, typeset), pick.Each(warnings, typeset)
}

var (
	negative = regexp.MustCompile(`([ (])-(\d+\.\d)`)
	override = regexp.MustCompile(`--set [\w.]+=\w+`)
)

// typeset escapes a terminal's sentence, gives it true minus signs, and keeps what is to be typed on one line.
func typeset(sentence string) template.HTML {
	text := negative.ReplaceAllString(html.EscapeString(chart.Printable(sentence)), "$1−$2")
	text = strings.ReplaceAll(text, " = ", "\u00a0=\u00a0")
	return template.HTML(override.ReplaceAllString(text, "<code>$0</code>"))
}

func (p *page) section(title string) {
	p.Sections = append(p.Sections, &section{Title: chart.Printable(title)})
}

func (p *page) add(b block) {
	current := p.Sections[len(p.Sections)-1]
	current.Blocks = append(current.Blocks, b)
}

func (p *page) paragraph(sentences ...string) {
	p.add(block{Paragraph: chart.Printable(prose(sentences...))})
}

func (p *page) headline(label, value, note string) {
	p.Headlines = append(p.Headlines, headline{chart.Printable(label), value, chart.Printable(note)})
}

// figure adds a figure, if it has any panels, to be saved under a safe form of name.
func (p *page) figure(name string, drawing chart.Figure, caption ...string) {
	if len(drawing.Panels) == 0 {
		return
	}
	name = filename.Safe(name)
	for p.names[strings.ToLower(name)] {
		name = fmt.Sprintf("%s-%d", name, len(p.figures)+1)
	}
	if p.names == nil {
		p.names = map[string]bool{}
	}
	p.names[strings.ToLower(name)] = true
	drawing.Title = chart.Printable(drawing.Title)
	f := &figure{Figure: drawing, Caption: chart.Printable(prose(caption...)), Number: len(p.figures) + 1, File: "figures/" + name + ".svg"}
	p.figures = append(p.figures, f)
	p.add(block{Figure: f})
}

// table adds a table, if it has any rows.
func (p *page) table(t *table, caption ...string) {
	if len(t.Rows) == 0 {
		return
	}
	p.tables++
	t.Number, t.Caption = p.tables, chart.Printable(prose(caption...))
	p.add(block{Table: t})
}

// draw marks SVG as safe HTML: package chart escapes all text in it.
func (f *figure) draw() {
	var parts [][]byte
	f.svg, parts = f.Render()
	for _, part := range parts {
		f.Parts = append(f.Parts, template.HTML(part))
	}
	if f.Columns == 1 {
		wide := f.Figure
		wide.Width = wideFigure
		f.svg, parts = wide.Render()
		f.Wide = template.HTML(parts[0])
	}
	for _, key := range f.Legend {
		f.Keys = append(f.Keys, marked(key))
	}
}

func (p *page) files() (map[string][]byte, error) {
	parallel.For(len(p.figures), func(i int) { p.figures[i].draw() })
	layout, err := pageTemplate()
	if err != nil {
		return nil, fmt.Errorf("reading the report's template: %w", err)
	}
	var out bytes.Buffer
	if err := layout.Execute(&out, p); err != nil {
		return nil, fmt.Errorf("writing the report: %w", err)
	}
	files := map[string][]byte{"report.html": out.Bytes()}
	for _, f := range p.figures {
		files[f.File] = f.svg
	}
	return files, nil
}
