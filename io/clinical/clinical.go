// Package clinical reads survival outcomes and covariates from clinical tables,
// in either orientation, and from GEO series matrices.
package clinical

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/io/internal/text"
	"github.com/integrate/integrate/io/table"
)

// Options names the columns to read. Whatever is left empty is recognised.
type Options struct {
	table.Options
	ID      string
	Patient string // the column of patients, where ID holds samples; "none" if each id is a patient
	Time    string // a column, or "DEATH|FOLLOW-UP" for one that serves the dead and one the living
	Start   string // a column to subtract from Time, such as the date of diagnosis
	Event   string
	Unit    string // days, months or years
	Dates   string // "dmy" or "mdy", for dates such as 03/04/2015

	// Endpoint, such as OS or PFI, chooses Time and Event where they are empty, and otherwise names them.
	// In Table.Detected it is empty if nothing tells which it is.
	Endpoint string

	EventValue string   // the status that means an event, or several as "A|B"; any other is censored
	FollowUp   []string // paths of tables with later visits of the same patients
	Samples    []string // the study's sample ids, if known; they help to find the id column

	Columns    []string // further columns to read
	Categories []string // those of Columns in which numbers and words may mix
	Lenient    bool     // one of Columns that cannot be read is listed in Table.Unread, and is no error
	NoOutcomes bool     // read only the ids and Columns, of every patient; Days and Event stay nil
}

// Table holds the ids that have a known status and a time of zero or more. Each is a patient,
// unless Origins gives several of them the same one.
type Table struct {
	IDs     []string // as written, but a barcode is cut to its patient
	Days    []float64
	Event   []bool
	Columns map[string]Column // keyed as in Options.Columns
	Unread  map[string]error  // see Options.Lenient
	Origins []ident.Origin    // of all samples, if the table names their patients or has normal tissue

	Path            string // of the table; inside the archive if one was named
	Layout          string
	Detected        Options // as understood; passing them back gives the same table
	Notes, Warnings []string
	SetAside        []ident.Exclusion

	// What a table that was read from a file keeps of it.
	sheet   *sheet
	chosen  columns
	entries []entry // one for each id
}

// Column is one further column, with an entry for each id.
type Column struct {
	Text    []string  // empty if missing
	Numbers []float64 // NaN if missing; nil unless every value present is a number
}

// ReadFile reads the clinical table at path. Unless Time or FollowUp is set, GDC's
// follow_up.tsv is read too if it lies beside a table of GDC's.
//
// The rows of one patient are merged: the death counts, or else the latest follow-up. Rows under
// one id that cannot all be true are an error; a TCGA patient whose samples disagree is set aside.
func ReadFile(path string, opt Options) (*Table, error) {
	return text.WithFile(path, func(r io.Reader) (*Table, error) { return read(r, path, opt, true) })
}

// Read is ReadFile for r, which errors call name. It looks for no other file.
func Read(r io.Reader, name string, opt Options) (*Table, error) { return read(r, name, opt, false) }

func read(r io.Reader, name string, opt Options, onDisk bool) (*Table, error) {
	s, err := readSheet(r, name, opt)
	if err != nil {
		return nil, err
	}
	t := &Table{Path: s.Name, Layout: strings.TrimPrefix(s.layout+"; "+s.Format, "; "), Detected: opt, Notes: s.Notes}
	var c columns
	if !opt.NoOutcomes {
		if c, err = t.chooseOutcomes(s, opt); err != nil {
			return nil, err
		}
	}
	if err = t.chooseIDs(s, &c, opt); err != nil {
		return nil, err
	}
	t.Origins = s.origins(c, opt.Samples)
	var entries []entry
	if opt.NoOutcomes {
		entries = t.groupRecords(c)
	} else if entries, err = t.readOutcomes(s, c, onDisk); err != nil {
		return nil, err
	}
	for _, e := range entries {
		t.IDs = append(t.IDs, e.id)
	}
	s.prefer(entries, c)
	t.sheet = s
	t.chosen = c
	t.entries = entries
	t.readColumns()
	for _, name := range opt.Columns {
		if err := t.Unread[name]; err != nil && !opt.Lenient {
			return nil, err
		}
	}
	return t, nil
}

func (t *Table) readColumns() {
	t.Columns, t.Unread = map[string]Column{}, map[string]error{}
	for _, name := range t.Detected.Columns {
		column, err := t.readCovariate(t.sheet, name, t.entries, slices.Contains(t.Detected.Categories, name))
		if err != nil {
			t.Unread[name] = err
		} else {
			t.Columns[name] = column
		}
	}
}

func (t *Table) note(format string, args ...any) {
	t.Notes = append(t.Notes, fmt.Sprintf(format, args...))
}

func (t *Table) warn(format string, args ...any) {
	t.Warnings = append(t.Warnings, fmt.Sprintf(format, args...))
}

func (t *Table) setAside(id, reason string) {
	t.SetAside = append(t.SetAside, ident.Exclusion{Kind: "sample", ID: id, Reason: reason})
}
