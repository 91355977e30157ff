package study

import (
	"slices"

	"github.com/integrate/integrate/internal/cache"
	"github.com/integrate/integrate/internal/heap"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/io/clinical"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/io/matrix"
)

// A selected study's matrices, tables and holdout list are cut before anything is decided from them,
// so that no sample that is left out can choose a log, a normalisation or a feature.

func (m *Matrix) fileSamples() []string {
	samples, _ := m.axes()
	return samples.IDs
}

// cut gives the matrix as if its file had only the samples at some positions, in ascending order.
func (r *Reader) cut(whole *Matrix, samples []int) (*Matrix, error) {
	m := *whole
	if len(samples) == len(whole.fileSamples()) {
		return &m, nil
	}
	_, features := whole.axes()
	return &m, r.narrow(&m, samples, pick.All(len(features.IDs)))
}

// narrow replaces the matrix's file by one with only some of its samples and features, each in ascending order.
func (r *Reader) narrow(m *Matrix, samples, features []int) (err error) {
	rows, columns := features, samples
	if m.Spec.Samples == inRows {
		rows, columns = samples, features
	}
	m.content = cache.NewKey("cut", m.content, rows, columns)
	if _, held := m.values.(heldValues); held {
		var values []float64
		m.file, values, err = m.readPart(rows, columns)
		m.values = heldValues(values)
		return err
	}
	m.file, m.values, _, err = cache.Fetch(r.store, m.content, func() (file, []float64, error) {
		return m.readPart(rows, columns)
	})
	return err
}

func (m *Matrix) readPart(rows, columns []int) (file, []float64, error) {
	info := m.file.Info
	if info.RowLines != nil {
		info.RowLines = pick.At(info.RowLines, rows)
	}
	if info.Symbols != nil {
		info.Symbols = pick.At(info.Symbols, rows)
	}
	if err := heap.Reserve(8*int64(len(rows))*int64(len(columns)), "selecting part of "+m.Spec.Path); err != nil {
		return file{}, nil, err
	}
	first, last := columns[0], columns[len(columns)-1]
	span := make([]float64, last-first+1)
	values := make([]float64, 0, len(rows)*len(columns))
	for _, row := range rows {
		if err := m.values.ReadAt(span, row*len(m.file.Columns.IDs)+first); err != nil {
			return file{}, nil, err
		}
		for _, column := range columns {
			values = append(values, span[column-first])
		}
	}
	kept := &matrix.Matrix{
		Rows:    pick.At(m.file.Rows.IDs, rows),
		Columns: pick.At(m.file.Columns.IDs, columns),
		Values:  values,
	}
	return describeFile(kept, &info), values, nil
}

// cutTables leaves the study's tables and its holdout list with the patients that are its own.
func (s *Study) cutTables() (err error) {
	if s.Clinical, err = s.cutTable(s.Clinical); err != nil {
		return err
	}
	if s.covariates, err = s.cutTable(s.covariates); err != nil {
		return err
	}
	if s.holdoutIDs == nil {
		return nil
	}
	// An id that belongs to nobody stays, to be warned of.
	others := &Study{Samples: s.others, Patients: s.PatientsOf(s.others), origins: s.origins}
	theirs := slices.Sorted(slices.Values(others.locate(s.holdoutIDs, byEither)))
	ours := slices.Sorted(slices.Values(s.locate(s.holdoutIDs, byEither)))
	s.holdoutIDs = pick.At(s.holdoutIDs, pick.Without(pick.All(len(s.holdoutIDs)), pick.Without(theirs, ours)))
	if pick.Found(ours) == 0 && pick.Found(theirs) > 0 {
		s.Spec.Holdout = nil
	}
	return nil
}

func (s *Study) cutTable(whole *clinical.Table) (*clinical.Table, error) {
	if whole == nil {
		return nil, nil
	}
	rows, err := s.ownAmong(whole.IDs, kindOfIDs(whole))
	if err != nil {
		return nil, err
	}
	withoutOutcome := pick.Each(whole.SetAside, func(e ident.Exclusion) string { return e.ID })
	refused, err := s.ownAmong(withoutOutcome, kindOfIDs(whole))
	if err != nil {
		return nil, err
	}
	table := whole.Only(rows)
	table.SetAside = pick.At(whole.SetAside, refused)
	return table, nil
}

// ownAmong finds the ids that are of the study's samples, or that it would keep if they had been measured.
func (s *Study) ownAmong(ids []string, named idKind) ([]int, error) {
	verdicts, err := s.judge(ids)
	if err != nil {
		return nil, err
	}
	own := s.takes(verdicts)
	for _, at := range s.locate(ids, named) {
		if at >= 0 {
			own[at] = true
		}
	}
	return pick.Where(pick.All(len(ids)), func(i int) bool { return own[i] }), nil
}
