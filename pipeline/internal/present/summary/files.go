package summary

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/clinical"
	"github.com/integrate/integrate/pipeline/internal/covariate"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// Files says how a study's files were understood.
func (p *Page) Files(s *study.Study) {
	if len(s.Matrices) == 0 && s.Clinical == nil {
		return
	}
	p.Heading("Study %s", s.Spec.Name)
	if s.Selection != nil {
		p.Sentences(describeSelection(s))
	}
	if s.Spec.Batch != "" {
		batches := pick.Each(s.Records, func(r study.Record) study.Value {
			return study.Value{Text: r.Batch, Number: math.NaN()}
		})
		p.Sentences(fmt.Sprintf("centred within batches of %s: %s", s.Spec.Batch, covariate.Describe(batches)))
	}
	exclusions := pick.Where(s.Exclusions, func(e results.Exclusion) bool { return e.Study == s.Spec.Name })
	for _, m := range s.Matrices {
		least, most := m.Range()
		rows, columns := m.Size()
		matched := ""
		if main := s.Main(); main != nil && m != main {
			matched = fmt.Sprintf(", %s of them matched to %s", words.Number(pick.Found(m.Position[:len(main.Samples)])), main.Assay)
		}
		p.Sentences(fmt.Sprintf("%s: %s (%s)", m.Assay, m.Spec.Path, m.Layout()))
		p.Details(
			fmt.Sprintf("%s; %s in %s%s", words.Count(len(m.Features), "feature"), words.Count(len(m.Samples), "sample"), m.Spec.Samples, matched),
			fmt.Sprintf("%s × %s values from %.4g to %.4g, log: %s; %.3g%% of cells missing",
				words.Number(rows), words.Number(columns), least, most, m.Spec.Log, 100*m.GapShare()))
		p.Details(slices.Concat(m.Notes(), countSetAside(exclusions, m.Assay))...)
	}
	if sheet := s.Spec.SampleSheet; sheet != nil {
		p.Sentences("sample sheet: " + sheet.Path)
	}
	if s.Clinical != nil {
		p.clinical(s)
	}
}

func describeSelection(s *study.Study) string {
	counts := s.Selection
	kept := fmt.Sprintf("%s of the file's %s", words.Number(counts.Kept), words.Count(counts.InFile, "sample"))
	if s.Part == "" {
		return fmt.Sprintf("where keeps %s, and leaves out %s", kept, words.Number(counts.LeftOut))
	}
	if counts.LeftOut > 0 {
		kept += fmt.Sprintf("; %s left out of every study", words.Number(counts.LeftOut))
	}
	return fmt.Sprintf("%s is %s in %s", s.Spec.SplitBy, s.Part, kept)
}

func (p *Page) clinical(s *study.Study) {
	table, spec := s.Clinical, s.Spec.Clinical
	id, time, matched := fmt.Sprintf("id %q", spec.ID), fmt.Sprintf("time %q in %s", spec.Time, spec.Unit), ""
	if spec.Patient != "" && spec.Patient != "none" && spec.Patient != spec.ID {
		id += fmt.Sprintf(" of patient %q", spec.Patient)
	}
	if table.Days == nil && spec.Time == "" {
		p.Sentences(fmt.Sprintf("clinical: %s (%s)", spec.Path, table.Layout))
		p.Details(fmt.Sprintf("%s; %s, no outcomes", id, words.Count(len(table.IDs), "id")))
		return
	}
	if spec.Start != "" {
		time += fmt.Sprintf(" from %q", spec.Start)
	}
	if y, events := study.Outcomes(s.Records); s.Main() != nil {
		matched = fmt.Sprintf("; %s with %s matched to %s", words.Number(len(y.Time)), words.Count(events, "event"), s.Main().Assay)
	}
	patients, deaths := s.Usable()
	p.Sentences(fmt.Sprintf("clinical: %s (%s)", spec.Path, table.Layout))
	p.Details(
		fmt.Sprintf("%s, %s, event %q", id, time, spec.Event),
		"endpoint: "+cmp.Or(s.Endpoint(), "not stated (set endpoint: to name it)"),
		fmt.Sprintf("%s with %s%s", words.Count(patients, "usable patient"), words.Count(deaths, "event"), matched))
	p.Details(slices.Concat(table.Notes, countSetAside(s.Exclusions, "clinical"))...)
}

// Covariates sets each study's values of the clinical columns side by side, as its file has them.
func (p *Page) Covariates(studies []*study.Study, columns []string) {
	studies = pick.Where(studies, func(s *study.Study) bool { return s.Clinical != nil && s.Records != nil })
	if len(studies) == 0 || len(columns) == 0 {
		return
	}
	p.Heading("Covariates")
	for at, name := range columns {
		p.Sentences(name)
		for _, s := range studies {
			shown := covariate.Describe(study.ValuesAt(pick.Where(s.Records, func(r study.Record) bool { return r.Known }), at))
			if err := s.Clinical.Unread[s.Spec.Clinical.ColumnFor(name)]; errors.Is(err, clinical.ErrNoColumn) {
				shown = "no such column"
			} else if err != nil {
				shown = "cannot be read"
			}
			p.Details(s.Spec.Name + ": " + shown)
		}
	}
}

// countSetAside gives a line for each kind of thing that was set aside from a source, with one example.
func countSetAside(exclusions []results.Exclusion, source string) (lines []string) {
	for _, kind := range []string{"sample", "feature", "column"} {
		some := slices.DeleteFunc(slices.Clone(exclusions), func(e results.Exclusion) bool { return e.Source != source || e.Kind != kind })
		if len(some) > 0 {
			lines = append(lines, fmt.Sprintf("%s set aside, such as %s (%s)", words.Count(len(some), kind), some[0].ID, some[0].Reason))
		}
	}
	return lines
}
