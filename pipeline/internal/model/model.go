// Package model is what a run has learnt, in the form that applies to new
// samples and that is saved as model/. docs/model.md describes the files.
package model

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/roster"
	"github.com/integrate/integrate/survival"
)

// Model takes a cohort from what it measured to its imputed values and its risks.
type Model struct {
	Main      string // the assay that makes the gene score
	Scale     bool
	Assays    []Assay // the main one first
	Maps      []Map
	Cohorts   []Cohort
	Prognosis *Prognosis // nil if the run had no survival analysis

	// These are empty before format version 3.
	Rosters   []roster.Roster // of the patients that trained it
	Endpoints []string        // that its studies' outcomes are known to be, such as OS
}

// Assay is one kind of measurement: an input, a target or both.
type Assay struct {
	Name     string
	Features []string
	Donors   cohort.Centre // the donors' own scale; empty in a version 1 model
	Loadings *mat.Dense    // features × components, 0 for a feature that the screen dropped; nil without components
}

// Map imputes some features of one assay.
type Map struct {
	Inputs  []cohort.Selection
	Targets cohort.Selection
	Imputer *impute.Model
	Adapted map[string]*impute.Model // the imputer as tuned to each cohort that it serves
	// Known spares the several readers of a run's own cohorts the pass over many inputs. It is not saved.
	Known map[*cohort.Cohort]*impute.Imputed
}

// Cohort is how one cohort of the run was prepared, and its baseline hazard if it was modelled.
type Cohort struct {
	Name     string
	Inputs   []*cohort.Block // without their values
	Baseline *survival.Hazard
}

// Input gives the cohort's block of an assay, or nil.
func (c Cohort) Input(assay string) *cohort.Block {
	return (&cohort.Cohort{Blocks: c.Inputs}).Block(assay)
}

// Assay gives the assay of that name, which is empty if the model has none.
func (m *Model) Assay(name string) Assay {
	assay, _ := pick.First(m.Assays, func(a Assay) bool { return a.Name == name })
	return assay
}

// Targets lists the assays that the model imputes.
func (m *Model) Targets() []string {
	return pick.Distinct(pick.Each(m.Maps, func(p Map) string { return p.Targets.Assay }))
}

// Inputs lists the assays that it imputes from.
func (m *Model) Inputs() []string {
	all := pick.Flat(m.Maps, func(p Map) []cohort.Selection { return p.Inputs })
	return pick.Distinct(pick.Each(all, func(s cohort.Selection) string { return s.Assay }))
}

// Reads lists the assays that a cohort is scored from: the inputs, or the main one if nothing is imputed.
func (m *Model) Reads() []string {
	if m.Maps == nil {
		return []string{m.Main}
	}
	return m.Inputs()
}

// MapsOf lists the maps that impute an assay.
func (m *Model) MapsOf(assay string) []Map {
	return pick.Where(m.Maps, func(p Map) bool { return p.Targets.Assay == assay })
}

// MapsFor lists those of them that serve a cohort. Their targets do not overlap.
func (m *Model) MapsFor(cohort, assay string) []Map {
	return pick.Where(m.MapsOf(assay), func(p Map) bool { return p.Adapted[cohort] != nil })
}

// Rank bounds that of an assay's imputed values in the cohort where it is least.
func (m *Model) Rank(assay string) int {
	var ranks []int
	for _, c := range m.Cohorts {
		if maps := m.MapsFor(c.Name, assay); maps != nil {
			ranks = append(ranks, pick.Sum(maps, func(p Map) int { return p.Imputer.Rank }))
		}
	}
	return slices.Min(ranks)
}

// Adapt tunes the map's imputer to a cohort.
func (p Map) Adapt(c *cohort.Cohort) (*impute.Model, error) {
	const enough = 2000 // samples to see how a cohort differs from the donors
	if len(c.Samples) == 1 {
		return p.Imputer, nil
	}
	inputs, err := c.Few(enough).Take(p.Inputs...)
	if err != nil {
		return nil, err
	}
	return p.Imputer.Adapt(inputs)
}

// Impute applies the map to a cohort that it serves.
func (p Map) Impute(c *cohort.Cohort) (*impute.Imputed, error) {
	if known := p.Known[c]; known != nil {
		return known, nil
	}
	inputs, err := c.Take(p.Inputs...)
	if err != nil {
		return nil, err
	}
	return p.Adapted[c.Name].Impute(inputs)
}

// Alone is the model without what is known of the run's cohorts, so that keeping it does not keep their data.
func (m *Model) Alone() *Model {
	alone := *m
	alone.Maps = pick.Each(m.Maps, func(p Map) Map {
		p.Known = nil
		return p
	})
	return &alone
}
