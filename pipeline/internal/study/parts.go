package study

import (
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/pipeline/internal/config"
)

// Selection counts what where and split_by did with the samples in the file of a study's main assay.
type Selection struct {
	InFile  int
	Kept    int // in this study
	LeftOut int // in no study that comes from the file
}

// partsAtOnce bounds the memory, since a part is held while it is cut.
const partsAtOnce = 4

// divide applies where and split_by. It gives the studies that cutting the files by hand would.
func (r *Reader) divide(whole *Study) ([]*Study, error) {
	main := whole.Main()
	if err := whole.checkConditions(pick.Flat(whole.Matrices, (*Matrix).fileSamples)); err != nil {
		return nil, err
	}
	verdicts := map[*Matrix][]verdict{}
	for _, m := range whole.Matrices {
		var err error
		if verdicts[m], err = whole.judge(m.fileSamples()); err != nil {
			return nil, err
		}
	}
	values, err := whole.partValues(verdicts[main])
	if err != nil {
		return nil, err
	}
	parts := make([]*Study, len(values))
	err = parallel.TryFew(len(values), partsAtOnce, func(i int) (err error) {
		parts[i], err = r.cutPart(whole, values[i], verdicts)
		return err
	})
	if err != nil {
		return nil, err
	}
	parts[0].Add(whole.Notes)
	listLeftOut(whole, parts, verdicts)
	return parts, nil
}

// partValues lists the values of split_by that make a study. Without that key there is one, which is empty.
func (s *Study) partValues(verdicts []verdict) ([]Value, error) {
	samples := s.Main().fileSamples()
	kept := pick.Where(pick.All(len(samples)), func(i int) bool { return verdicts[i].leftOut == "" })
	if len(kept) == 0 {
		return nil, fault.Errorf("study %s keeps none of the %s of %s (%s: %s); "+
			"loosen the conditions, or check that the table has these ids",
			s.Spec.Name, words.Count(len(samples), "sample"), s.Main().Spec.Path, samples[0], verdicts[0].leftOut)
	}
	if s.Spec.SplitBy == "" {
		return []Value{verdicts[0].part}, nil
	}
	var values, lone []Value
	for _, alike := range pick.Groups(kept, func(i int) string { return verdicts[i].level }) {
		// Barcodes of normal tissue make no study, whatever the table calls them.
		origins := pick.Each(alike, func(i int) ident.Origin { return ident.Origin{Sample: samples[i]} })
		switch patients := len(ident.ChooseAcross(origins)[0].Keep); {
		case patients == 1:
			lone = append(lone, verdicts[alike[0]].part)
		case patients > 1:
			values = append(values, verdicts[alike[0]].part)
		}
	}
	if len(lone) > 0 {
		return nil, s.faultIn("split_by", fmt.Errorf(
			"one patient makes no study, and %s has only one of %s; "+
				"choose a column of groups, or set where: {%[1]s: {not: [...]}}",
			s.Spec.SplitBy, listed(pick.Each(levelsOf(lone), Value.Label))))
	}
	if len(values) == 0 {
		return nil, s.faultIn("split_by", errors.New("every sample is normal tissue or a control; "+
			"give a file with tumour samples"))
	}
	return levelsOf(values), nil
}

var unfitForNames = regexp.MustCompile(`[^\pL\pN.+-]+`)

// cutPart gives the study of the samples that are kept and have one value of split_by.
func (r *Reader) cutPart(whole *Study, value Value, verdicts map[*Matrix][]verdict) (*Study, error) {
	part := &Study{
		Spec: whole.Spec, Clinical: whole.Clinical, Part: value.Text,
		source: whole.source, covariates: whole.covariates, tables: whole.tables,
		origins: slices.Clone(whole.origins), kinds: whole.kinds, holdoutIDs: whole.holdoutIDs,
	}
	if part.Part != "" {
		part.Part = value.Label()
		part.Spec.Name += "-" + unfitForNames.ReplaceAllString(part.Part, "_")
	}
	var own []string
	for _, m := range whole.Matrices {
		samples, taken := m.fileSamples(), part.takes(verdicts[m])
		kept := pick.Where(pick.All(len(samples)), func(i int) bool { return taken[i] })
		own = append(own, pick.At(samples, kept)...)
		part.others = append(part.others, pick.At(samples, pick.Without(pick.All(len(samples)), kept))...)
		if m == whole.Main() {
			part.Selection = &Selection{InFile: len(samples), Kept: len(kept)}
		}
		if len(kept) == 0 {
			part.Warn("study %s keeps no sample of %s, so it goes without %s", part.Spec.Name, m.Spec.Path, m.Assay)
			continue
		}
		cut, err := r.cut(m, kept)
		if err != nil {
			return nil, err
		}
		part.Matrices = append(part.Matrices, cut)
	}
	if len(part.Matrices) == 1 {
		part.Spec.Holdout = nil
	}
	part.admitNormals(own)
	return part, nil
}

// takes reports of each verdict whether it keeps its sample in the study.
func (s *Study) takes(verdicts []verdict) []bool {
	level := textValue(s.Part).level()
	return pick.Each(verdicts, func(v verdict) bool { return v.leftOut == "" && v.level == level })
}

// admitNormals lets a study be of normal tissue alone, if that is all that the user keeps.
func (s *Study) admitNormals(samples []string) {
	if len(ident.ChooseAcross(s.originsOf(samples))[0].Keep) > 0 {
		return
	}
	s.kinds = nil
	for i := range s.origins {
		s.origins[i].Kind = ""
	}
}

// listLeftOut sets aside each sample that is in no part: under the part that has its value, or else under the whole.
func listLeftOut(whole *Study, parts []*Study, verdicts map[*Matrix][]verdict) {
	byValue := map[string]*Study{}
	for _, part := range parts {
		byValue[textValue(part.Part).level()] = part
	}
	for _, m := range whole.Matrices {
		for i, id := range m.fileSamples() {
			v := verdicts[m][i]
			part := byValue[v.level]
			switch {
			case part != nil && v.leftOut == "":
			case part != nil:
				part.SetAside(part.Spec.Name, m.Assay, "sample", id, v.leftOut)
			case v.leftOut != "":
				parts[0].SetAside(whole.Spec.Name, m.Assay, "sample", id, v.leftOut)
			default:
				reason := fmt.Sprintf("left out by split_by: %s is %s, which no tumour in %s has",
					whole.Spec.SplitBy, v.part.shown(), whole.source.Main)
				parts[0].SetAside(whole.Spec.Name, m.Assay, "sample", id, reason)
			}
		}
	}
	kept := pick.Sum(parts, func(part *Study) int { return part.Selection.Kept })
	for _, part := range parts {
		part.Selection.LeftOut = part.Selection.InFile - kept
	}
}

// checkNames refuses two studies that split_by gives one name.
func checkNames(studies []*Study) error {
	for _, alike := range pick.Groups(studies, func(s *Study) string { return strings.ToLower(s.Spec.Name) }) {
		if part, isSplit := pick.First(alike, func(s *Study) bool { return s.Part != "" }); isSplit && len(alike) > 1 {
			return part.faultIn("split_by", fmt.Errorf(
				"%q would make a second study called %s; rename a study, or spell the values in the table apart",
				part.Part, part.Spec.Name))
		}
	}
	return nil
}

// Resolved gives the studies as a config has them, with what was detected filled in. Those that split_by
// made are one again, and an assay that they read in different ways stays as it was declared.
func Resolved(studies []*Study) []config.Study {
	return pick.Each(pick.Groups(studies, (*Study).Key), func(parts []*Study) config.Study {
		declared, spec := parts[0].source.Spec, parts[0].Spec
		spec.Name = declared.Name
		spec.Holdout = declared.Holdout
		spec.Assays = map[string]config.Assay{}
		for name, assay := range declared.Assays {
			spec.Assays[name] = settledAlike(parts, name, assay)
		}
		return spec
	})
}

func settledAlike(parts []*Study, assay string, declared config.Assay) config.Assay {
	var settled *config.Assay
	for _, part := range parts {
		m := part.Matrix(assay)
		if m == nil {
			continue
		}
		if settled != nil && !reflect.DeepEqual(*settled, m.Spec) {
			return declared
		}
		settled = &m.Spec
	}
	if settled == nil {
		return declared
	}
	return *settled
}
