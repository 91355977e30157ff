package model

import (
	"bufio"
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/filename"
	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/version"
	"github.com/integrate/integrate/io/matrix"
	"github.com/integrate/integrate/pipeline/internal/cohort"
)

// Create writes one file of the model, by calling write.
type Create func(name string, write func(io.Writer) error) error

// saver writes files and notes their checksums and faults.
type saver struct {
	model     *Model
	create    Create
	written   map[*mat.Dense]string // adapted imputers share most of their matrices
	names     map[string]bool
	checksums bytes.Buffer
	err       error
}

// Save writes the model's files.
func (m *Model) Save(create Create) error {
	s := &saver{model: m, create: create, written: map[*mat.Dense]string{}, names: map[string]bool{}}
	saved := index{Format: formatName, Version: formatVersion, WrittenBy: "integrate " + version.String(), Anchor: m.Main, Anchors: m.Assay(m.Main).Features, Scale: m.Scale}
	saved.Cohorts = pick.Each(m.Cohorts, s.cohort)
	s.commonMeans(&saved)
	for _, assay := range m.Assays {
		if entry := s.assay(assay); entry.Maps != nil {
			saved.Assays = append(saved.Assays, entry)
		} else {
			saved.Inputs = append(saved.Inputs, entry)
		}
	}
	if p := m.Prognosis; p != nil {
		saved.Survival = &prognosisIndex{"", p.ScoreColumn, p.Covariates, m.Terms().Names(), p.Coef, p.BaseCoef, p.Cutpoints, p.Horizons, p.Tau, s.ridge(p.Ridge)}
		if p.Weights != nil {
			saved.Survival.Weights = s.columns("score", saved.Anchors, []string{"weight"}, p.Weights)
		}
	}
	saved.Endpoints = m.Endpoints
	saved.Rosters = s.rosters()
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

func (s *saver) cohort(c Cohort) cohortIndex {
	saved := cohortIndex{Name: c.Name, Baseline: (*baselineIndex)(c.Baseline)}
	for _, b := range c.Inputs {
		centre := s.centre("cohort."+filename.Safe(c.Name)+"."+filename.Safe(b.Assay), pick.At(s.model.Assay(b.Assay).Features, b.Columns), b.Centre)
		saved.Inputs = append(saved.Inputs, blockIndex{b.Assay, centre, b.Usual, b.Treatment})
		if b.Assay == s.model.Main {
			saved.Log, saved.Missing = b.Treatment.Log, b.Treatment.Missing
		}
	}
	return saved
}

// commonMeans writes version 1's tables of means, if every cohort has every anchor.
func (s *saver) commonMeans(saved *index) {
	var names []string
	var means, sds [][]float64
	for _, c := range s.model.Cohorts {
		b := c.Input(saved.Anchor)
		if b == nil || len(b.Columns) < len(saved.Anchors) {
			return
		}
		names, means, sds = append(names, c.Name), append(means, b.Centre.Mean), append(sds, b.Centre.SD)
	}
	if saved.Means = s.columns("means", saved.Anchors, names, means...); saved.Scale {
		saved.SDs = s.columns("sds", saved.Anchors, names, sds...)
	}
}

func (s *saver) assay(assay Assay) assayIndex {
	prefix := filename.Safe(assay.Name) + "."
	saved := assayIndex{Name: assay.Name, Features: assay.Features, Components: assay.Components(), Donors: s.centre(prefix+"donors", assay.Features, assay.Donors)}
	for _, p := range s.model.MapsOf(assay.Name) {
		entry := mapIndex{Targets: s.positions(p.Targets), ImputerIndex: s.imputer(prefix, p.Imputer), Cohorts: map[string]*ImputerIndex{}}
		entry.Inputs = pick.Each(p.Inputs, func(in cohort.Selection) selectionIndex { return selectionIndex{in.Assay, s.positions(in)} })
		for _, name := range slices.Sorted(maps.Keys(p.Adapted)) {
			if entry.Cohorts[name] = nil; p.Adapted[name] != p.Imputer {
				entry.Cohorts[name] = new(s.imputer(prefix+filename.Safe(name)+".", p.Adapted[name]))
			}
		}
		saved.Maps = append(saved.Maps, entry)
	}
	if only := saved.Maps; len(only) == 1 && only[0].Targets == nil && reflect.DeepEqual(only[0].Inputs, []selectionIndex{{Assay: s.model.Main}}) {
		saved.ImputerIndex = &only[0].ImputerIndex
	}
	if assay.Loadings != nil {
		saved.Loadings = s.matrix(prefix+"loadings", assay.Features, saved.Components, assay.Loadings)
	}
	return saved
}

// positions counts from 1, as R does, and is nil for all of an assay's features.
func (s *saver) positions(selection cohort.Selection) []int {
	if len(selection.Columns) == len(s.model.Assay(selection.Assay).Features) {
		return nil
	}
	return pick.Each(selection.Columns, func(column int) int { return column + 1 })
}

func (s *saver) imputer(prefix string, imputer *impute.Model) ImputerIndex {
	state := imputer.State()
	if _, err := impute.Restore(state); err != nil {
		s.err = cmp.Or(s.err, fmt.Errorf("the %s imputer cannot be saved: %w", state.Method, err))
	}
	saved := ImputerIndex{state.Method, state.Rank, state.Explanation, state.Kind, state.Numbers, map[string]string{}}
	for _, name := range slices.Sorted(maps.Keys(state.Matrices)) {
		values := state.Matrices[name]
		if rows, columns := values.Dims(); s.written[values] == "" {
			s.written[values] = s.matrix(prefix+name, numbered("r", rows), numbered("c", columns), values)
		}
		saved.Matrices[name] = s.written[values]
	}
	return saved
}

func (s *saver) centre(name string, features []string, centre cohort.Centre) string {
	switch {
	case centre.Mean == nil:
		return ""
	case centre.SD == nil:
		return s.columns(name, features, []string{"mean"}, centre.Mean)
	}
	return s.columns(name, features, []string{"mean", "sd"}, centre.Mean, centre.SD)
}

func (s *saver) columns(name string, rows, headings []string, columns ...[]float64) string {
	return s.matrix(name, rows, headings, linalg.Copy(mat.NewDense(len(columns), len(rows), slices.Concat(columns...)).T()))
}

// matrix gives the name of the file that it writes: the stem, with a number if that is taken.
func (s *saver) matrix(stem string, rows, columns []string, values *mat.Dense) string {
	name := stem + ".arrow"
	for n := 2; s.names[strings.ToLower(name)]; n++ {
		name = fmt.Sprintf("%s.%d.arrow", stem, n)
	}
	s.names[strings.ToLower(name)] = true
	if values.RawMatrix().Stride != len(columns) {
		values = linalg.Copy(values)
	}
	s.file(name, func(w io.Writer) error {
		return matrix.WriteArrow(w, &matrix.Matrix{Corner: "id", Rows: rows, Columns: columns, Values: values.RawMatrix().Data[:len(rows)*len(columns)]})
	})
	return name
}

func (s *saver) file(name string, write func(io.Writer) error) {
	if s.err != nil {
		return
	}
	sum := sha256.New()
	s.err = s.create(name, func(w io.Writer) error {
		both := bufio.NewWriterSize(sideBySide{w, sum}, 1<<20)
		return cmp.Or(write(both), both.Flush())
	})
	fmt.Fprintf(&s.checksums, "%x  %s\n", sum.Sum(nil), name)
}

// sideBySide is io.MultiWriter on several threads.
type sideBySide []io.Writer

func (s sideBySide) Write(b []byte) (int, error) {
	return len(b), parallel.Try(len(s), func(i int) error {
		_, err := s[i].Write(b)
		return err
	})
}

func numbered(prefix string, count int) []string {
	return pick.Each(pick.All(count), func(i int) string { return prefix + strconv.Itoa(i+1) })
}
