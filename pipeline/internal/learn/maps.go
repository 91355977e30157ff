package learn

import (
	"slices"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/plan"
)

// Imputers gives the fitted imputer of a design's k-th link.
type Imputers func(k int) (*impute.Model, error)

// By fits each link's imputer afresh.
func By(method impute.Method, d *plan.Design) Imputers {
	return func(k int) (*impute.Model, error) {
		problem, err := d.Problem(d.Links[k])
		if err != nil {
			return nil, err
		}
		return method.Fit(problem)
	}
}

// fitMaps is step 5: the model that only imputes.
func fitMaps(d *plan.Design, imputers Imputers, s Settings) (*model.Model, error) {
	m := &model.Model{Main: d.Main, Scale: s.Scale}
	for _, name := range d.Assays() {
		m.Assays = append(m.Assays, model.Assay{Name: name, Features: d.Features[name], Donors: d.DonorScale(name)})
	}
	for k, link := range d.Links {
		imputer, err := imputers(k)
		if err != nil {
			return nil, err
		}
		p, err := serve(d, link, imputer, s.Replicate)
		if err != nil {
			return nil, err
		}
		m.Maps = append(m.Maps, p)
	}
	for _, c := range d.Cohorts {
		isInput := func(b *cohort.Block) bool { return !b.HeldOut && slices.Contains(m.Reads(), b.Assay) }
		inputs := pick.Where(c.Blocks, isInput)
		m.Cohorts = append(m.Cohorts, model.Cohort{Name: c.Name, Inputs: pick.Each(inputs, (*cohort.Block).WithoutValues)})
	}
	return m, nil
}

// knownCells bounds the inputs of the recipients whose imputed values a model keeps at hand.
const knownCells = 1 << 25

// serve adapts a link's imputer to each of its recipients.
func serve(d *plan.Design, link plan.Link, imputer *impute.Model, replicate *Replicate) (model.Map, error) {
	p := model.Map{
		Inputs:  link.Inputs,
		Targets: link.Targets,
		Imputer: imputer,
		Adapted: map[string]*impute.Model{},
		Known:   map[*cohort.Cohort]*impute.Imputed{},
	}
	recipients := d.At(link.Recipients)
	cells := pick.Sum(d.Links, func(l plan.Link) int { return d.InputsOf(l).Rows() * cohort.Count(l.Inputs) })
	adapted := slices.Repeat([]*impute.Model{imputer}, len(recipients))
	err := parallel.Try(len(recipients), func(i int) (err error) {
		like := recipients[i]
		if len(like.Samples) == 1 { // it is centred as its study's first cohort, and so also adapted
			like, _ = pick.First(d.Cohorts, func(other *cohort.Cohort) bool { return other.Study == like.Study })
		}
		if !replicate.unadapted(recipients[i].Name) {
			adapted[i], err = p.Adapt(like)
		}
		return err
	})
	for i, c := range recipients {
		p.Adapted[c.Name] = adapted[i]
		if err == nil && cells <= knownCells {
			p.Known[c], err = p.Impute(c)
		}
	}
	return p, err
}
