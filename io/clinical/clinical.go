// Package clinical reads survival outcomes and covariates from clinical tables,
// in either orientation, and from GEO series matrices.
package clinical

import (
	"fmt"
	"io"
	"strings"

	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/io/internal/grid"
	"github.com/integrate/integrate/io/internal/text"
	"github.com/integrate/integrate/io/table"
)

// Options names the columns to read. Whatever is left empty is recognised.
type Options struct {
	table.Options
	ID    string
	Time  string // a column, or "DEATH|FOLLOW-UP" for one that serves the dead and one the living
	Event string
	Unit  string // days, months or years

	EventValue string   // the status that means an event; any other is censored
	Columns    []string // further columns to read
	Samples    []string // the study's sample ids, if known; they help to find the id column
	NoOutcomes bool     // read only the ids and Columns, of every patient; Days and Event stay nil
}

// Table holds the patients who have a known status and a time of zero or more.
type Table struct {
	IDs     []string // as written, but a TCGA barcode is cut to TCGA-XX-XXXX
	Days    []float64
	Event   []bool
	Columns map[string]Column // keyed as in Options.Columns

	Layout          string
	Detected        Options // as understood; passing them back gives the same table
	Notes, Warnings []string
	SetAside        []ident.Exclusion
}

// Column is one further column, with an entry for each patient.
type Column struct {
	Text    []string  // empty if missing
	Numbers []float64 // NaN if missing; nil unless every value present is a number
}

// ReadFile reads the clinical table at path.
//
// Rows with the same id, or the same TCGA patient, are merged, taking the latest
// follow-up. Different outcomes under one id are an error; a TCGA patient whose
// samples disagree is set aside.
func ReadFile(path string, opt Options) (*Table, error) {
	return text.WithFile(path, func(r io.Reader) (*Table, error) { return Read(r, path, opt) })
}

// Read is ReadFile for r, which errors call name.
func Read(r io.Reader, name string, opt Options) (*Table, error) {
	g, err := grid.Read(r, name, grid.Options(opt.Limits, opt.Sheet, opt.Decimal), grid.Outcomes)
	if err != nil {
		return nil, err
	}
	s := newSheet(g, opt)
	t := &Table{Layout: strings.TrimPrefix(s.layout+"; "+g.Format, "; "), Detected: opt, Notes: g.Notes}
	chosen, err := s.chooseColumns(opt)
	if err != nil {
		return nil, err
	}
	t.Detected.ID = chosen.id.name
	var patients []patient
	if opt.NoOutcomes {
		patients = t.groupRecords(chosen.id)
		for _, p := range patients {
			t.IDs = append(t.IDs, p.id)
		}
	} else {
		outcomes, err := t.readOutcomes(s, chosen)
		if err != nil {
			return nil, err
		}
		if patients, err = t.mergePatients(s, chosen, outcomes); err != nil {
			return nil, err
		}
		t.Detected.Time, t.Detected.Event = chosen.timeName(), chosen.event.name
	}
	t.Columns = make(map[string]Column, len(opt.Columns))
	s.prefer(patients, chosen.id)
	for _, name := range opt.Columns {
		if t.Columns[name], err = t.readCovariate(s, name, patients); err != nil {
			return nil, err
		}
	}
	return t, nil
}

func (t *Table) warn(format string, args ...any) {
	t.Warnings = append(t.Warnings, fmt.Sprintf(format, args...))
}

func (t *Table) setAside(id, reason string) {
	t.SetAside = append(t.SetAside, ident.Exclusion{Kind: "sample", ID: id, Reason: reason})
}
