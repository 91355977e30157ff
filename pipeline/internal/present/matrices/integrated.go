package matrices

import (
	"io"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/filename"
	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/io/table"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/model"
)

// Integrated writes one matrix for each assay, with all the cohorts' samples on the donors' log scale,
// and samples.tsv. columns names the clinical values of the records.
func (f Folder) Integrated(m *model.Model, cohorts cohort.Cohorts, columns []string) error {
	names := sampleNames(cohorts)
	sources := make([][]string, len(cohorts))
	for _, assay := range m.Assays {
		var parts []part
		for i, c := range cohorts {
			p, err := newPart(m, assay, c, cohorts)
			if err != nil {
				return err
			}
			parts, sources[i] = append(parts, p), append(sources[i], p.source())
		}
		stem := filename.Safe(assay.Name)
		if strings.EqualFold(stem, "samples") {
			stem += ".assay"
		}
		err := f.Create(stem+"."+f.Format, func(w io.Writer) error {
			return f.write(w, assay.Features, names, func(from, to int) *mat.Dense {
				panel, top := mat.NewDense(len(names), to-from, slices.Repeat([]float64{math.NaN()}, len(names)*(to-from))), 0
				for i, p := range parts {
					p.fill(linalg.Rows(panel, top, top+len(cohorts[i].Samples)), from, to)
					top += len(cohorts[i].Samples)
				}
				return panel
			})
		})
		if err != nil {
			return err
		}
	}
	return f.Create("samples.tsv", func(w io.Writer) error { return writeSamples(w, m, cohorts, names, columns, sources) })
}

// part is one cohort's values of one assay.
type part struct {
	imputed, measured *model.Values // either may be nil
	donors            cohort.Centre
	// Cohorts of one study are one batch, so their measured values move together, by the centre of its first cohort.
	own, first *cohort.Block
}

func newPart(m *model.Model, assay model.Assay, c *cohort.Cohort, all cohort.Cohorts) (p part, err error) {
	p = part{donors: assay.Donors, own: c.Block(assay.Name)}
	if p.imputed, err = m.Imputed(c, assay.Name); err != nil || p.own == nil {
		return p, err
	}
	first, _ := pick.First(all, func(other *cohort.Cohort) bool { return other.Study == c.Study && other.Block(assay.Name) != nil })
	p.first = first.Block(assay.Name)
	if p.imputed != nil && len(pick.Without(p.imputed.Columns, p.own.Columns)) == 0 {
		p.imputed = nil
	}
	p.measured, err = model.Measured(p.own)
	return p, err
}

func (p part) source() string {
	switch {
	case p.measured != nil && p.imputed != nil:
		return "partly imputed"
	case p.measured != nil:
		return "measured"
	case p.imputed != nil:
		return "imputed"
	}
	return "absent"
}

// fill writes the features from to to of the assay: the imputed ones, and the measured ones over them.
func (p part) fill(into *mat.Dense, from, to int) {
	for _, values := range pick.Where([]*model.Values{p.imputed, p.measured}, func(v *model.Values) bool { return v != nil }) {
		start, _ := slices.BinarySearch(values.Columns, from)
		end, _ := slices.BinarySearch(values.Columns, to)
		if start == end {
			continue
		}
		panel, columns := values.Panel(start, end), values.Columns[start:end]
		inFirst := slices.Repeat([]int{-1}, len(columns))
		if values == p.measured && p.own != p.first {
			inFirst = pick.Among(columns, p.first.Columns)
		}
		for i := range panel.RawMatrix().Rows {
			row := into.RawRowView(i)
			for j, x := range panel.RawRowView(i) {
				if inFirst[j] >= 0 {
					x = p.first.Centre.Of(inFirst[j], p.own.Centre.Undo(start+j, x))
				}
				row[columns[j]-from] = p.donors.Undo(columns[j], x)
			}
		}
	}
}

// sampleNames are the ids, with the study in front of any that two studies use.
func sampleNames(cohorts cohort.Cohorts) (names []string) {
	uses := map[string]int{}
	for _, c := range cohorts {
		for _, id := range c.Samples {
			uses[id]++
		}
	}
	for _, c := range cohorts {
		for _, name := range c.Samples {
			if uses[name] > 1 {
				for uses[name] > 0 {
					name = c.Study + ":" + name
				}
				uses[name] = 1
			}
			names = append(names, name)
		}
	}
	return names
}

func writeSamples(w io.Writer, m *model.Model, cohorts cohort.Cohorts, names, columns []string, sources [][]string) error {
	header := []string{"sample", "id", "study", "cohort", "time", "event"}
	assays := pick.Each(m.Assays, func(a model.Assay) string { return a.Name })
	for _, name := range slices.Concat(columns, assays, []string{"patient"}) {
		for slices.Contains(header, name) {
			name += "_2"
		}
		header = append(header, name)
	}
	out := table.NewWriter(w, header...)
	for k, c := range cohorts {
		for i, record := range c.Records {
			days, event := record.Outcome()
			cells := []any{names[0], c.Samples[i], c.Study, c.Name, days, event}
			for j := range columns {
				switch {
				case record.Values == nil || record.Values[j].Text == "":
					cells = append(cells, nil)
				case math.IsNaN(record.Values[j].Number):
					cells = append(cells, record.Values[j].Label())
				default:
					cells = append(cells, record.Values[j].Number)
				}
			}
			for _, source := range sources[k] {
				cells = append(cells, source)
			}
			out.Row(append(cells, record.Patient)...)
			names = names[1:]
		}
	}
	return out.Flush()
}
