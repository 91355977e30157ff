package study

import (
	"maps"
	"slices"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/pipeline/internal/normalise"
)

// Treatment is what was decided for one matrix. A model keeps it, so that a
// later sample from that platform is read as the run's samples were.
type Treatment struct {
	Log     string         `json:"log"`
	Missing string         `json:"missing"`
	Rows    map[string]Row `json:"rows,omitempty"` // by feature, unless its name alone finds it

	Normalise     string               `json:"normalise"`
	Reference     *normalise.Reference `json:"reference,omitempty"`
	ReferenceRows []string             `json:"reference_rows,omitempty"` // the ids of the reference's shares
}

// Row names a feature as its file does.
type Row struct {
	ID     string `json:"id"`
	Repeat int    `json:"repeat,omitempty"` // how many earlier rows have the same id
}

// Treatment says how the features at some positions were read.
func (m *Matrix) Treatment(features []int) Treatment {
	t, rows := Treatment{Log: m.Spec.Log, Missing: m.Spec.Missing, Normalise: m.Spec.Normalise, Rows: map[string]Row{}}, m.rows()
	if _, axis := m.axes(); m.Spec.Normalise != "none" {
		t.Reference, t.ReferenceRows = new(m.reference), axis.IDs[:len(m.reference.Shares)]
	}
	for _, j := range features {
		if row := rows[m.featureAt[j]]; row.ID != m.Features[j] || m.repeated[m.featureAt[j]] {
			t.Rows[m.Features[j]] = row
		}
	}
	return t
}

func (m *Matrix) rows() []Row {
	_, features := m.axes()
	rows, seen := make([]Row, len(features.IDs)), make(map[string]int, len(features.IDs))
	for i, id := range features.IDs {
		rows[i] = Row{id, seen[id]}
		seen[id]++
	}
	return rows
}

// chooseFeatures names the file's features, by their ids or else by the given ones, and resolves repeats by their means.
func (r *Reader) chooseFeatures(m settling, ids []string) (err error) {
	var names *ident.Map
	if m.Spec.Map != "" {
		if _, err = r.checksum(m.Spec.Map); err == nil {
			names, err = ident.ReadMap(m.Spec.Map, r.options("", ""))
		}
		if err != nil {
			return fault.Mark(err)
		}
	}
	if _, features := m.axes(); ids == nil {
		ids = features.IDs
	}
	m.repeated = map[int]bool{}
	keep, chosen, setAside, warnings := ident.ChooseFeatures(ids, names, func(i int) float64 {
		var means []float64
		means, err = m.means()
		m.repeated[i] = true
		return means[i]
	})
	if err != nil {
		return err
	}
	if len(keep) == 0 {
		return fault.Errorf("%s: all of its features are set aside (%s: %s); check that map: names this platform's annotation", m.Spec.Path, setAside[0].ID, setAside[0].Reason)
	}
	m.featureAt, m.Features, m.settled = keep, chosen, Notes{Warnings: placed(m.Spec.Path, warnings)}
	taken := m.takeRows(m.earlier.Rows)
	for _, e := range pick.Where(setAside, func(e ident.Exclusion) bool { return !taken[e.ID] }) {
		m.settled.SetAside(m.study, m.Assay, e.Kind, e.ID, e.Reason)
	}
	return nil
}

// takeRows gives each feature its recorded row, where the file has that row, and returns the ids concerned.
func (m *Matrix) takeRows(recorded map[string]Row) (taken map[string]bool) {
	if len(recorded) == 0 {
		return nil
	}
	rowAt, featureAt := pick.Places(m.rows()), pick.Places(m.Features)
	taken = map[string]bool{}
	for _, name := range slices.Sorted(maps.Keys(recorded)) {
		row, inFile := rowAt[recorded[name]]
		if !inFile {
			continue
		}
		taken[recorded[name].ID] = true
		if j, named := featureAt[name]; named {
			m.featureAt[j] = row
		} else {
			m.Features, m.featureAt = append(m.Features, name), append(m.featureAt, row)
		}
	}
	return taken
}

// Find gives the position of each name among the matrix's features, or -1, and which features it found.
// No feature serves two names.
func (m *Matrix) Find(names []string) (at []int, found []bool) {
	found = make([]bool, len(m.Features))
	if len(names) == 0 {
		return nil, found
	}
	at = ident.Lookup(names, m.Features)
	for _, exactly := range []bool{true, false} {
		for i, j := range at {
			switch {
			case j < 0 || (m.Features[j] == names[i]) != exactly:
			case found[j]:
				at[i] = -1
			default:
				found[j] = true
			}
		}
	}
	return at, found
}
