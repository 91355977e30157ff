package study

import (
	"fmt"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
)

// readBatches gives every sample of every matrix its batch. A patient's assays may be of different ones.
func (s *Study) readBatches() error {
	name := s.Spec.Batch
	if name == "" {
		return nil
	}
	s.batches = map[string][]string{}
	for _, m := range s.Matrices {
		values, err := s.annotationsOf(m).column(name)
		if err != nil {
			return s.faultIn("batch", err)
		}
		s.batches[m.Assay] = batchLabels(values)
	}
	values, err := s.Column(name)
	if err != nil {
		return s.faultIn("batch", err)
	}
	var unknown []string
	for i, label := range batchLabels(values) {
		s.Records[i].Batch = label
		if label == "" {
			unknown = append(unknown, s.Samples[i])
		}
	}
	known, batches := len(values)-len(unknown), len(levelsOf(values))
	switch {
	case known == 0 && s.Part == "":
		return s.faultIn("batch", fmt.Errorf("no sample has a value of %s; "+
			"choose another column, or check the table's ids", name))
	case batches > 1 && batches == known:
		return s.faultIn("batch", fmt.Errorf("every sample has its own value of %s; "+
			"choose a column that puts them in groups", name))
	case len(unknown) > 0:
		s.Warn("study %s: batch: %s is missing for %s (%s), which are centred as one further batch; "+
			"fill it in, or set %s.where: {%[2]s: {not: NA}}",
			s.Spec.Name, name, words.Count(len(unknown), "sample"), words.Some(unknown), s.Key())
	}
	return nil
}

// batchLabels spells each batch in one way.
func batchLabels(values []Value) []string {
	labels := map[string]string{}
	for _, v := range levelsOf(values) {
		labels[v.level()] = v.Label()
	}
	return pick.Each(values, func(v Value) string { return labels[v.level()] })
}

// Batches names the batch of each of a matrix's samples. It is nil if the study has no batch key.
func (s *Study) Batches(m *Matrix) []string { return s.batches[m.Assay] }
