package model

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/covariate"
	"github.com/integrate/integrate/pipeline/internal/study"
	"github.com/integrate/integrate/survival"
)

func folderOf(dir string) string {
	if _, err := os.Stat(filepath.Join(dir, "model", indexFile)); err == nil {
		return filepath.Join(dir, "model")
	}
	return dir
}

// IsIn reports whether dir, or its subfolder model, holds a model.
func IsIn(dir string) bool {
	_, err := os.Stat(filepath.Join(folderOf(dir), indexFile))
	return err == nil
}

// Load reads the model in dir, or in its subfolder model.
func Load(dir string) (*Model, error) {
	dir = folderOf(dir)
	text, err := os.ReadFile(filepath.Join(dir, indexFile))
	if err != nil {
		return nil, fault.Errorf("%s holds no model (%w); name the model folder of a run's results", dir, err)
	}
	// A newer format may differ in anything else, so its version is read alone and first.
	var header struct{ Version int }
	if json.Unmarshal(text, &header) == nil && header.Version > formatVersion {
		return nil, fault.Errorf("%s: the model has format version %d, and this program reads up to %d; upgrade integrate", dir, header.Version, formatVersion)
	}
	m, err := (&loader{dir: dir, tables: map[string]table{}}).load()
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
	if saved.Format != formatName || saved.Version < 1 || len(saved.Assays) == 0 && saved.Survival == nil {
		return nil, fmt.Errorf("%s does not describe a model", indexFile)
	}
	if saved.Version == 1 {
		saved = upgrade(saved)
	}
	l.model = &Model{Main: saved.Anchor, Scale: saved.Scale}
	entries := slices.Concat(saved.Assays, saved.Inputs)
	if at := slices.IndexFunc(entries, func(a assayIndex) bool { return a.Name == saved.Anchor }); at > 0 {
		entries = slices.Concat(entries[at:at+1], entries[:at], entries[at+1:])
	}
	l.model.Assays = pick.Each(entries, l.assay)
	for _, assay := range saved.Assays {
		for _, entry := range assay.Maps {
			l.model.Maps = append(l.model.Maps, l.mapOf(assay.Name, entry))
		}
	}
	l.model.Cohorts = pick.Each(saved.Cohorts, l.cohort)
	l.require(len(saved.Cohorts) > 0, "it has no cohort")
	for _, c := range saved.Cohorts {
		l.require(c.Baseline == nil || saved.Survival != nil, "cohort %s has a baseline, but there is no survival model", c.Name)
	}
	l.model.Endpoints = saved.Endpoints
	l.model.Rosters = l.rosters(saved.Rosters)
	if saved.Version == 1 {
		l.commonMeans(saved)
	}
	if saved.Survival != nil {
		l.prognosis(saved.Survival)
	}
	return l.model, l.err
}

// upgrade words a version 1 index as version 2 does: each assay has one map, from all the anchors, for every cohort.
func upgrade(saved index) index {
	saved.Scale, saved.Inputs = saved.SDs != "", []assayIndex{{Name: saved.Anchor, Features: saved.Anchors}}
	everyone := map[string]*ImputerIndex{}
	for _, c := range saved.Cohorts {
		everyone[c.Name] = nil
	}
	for i, assay := range saved.Assays {
		saved.Assays[i].Maps = []mapIndex{{Inputs: []selectionIndex{{Assay: saved.Anchor}}, ImputerIndex: *cmp.Or(assay.ImputerIndex, new(ImputerIndex)), Cohorts: everyone}}
	}
	return saved
}

// commonMeans gives the cohorts of a version 1 model their blocks.
func (l *loader) commonMeans(saved index) {
	for j, c := range saved.Cohorts {
		b := &cohort.Block{Selection: l.selection(saved.Anchor, nil), Treatment: study.Treatment{Log: c.Log, Missing: c.Missing, Normalise: "none"}}
		b.Centre.Mean = l.column(saved.Means, len(saved.Anchors), j)
		if b.Centre.Scaled = saved.Scale; saved.Scale {
			b.Centre.SD = l.column(saved.SDs, len(saved.Anchors), j)
		}
		l.model.Cohorts[j].Inputs = []*cohort.Block{b}
	}
}

func (l *loader) assay(saved assayIndex) Assay {
	assay := Assay{Name: saved.Name, Features: saved.Features}
	if saved.Donors != "" {
		assay.Donors = l.centre(saved.Donors, len(saved.Features))
	}
	if len(saved.Components) > 0 {
		assay.Loadings = l.matrix(saved.Loadings, len(saved.Features)).values
		l.require(slices.Equal(assay.Components(), saved.Components), "the loadings of %s do not fit its components", saved.Name)
	}
	return assay
}

func (l *loader) centre(file string, features int) cohort.Centre {
	centre := cohort.Centre{Mean: l.column(file, features, 0), Scaled: l.model.Scale}
	if centre.Scaled || l.matrix(file, features).values.RawMatrix().Cols > 1 {
		centre.SD = l.column(file, features, 1)
	}
	return centre
}

func (l *loader) cohort(saved cohortIndex) Cohort {
	c := Cohort{Name: saved.Name, Baseline: (*survival.Hazard)(saved.Baseline)}
	l.require(c.Baseline == nil || len(c.Baseline.Time) == len(c.Baseline.Cumulative), "the baseline of %s has unequal columns", c.Name)
	for _, b := range saved.Inputs {
		features, column := l.matrix(b.Centre, anySize).ids, pick.Places(l.model.Assay(b.Assay).Features)
		positions := pick.Each(features, func(name string) int { return column[name] + 1 })
		c.Inputs = append(c.Inputs, &cohort.Block{Selection: l.selection(b.Assay, positions), Centre: l.centre(b.Centre, len(features)), Usual: b.Usual, Treatment: b.Treatment})
		l.require(b.Reference == nil || b.Reference.Check() == nil && len(b.Reference.Shares) == len(b.ReferenceRows), "the normalisation of %s is not whole", c.Name)
	}
	return c
}

func (l *loader) selection(assay string, positions []int) cohort.Selection {
	features := len(l.model.Assay(assay).Features)
	columns := pick.Each(positions, func(position int) int { return position - 1 })
	if len(positions) == 0 {
		columns = pick.All(features)
	}
	l.require(features > 0 && slices.Equal(columns, pick.Common(pick.Union(columns), pick.All(features))), "a list of %s features does not fit the assay", assay)
	return cohort.Selection{Assay: assay, Columns: columns}
}

func (l *loader) mapOf(assay string, saved mapIndex) Map {
	p := Map{Targets: l.selection(assay, saved.Targets), Adapted: map[string]*impute.Model{}}
	p.Inputs = pick.Each(saved.Inputs, func(s selectionIndex) cohort.Selection { return l.selection(s.Assay, s.Features) })
	p.Imputer = l.imputer(saved.ImputerIndex, p)
	for name, adapted := range saved.Cohorts {
		if p.Adapted[name] = p.Imputer; adapted != nil {
			p.Adapted[name] = l.imputer(*adapted, p)
		}
	}
	return p
}

func (l *loader) imputer(saved ImputerIndex, p Map) *impute.Model {
	state := impute.State{
		Method: saved.Method, Rank: saved.Rank, Explanation: saved.Explanation,
		Kind: saved.Kind, Numbers: saved.Numbers, Matrices: map[string]*mat.Dense{},
	}
	for name, file := range saved.Matrices {
		state.Matrices[name] = l.matrix(file, anySize).values
	}
	imputer, err := impute.Restore(state)
	if l.require(err == nil, "assay %s: %v", p.Targets.Assay, err) && l.require(len(p.Inputs) > 0, "a map of %s has no inputs", p.Targets.Assay) {
		trial, err := imputer.Predict(mat.NewDense(1, cohort.Count(p.Inputs), nil))
		l.require(err == nil && trial.RawMatrix().Cols == len(p.Targets.Columns), "a map of %s does not fit its features", p.Targets.Assay)
	}
	return imputer
}

func (l *loader) prognosis(saved *prognosisIndex) {
	m := l.model
	m.Prognosis = &Prognosis{nil, saved.ScoreColumn, saved.Covariates, saved.Coef, saved.BaseCoef, saved.Cutpoints, saved.Horizons, saved.Tau, nil}
	if saved.Weights != "" {
		m.Prognosis.Weights = l.column(saved.Weights, len(m.Assay(m.Main).Features), 0)
	}
	if l.require(!slices.ContainsFunc(saved.Covariates, func(c covariate.Coding) bool { return c.Levels != nil && len(c.Levels) < 2 }), "a covariate has fewer than two levels") {
		terms := m.Terms()
		hasPaper := len(terms) > 0 && len(saved.Coef) == len(terms) && len(saved.BaseCoef) == terms.Base()
		l.require(len(saved.Terms) == len(terms) && (hasPaper || saved.Ridge != nil), "the coefficients do not fit the terms")
		for _, c := range saved.Covariates {
			l.require(c.Fill == nil || len(c.Fill) == max(1, len(c.Levels)-1), "the fill of %s does not fit its levels", c.Name)
		}
		m.Prognosis.Ridge = l.ridge(saved.Ridge)
	}
}
