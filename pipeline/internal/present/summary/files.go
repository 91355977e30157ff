package summary

import (
	"fmt"
	"slices"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/results"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// Files says how a study's files were understood.
func (p *Page) Files(s *study.Study) {
	if len(s.Matrices) == 0 && s.Clinical == nil {
		return
	}
	p.Heading("Study %s", s.Spec.Name)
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
		p.Details(slices.Concat(m.Notes(), countSetAside(s.Exclusions, m.Assay))...)
	}
	if table, spec := s.Clinical, s.Spec.Clinical; table != nil {
		matched := ""
		if y, events := study.Outcomes(s.Records); s.Main() != nil {
			matched = fmt.Sprintf("; %s with %s matched to %s", words.Number(len(y.Time)), words.Count(events, "event"), s.Main().Assay)
		}
		deaths := len(slices.DeleteFunc(slices.Clone(table.Event), func(event bool) bool { return !event }))
		p.Sentences(fmt.Sprintf("clinical: %s (%s)", spec.Path, table.Layout))
		p.Details(
			fmt.Sprintf("id %q, time %q in %s, event %q", spec.ID, spec.Time, spec.Unit, spec.Event),
			fmt.Sprintf("%s with %s%s", words.Count(len(table.IDs), "usable patient"), words.Count(deaths, "event"), matched))
		p.Details(slices.Concat(table.Notes, countSetAside(s.Exclusions, "clinical"))...)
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
