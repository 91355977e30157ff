package newcohort

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// admit prepares the study as the run prepared its cohorts, and chooses the maps that will serve it.
func (o *Outcome) admit(m *model.Model, s *study.Study, options Options) error {
	group := cohort.Group{Name: s.Spec.Name, Study: s, Matrices: s.Matrices}
	for i, sample := range s.Samples {
		if len(s.Measured(i)) == len(s.Matrices) {
			group.Rows = append(group.Rows, i)
		} else {
			o.SetAside(group.Name, s.Main().Assay, "sample", sample, "lacks one of the assays; predict it in a call with only those that it has")
		}
	}
	if left := len(s.Samples) - len(group.Rows); left > 0 {
		o.Warn("%s without every assay %s left out; exclusions.tsv lists them", words.Count(left, "sample"), words.Agree(left, "is", "are"))
	}
	like, _ := findCohort(m.Cohorts, "", options.CentreAs)
	requests, usable, err := request(m, group, like)
	if err != nil {
		return err
	}
	if o.Cohort, err = cohort.Prepare(group, requests, m.Scale); err != nil {
		return err
	}
	if o.Model, err = o.chooseMaps(m, like, usable, options.MaxAbsent); err != nil {
		return err
	}
	for _, matrix := range s.Matrices {
		if err := o.countAbsent(m, like, group, matrix, options.MaxAbsent); err != nil {
			return err
		}
	}
	if like.Name == "" && len(group.Rows) < cohort.FewestToCentre {
		return fault.Errorf("%s: %s cannot be centred on their own mean, which takes %d; add --centre-as COHORT with the one from the same platform: %s",
			s.Main().Spec.Path, words.Count(len(group.Rows), "sample"), cohort.FewestToCentre, cohortNames(m.Cohorts))
	}
	o.describeCentring(like, s.Spec.Batch)
	return o.checkScale(s, like)
}

// request asks for every feature of the model that has a value. It also gives, as a cohort
// without values, those with at most 20% missing, by which a run would have chosen its inputs.
func request(m *model.Model, group cohort.Group, like model.Cohort) (requests []cohort.Request, usable *cohort.Cohort, err error) {
	usable = new(cohort.Cohort)
	for _, matrix := range group.Matrices {
		at, _ := matrix.Find(m.Assay(matrix.Assay).Features)
		named := pick.Where(pick.All(len(at)), func(column int) bool { return at[column] >= 0 })
		gaps, err := matrix.Gaps(group.Samples(matrix), pick.At(at, named))
		if err != nil {
			return nil, nil, err
		}
		with := func(enough func(gaps int) bool) cohort.Selection {
			return cohort.Selection{Assay: matrix.Assay, Columns: pick.At(named, pick.Where(pick.All(len(named)), func(j int) bool { return enough(gaps[j]) }))}
		}
		usable.Blocks = append(usable.Blocks, &cohort.Block{Selection: with(group.Usable)})
		r := cohort.Request{Selection: with(func(gaps int) bool { return gaps < len(group.Rows) })}
		if r.At = pick.At(at, r.Columns); like.Name != "" {
			if like.Input(matrix.Assay) == nil {
				return nil, nil, fault.Errorf("--centre-as %s: that cohort did not measure %s; name one that did", like.Name, matrix.Assay)
			}
			r = r.CentredAs(like.Input(matrix.Assay))
		}
		if len(r.Columns) > 0 {
			requests = append(requests, r)
		}
	}
	return requests, usable, nil
}

// countAbsent lists the inputs from one matrix that have no value here, and refuses too many.
func (o *Outcome) countAbsent(m *model.Model, like model.Cohort, group cohort.Group, read *study.Matrix, most float64) error {
	var wanted, present []int
	for _, p := range o.Model.Maps {
		inputs, _ := pick.First(p.Inputs, func(s cohort.Selection) bool { return s.Assay == read.Assay })
		wanted = pick.Union(wanted, inputs.Columns)
	}
	// The survival model may read an assay that nothing is imputed from. Then only the weight of the absent features can refuse it.
	names, isInput := o.Model.Assay(read.Assay).Features, wanted != nil
	noun := "anchor feature"
	onlyScores := o.Model.Maps == nil && m.WithoutImputing() != nil
	switch known := like.Input(read.Assay); {
	case onlyScores:
		noun = "feature"
		isInput = true
		if wanted = m.Prognosis.Ridge.Measured(read.Assay).Used(); known != nil {
			wanted = pick.Common(wanted, known.Columns)
		}
		if len(wanted) == 0 {
			return fault.Errorf("--assay %s: the %s model has no weight on it; write --assay %s=FILE", read.Assay, m.Prognosis.Kind(), m.Main)
		}
	case !isInput && known != nil:
		wanted = known.Columns
	case !isInput:
		wanted = pick.All(len(names))
	}
	b := o.Cohort.Block(read.Assay)
	if b != nil {
		present = pick.Common(wanted, b.Columns)
	}
	absent := pick.At(names, pick.Without(wanted, present))
	for _, name := range absent {
		o.SetAside(group.Name, read.Assay, "feature", name, "in the model but absent here: taken as the mean")
	}
	count := fmt.Sprintf("%s of the model's %s", words.Number(len(absent)), words.Count(len(wanted), noun))
	limit := most * float64(len(wanted))
	if isInput && float64(len(absent)) > limit || len(present) == 0 {
		return fault.Errorf("%s: %s are absent (%s; the file has %s); give the platform's annotation with --set assays.%s.map=FILE, or allow more than %s with --max-absent",
			read.Spec.Path, count, words.Some(absent), words.Some(read.Features), read.Assay, words.Percent(most))
	}
	if onlyScores {
		if err := refusePartialProfile(read, len(names)); err != nil {
			return err
		}
	}
	o.Description = append(o.Description, fmt.Sprintf("%s: %s, log: %s; absent: %s.", read.Assay, words.Count(len(group.Rows), "sample"), read.Spec.Log, count))
	if len(absent) > 0 {
		o.Warn("%s: %s are absent and taken as the mean (%s)", read.Spec.Path, count, words.Some(absent))
	}
	if err := o.weighAbsent(m, read.Spec.Path, read.Assay, wanted, present, most); err != nil {
		return err
	}
	at, _ := read.Find(pick.At(names, present))
	values, err := read.Gather(group.Samples(read), at)
	if err != nil {
		return err
	}
	gappy := pick.Where(pick.All(len(group.Rows)), func(i int) bool { return float64(len(absent)+floats.Count(math.IsNaN, values.RawRowView(i))) > limit })
	if gappy != nil {
		o.Warn("%s: over %s of the model's features are missing in %s, whose scores are drawn towards the mean", read.Spec.Path, words.Percent(most), words.Some(pick.At(o.Cohort.Samples, gappy)))
	}
	return nil
}

func (o *Outcome) describeCentring(like model.Cohort, batch string) {
	on, gaps := "on itself", pick.Sum(o.Cohort.Blocks, func(b *cohort.Block) int { return b.Gaps })
	if like.Name != "" {
		on = "as " + like.Name + ", which must be from the same platform and processing"
	} else if batch != "" {
		on += ", within each " + batch
	}
	o.Description = append(o.Description, fmt.Sprintf("Centred %s; %s filled with the mean.", on, words.Count(gaps, "gap")))
	for _, p := range pick.Groups(o.Model.Maps, func(p model.Map) string { return p.Targets.Assay }) {
		targets := cohort.Count(pick.Each(p, func(p model.Map) cohort.Selection { return p.Targets }))
		o.Description = append(o.Description, fmt.Sprintf("Imputed %s by %s. %s", words.Count(targets, p[0].Targets.Assay+" feature"), p[0].Imputer.Method, p[0].Imputer.Explanation))
	}
}
