package study

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/duplicates"
)

// Twins are two samples that seem to be one patient's.
type Twins struct {
	Studies, IDs         [2]string
	Similarity           float64 // NaN for two that are known by their ids
	Outcomes, Covariates string  // whether they agree
	Likely               bool    // and not only possible
	Dropped              string  // first, second or both; empty if both are kept
}

// place is one sample of one study.
type place struct {
	study *Study
	row   int
}

func (p place) record() *Record { return &p.study.Records[p.row] }
func (p place) id() string      { return p.study.Samples[p.row] }

// handleTwins finds the patients who have several samples, marks the samples, and keeps them on one side or drops all but one.
func (r *Reader) handleTwins(studies []*Study, settings Settings) error {
	searchable := pick.Where(studies, func(s *Study) bool { return s.Main() != nil }) // check reads even a study that has no matrix
	found, err := findTwins(searchable, settings.Columns)
	if err != nil || found == nil {
		return err
	}
	var pairs [][2]place
	var twins []Twins
	places := pick.Each(searchable, (*Study).withMain)
	for _, pair := range found {
		a := place{study: searchable[pair.A.Cohort], row: places[pair.A.Cohort][pair.A.Index]}
		b := place{study: searchable[pair.B.Cohort], row: places[pair.B.Cohort][pair.B.Index]}
		pairs = append(pairs, [2]place{a, b})
		twins = append(twins, Twins{
			Studies: [2]string{a.study.Spec.Name, b.study.Spec.Name}, IDs: [2]string{a.id(), b.id()},
			Similarity: pair.Similarity, Outcomes: string(pair.Outcomes), Covariates: string(pair.Covariates), Likely: pair.Likely,
		})
	}
	patients, dropped, moved := joinPairs(pairs), map[place]bool{}, false
	for _, samples := range patients {
		if settings.Duplicates == "drop" {
			keepOne(samples, dropped)
			continue
		}
		for _, p := range samples {
			p.record().Twin = samples[0].study.Spec.Name + " " + samples[0].id()
		}
		moved = keepTogether(samples) || moved
	}
	for i, pair := range pairs {
		twins[i].Dropped = map[[2]bool]string{{true, false}: "first", {false, true}: "second", {true, true}: "both"}[[2]bool{dropped[pair[0]], dropped[pair[1]]}]
	}
	studies[0].Add(Notes{Twins: twins, Warnings: []string{twinsWarning(twins, len(dropped))}})
	for _, s := range searchable {
		s.keepRows(pick.Where(pick.All(len(s.Samples)), func(row int) bool { return !dropped[place{s, row}] }))
	}
	if emptied, found := pick.First(searchable, (*Study).isEmpty); found && nothingToImpute(searchable) {
		return fault.Errorf("duplicates: drop leaves nothing to impute, since every sample of study %s is of a "+
			"patient whom another study has too (%s); a patient cannot both train a model and judge it, so remove "+
			"that study and set holdout: {fraction: 0.5} on the other, or add one with other patients",
			emptied.Spec.Name, words.Some(describeTwins(twins)))
	}
	if moved || len(dropped) > 0 {
		return r.settle(studies, settings) // it must not have seen what is now held out
	}
	return nil
}

func (s *Study) isEmpty() bool { return len(s.Samples) == 0 }

// nothingToImpute reports whether there are several assays, and every sample has them all and holds none out.
func nothingToImpute(studies []*Study) bool {
	assays := pick.Distinct(pick.Flat(studies, func(s *Study) []string {
		return pick.Each(s.Matrices, func(m *Matrix) string { return m.Assay })
	}))
	for _, s := range studies {
		for row, heldOut := range s.HeldOut {
			if heldOut || len(s.Measured(row)) < len(assays) {
				return false
			}
		}
	}
	return len(assays) > 1
}

// findTwins compares the values of the studies that have one main assay, and then the ids of all.
func findTwins(studies []*Study, columns []string) ([]duplicates.Pair, error) {
	cohorts := pick.Each(studies, func(s *Study) duplicates.Cohort { return s.searched(columns) })
	var pairs []duplicates.Pair
	for _, alike := range pick.Groups(pick.All(len(studies)), func(i int) string { return studies[i].source.Main }) {
		found, err := duplicates.Find(pick.At(cohorts, alike))
		if err != nil {
			return nil, err
		}
		for _, pair := range found {
			pair.A.Cohort = alike[pair.A.Cohort]
			pair.B.Cohort = alike[pair.B.Cohort]
			pairs = append(pairs, pair)
		}
	}
	return append(pairs, duplicates.ByID(cohorts, pairs)...), nil
}

// withMain lists the study's samples that have its main assay.
func (s *Study) withMain() []int {
	position := s.Main().Position
	return pick.Where(pick.All(len(s.Samples)), func(row int) bool { return position[row] >= 0 })
}

func (s *Study) searched(columns []string) duplicates.Cohort {
	main, rows := s.Main(), s.withMain()
	records := pick.At(s.Records, rows)
	c := duplicates.Cohort{
		Samples: pick.At(s.Samples, rows), Patients: pick.At(s.Patients, rows),
		Features: main.Features, Covariates: map[string][]string{},
		Days: pick.Each(records, func(r Record) float64 { days, _ := r.Outcome(); return days }),
		Died: pick.Each(records, func(r Record) bool { return r.Event }),
		Gather: func(samples, features []int) (*mat.Dense, error) {
			return main.Gather(pick.At(main.Position, pick.At(rows, samples)), pick.Each(features, func(j int) int { return max(j, 0) }))
		},
	}
	for j, name := range columns {
		c.Covariates[name] = pick.Each(ValuesAt(records, j), func(v Value) string { return v.Text })
	}
	return c
}

// joinPairs gives the samples of each patient, in the order in which the pairs name them.
func joinPairs(pairs [][2]place) [][]place {
	parent := map[place]place{}
	root := func(p place) place {
		for next, has := parent[p]; has; next, has = parent[p] {
			p = next
		}
		return p
	}
	var all []place
	for _, pair := range pairs {
		if a, b := root(pair[0]), root(pair[1]); a != b {
			parent[b] = a
		}
		all = append(all, pair[:]...)
	}
	return pick.Groups(pick.Distinct(all), root)
}

// keepOne keeps the sample with the most assays, then one with an outcome, then the longest follow-up.
func keepOne(samples []place, dropped map[place]bool) {
	known := map[bool]int{true: 1}
	best := slices.MaxFunc(samples, func(a, b place) int {
		return cmp.Or(len(a.study.Measured(a.row))-len(b.study.Measured(b.row)), known[a.record().Known]-known[b.record().Known], cmp.Compare(a.record().Days, b.record().Days))
	})
	for _, p := range pick.Where(samples, func(p place) bool { return p != best }) {
		dropped[p] = true
		p.study.SetAside(p.study.Spec.Name, p.study.source.Main, "sample", p.id(), "seems to be the patient "+best.id()+" of study "+best.study.Spec.Name)
	}
}

// keepTogether moves those of a patient's samples whose side was drawn at random to the side of the others.
func keepTogether(samples []place) (moved bool) {
	isDrawn := func(p place) bool {
		return p.study.Spec.Holdout != nil && p.study.Spec.Holdout.Fraction > 0 && len(p.study.Measured(p.row)) == len(p.study.Matrices)
	}
	leader, fixed := pick.First(samples, func(p place) bool { return !isDrawn(p) })
	if !fixed {
		leader = samples[0]
	}
	judged := leader.study.HeldOut[leader.row] || len(leader.study.Measured(leader.row)) == 1
	for _, p := range pick.Where(samples, isDrawn) {
		moved, p.study.HeldOut[p.row] = moved || p.study.HeldOut[p.row] != judged, judged
	}
	return moved
}

func (s *Study) keepRows(rows []int) {
	s.Samples, s.Patients, s.Records, s.HeldOut = pick.At(s.Samples, rows), pick.At(s.Patients, rows), pick.At(s.Records, rows), pick.At(s.HeldOut, rows)
	for _, m := range s.Matrices {
		m.Position = pick.At(m.Position, rows)
	}
}

func describeTwins(twins []Twins) []string {
	return pick.Each(twins, func(t Twins) string {
		return fmt.Sprintf("%s of %s = %s of %s", t.IDs[0], t.Studies[0], t.IDs[1], t.Studies[1])
	})
}

func twinsWarning(twins []Twins, dropped int) string {
	likely := pick.Count(twins, func(t Twins) bool { return t.Likely })
	remedy := "a patient who both trains and judges flatters the results, so consider duplicates: drop"
	if dropped > 0 {
		remedy = words.Count(dropped, "sample") + words.Agree(dropped, " is", " are") + " dropped"
	}
	evidence := words.Agree(len(twins), "is", "are") + " so alike as to seem one patient"
	if slices.ContainsFunc(twins, func(t Twins) bool { return math.IsNaN(t.Similarity) }) {
		evidence = words.Agree(len(twins), "is one patient's, by its", "are one patient's each, by their") + " ids or values"
	}
	return fmt.Sprintf("%s of samples %s (%s likely, %s possible): %s; duplicates.tsv lists them; %s",
		words.Count(len(twins), "pair"), evidence, words.Number(likely), words.Number(len(twins)-likely), words.Some(describeTwins(twins)), remedy)
}
