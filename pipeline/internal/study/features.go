package study

import (
	"maps"
	"slices"
	"sync"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/io/ident"
)

// Treatment is what was decided for one matrix. A model keeps it, so that a
// later sample from that platform is read as the run's samples were.
type Treatment struct {
	Log     string         `json:"log"`
	Missing string         `json:"missing"`
	Rows    map[string]Row `json:"rows,omitempty"` // by feature, unless its name alone finds it
}

// Row names a feature as its file does.
type Row struct {
	ID     string `json:"id"`
	Repeat int    `json:"repeat,omitempty"` // how many earlier rows have the same id
}

// Treatment says how the features at some positions were read.
func (m *Matrix) Treatment(features []int) Treatment {
	t, rows := Treatment{Log: m.Spec.Log, Missing: m.Spec.Missing, Rows: map[string]Row{}}, m.rows()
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

// chooseFeatures resolves repeats by their mean over the given samples of the file.
func (r *Reader) chooseFeatures(m *Matrix, samples []int, earlier Treatment) error {
	var names *ident.Map
	if m.Spec.Map != "" {
		_, err := r.checksum(m.Spec.Map)
		if err == nil {
			names, err = ident.ReadMap(m.Spec.Map, r.options("", ""))
		}
		if err != nil {
			return fault.Mark(err)
		}
	}
	var readErr error
	means := sync.OnceValue(func() (means []float64) {
		means, readErr = m.featureMeans(samples)
		return means
	})
	_, features := m.axes()
	m.repeated = map[int]bool{}
	keep, chosen, setAside, warnings := ident.ChooseFeatures(features.IDs, names, func(i int) float64 {
		m.repeated[i] = true
		return means()[i]
	})
	if readErr != nil {
		return readErr
	}
	if len(keep) == 0 {
		return fault.Errorf("%s: all of its features are set aside (%s: %s); check that map: names this platform's annotation", m.Spec.Path, setAside[0].ID, setAside[0].Reason)
	}
	m.featureAt, m.Features = keep, chosen
	taken := m.takeRows(earlier.Rows)
	m.setAside = append(m.setAside, slices.DeleteFunc(setAside, func(e ident.Exclusion) bool { return taken[e.ID] })...)
	m.warnings = append(m.warnings, placed(m.Spec.Path, warnings)...)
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
