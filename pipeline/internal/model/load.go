package model

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/io/matrix"
)

const anySize = -1

// loader reads a model's files, each checked against its checksum.
type loader struct {
	dir       string
	checksums map[string]string
}

// Load reads the model in dir, or in its subfolder model.
func Load(dir string) (*Model, error) {
	if _, err := os.Stat(filepath.Join(dir, "model", indexFile)); err == nil {
		dir = filepath.Join(dir, "model")
	}
	text, err := os.ReadFile(filepath.Join(dir, indexFile))
	if err != nil {
		return nil, fault.Errorf("%s holds no model (%w); name the model folder of a run's results", dir, err)
	}
	// A newer format may differ in anything else, so its version is read alone and first.
	var header struct{ Version int }
	if json.Unmarshal(text, &header) == nil && header.Version > formatVersion {
		return nil, fault.Errorf("%s: the model has format version %d, and this program reads up to %d; upgrade integrate", dir, header.Version, formatVersion)
	}
	m, err := (&loader{dir: dir}).load()
	if err != nil {
		return nil, fault.Errorf("%s: the model is damaged: %w; copy the whole folder again, or repeat the run", dir, err)
	}
	return m, nil
}

func (l *loader) load() (*Model, error) {
	if err := l.readChecksums(); err != nil {
		return nil, err
	}
	text, err := l.read(indexFile)
	if err != nil {
		return nil, err
	}
	var saved index
	if err := json.Unmarshal(text, &saved); err != nil {
		return nil, fmt.Errorf("%s: %w", indexFile, err)
	}
	if saved.Format != formatName || saved.Version < 1 || len(saved.Assays) == 0 {
		return nil, fmt.Errorf("%s does not describe a model", indexFile)
	}
	m := &Model{Anchor: saved.Anchor, Anchors: saved.Anchors, Scale: saved.SDs != ""}
	if m.Cohorts, err = l.cohorts(saved); err != nil {
		return nil, err
	}
	for _, entry := range saved.Assays {
		assay, err := l.assay(entry, len(m.Anchors))
		if err != nil {
			return nil, fmt.Errorf("assay %s: %w", entry.Name, err)
		}
		m.Assays = append(m.Assays, assay)
	}
	if saved.Survival != nil {
		err = l.prognosis(m, saved.Survival)
	}
	return m, err
}

func (l *loader) cohorts(saved index) ([]Cohort, error) {
	means, err := l.matrix(saved.Means, len(saved.Anchors), len(saved.Cohorts))
	var sds *mat.Dense
	if err == nil && saved.SDs != "" {
		sds, err = l.matrix(saved.SDs, len(saved.Anchors), len(saved.Cohorts))
	}
	if err != nil {
		return nil, err
	}
	cohorts := make([]Cohort, len(saved.Cohorts))
	for j, c := range saved.Cohorts {
		if b := c.Baseline; b != nil && len(b.Time) != len(b.Cumulative) {
			return nil, fmt.Errorf("the baseline of %s has unequal columns", c.Name)
		}
		cohorts[j] = Cohort{Name: c.Name, Log: c.Log, Missing: c.Missing, Baseline: c.Baseline.hazard()}
		cohorts[j].Centre.Mean = mat.Col(nil, j, means)
		if sds != nil {
			cohorts[j].Centre.SD = mat.Col(nil, j, sds)
		}
	}
	return cohorts, nil
}

func (l *loader) assay(saved assayIndex, anchors int) (assay Assay, err error) {
	assay = Assay{Name: saved.Name, Features: saved.Features, Components: saved.Components}
	state := impute.State{
		Method: saved.Method, Rank: saved.Rank, Explanation: saved.Explanation,
		Kind: saved.Kind, Numbers: saved.Numbers, Matrices: map[string]*mat.Dense{},
	}
	for name, file := range saved.Matrices {
		if state.Matrices[name], err = l.matrix(file, anySize, anySize); err != nil {
			return assay, err
		}
	}
	if assay.Imputer, err = impute.Restore(state); err != nil {
		return assay, err
	}
	if trial, err := assay.Imputer.Predict(mat.NewDense(1, anchors, nil)); err != nil || trial.RawMatrix().Cols != len(saved.Features) {
		return assay, errors.New("its map does not fit its features")
	}
	if len(saved.Components) > 0 {
		assay.Loadings, err = l.matrix(saved.Loadings, len(saved.Features), len(saved.Components))
	}
	return assay, err
}

func (l *loader) prognosis(m *Model, saved *prognosisIndex) error {
	m.Prognosis = &Prognosis{nil, saved.ScoreColumn, saved.Covariates, saved.Coef, saved.BaseCoef, saved.Cutpoints, saved.Horizons, saved.Tau}
	if saved.Weights != "" {
		weights, err := l.matrix(saved.Weights, len(m.Anchors), 1)
		if err != nil {
			return err
		}
		m.Prognosis.Weights = weights.RawMatrix().Data
	}
	if slices.ContainsFunc(saved.Covariates, func(c Covariate) bool { return c.Levels != nil && len(c.Levels) < 2 }) {
		return errors.New("a covariate has fewer than two levels")
	}
	if terms, base := m.Terms(); len(terms) == 0 || !slices.Equal(terms, saved.Terms) || len(saved.Coef) != len(terms) || len(saved.BaseCoef) != base {
		return errors.New("the coefficients do not fit the terms")
	}
	return nil
}

func (l *loader) readChecksums() error {
	text, err := fs.ReadFile(os.DirFS(l.dir), checksumsFile)
	l.checksums = map[string]string{}
	for line := range strings.Lines(string(text)) {
		sum, name, _ := strings.Cut(strings.TrimSpace(line), "  ")
		l.checksums[name] = sum
	}
	return err
}

func (l *loader) read(name string) ([]byte, error) {
	content, err := fs.ReadFile(os.DirFS(l.dir), name) // refuses a name that leaves the folder
	if err == nil && fmt.Sprintf("%x", sha256.Sum256(content)) != l.checksums[name] {
		err = fmt.Errorf("%s does not match its checksum in %s", name, checksumsFile)
	}
	return content, err
}

func (l *loader) matrix(name string, rows, columns int) (*mat.Dense, error) {
	content, err := l.read(name)
	if err != nil {
		return nil, err
	}
	m, _, err := matrix.Read(bytes.NewReader(content), name, matrix.Options{})
	switch {
	case err != nil:
		return nil, err
	case rows != anySize && (len(m.Rows) != rows || len(m.Columns) != columns):
		return nil, fmt.Errorf("%s is %d × %d, not %d × %d", name, len(m.Rows), len(m.Columns), rows, columns)
	case slices.ContainsFunc(m.Values, math.IsNaN):
		return nil, fmt.Errorf("%s has missing values", name)
	}
	return mat.NewDense(len(m.Rows), len(m.Columns), m.Values), nil
}
