package model

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/filename"
	"github.com/integrate/integrate/internal/version"
	"github.com/integrate/integrate/io/matrix"
)

// Create writes one file of the model, by calling write.
type Create func(name string, write func(io.Writer) error) error

// saver writes files and notes their checksums and faults.
type saver struct {
	create    Create
	checksums bytes.Buffer
	err       error
}

// Save writes the model's files.
func (m *Model) Save(create Create) error {
	s := &saver{create: create}
	saved := index{Format: formatName, Version: formatVersion, WrittenBy: "integrate " + version.String(), Anchor: m.Anchor, Anchors: m.Anchors}
	var names []string
	var means, sds []float64
	for _, c := range m.Cohorts {
		saved.Cohorts = append(saved.Cohorts, cohortIndex{c.Name, c.Log, c.Missing, (*baselineIndex)(c.Baseline)})
		names, means, sds = append(names, c.Name), append(means, c.Centre.Mean...), append(sds, c.Centre.SD...)
	}
	saved.Means = s.matrix("means.arrow", m.Anchors, names, mat.NewDense(len(names), len(m.Anchors), means).T())
	if m.Scale {
		saved.SDs = s.matrix("sds.arrow", m.Anchors, names, mat.NewDense(len(names), len(m.Anchors), sds).T())
	}
	for _, assay := range m.Assays {
		saved.Assays = append(saved.Assays, s.assay(assay))
	}
	if p := m.Prognosis; p != nil {
		terms, _ := m.Terms()
		saved.Survival = &prognosisIndex{"", p.ScoreColumn, p.Covariates, terms, p.Coef, p.BaseCoef, p.Cutpoints, p.Horizons, p.Tau}
		if p.Weights != nil {
			saved.Survival.Weights = s.matrix("score.arrow", m.Anchors, []string{"weight"}, mat.NewDense(len(p.Weights), 1, p.Weights))
		}
	}
	s.file(indexFile, func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", " ")
		return encoder.Encode(saved)
	})
	return errors.Join(s.err, create(checksumsFile, func(w io.Writer) error {
		_, err := s.checksums.WriteTo(w)
		return err
	}))
}

func (s *saver) assay(assay Assay) assayIndex {
	state, prefix := assay.Imputer.State(), filename.Safe(assay.Name)+"."
	saved := assayIndex{
		Name: assay.Name, Features: assay.Features, Components: assay.Components, Matrices: map[string]string{},
		Method: state.Method, Rank: state.Rank, Explanation: state.Explanation, Kind: state.Kind, Numbers: state.Numbers,
	}
	for _, name := range slices.Sorted(maps.Keys(state.Matrices)) {
		rows, columns := state.Matrices[name].Dims()
		saved.Matrices[name] = s.matrix(prefix+name+".arrow", numbered("r", rows), numbered("c", columns), state.Matrices[name])
	}
	if assay.Loadings != nil {
		saved.Loadings = s.matrix(prefix+"loadings.arrow", assay.Features, assay.Components, assay.Loadings)
	}
	return saved
}

func (s *saver) matrix(name string, rows, columns []string, values mat.Matrix) string {
	s.file(name, func(w io.Writer) error {
		return matrix.WriteArrow(w, &matrix.Matrix{Corner: "id", Rows: rows, Columns: columns, Values: mat.DenseCopyOf(values).RawMatrix().Data})
	})
	return name
}

func (s *saver) file(name string, write func(io.Writer) error) {
	if s.err != nil {
		return
	}
	sum := sha256.New()
	s.err = s.create(name, func(w io.Writer) error { return write(io.MultiWriter(w, sum)) })
	fmt.Fprintf(&s.checksums, "%x  %s\n", sum.Sum(nil), name)
}

func numbered(prefix string, count int) []string {
	names := make([]string, count)
	for i := range names {
		names[i] = prefix + strconv.Itoa(i+1)
	}
	return names
}
