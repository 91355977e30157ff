package study

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"math"
	"slices"

	"github.com/integrate/integrate/internal/words"
)

func (r *Reader) readHoldout(s *Study) (err error) {
	if s.holdoutIDs = slices.Clone(s.source.Holdout); s.holdoutIDs == nil && s.Spec.Holdout != nil && s.Spec.Holdout.Samples != "" {
		s.holdoutIDs, err = r.List(s.Spec.Holdout.Samples)
	}
	return err
}

func (s *Study) holdOut(seed uint64) error {
	s.HeldOut = make([]bool, len(s.Samples))
	switch holdout := s.Spec.Holdout; {
	case holdout == nil:
	case holdout.Take == "all":
		s.HeldOut = slices.Repeat([]bool{true}, len(s.Samples))
	case s.holdoutIDs != nil:
		return s.holdOutListed(holdout.Samples)
	case holdout.Fraction < 1:
		s.holdOutFraction(holdout.Fraction, seed)
	}
	return nil
}

func (s *Study) holdOutListed(path string) error {
	before := len(s.Exclusions)
	position, err := s.find(s.holdoutIDs, "holdout", path, byEither)
	for i, at := range position {
		s.HeldOut[i] = at >= 0
	}
	if unknown := s.Exclusions[before:]; len(unknown) > 0 {
		s.Warnings = append(s.Warnings, fmt.Sprintf("%s: %s, such as %q, matched no sample of study %s; check the list",
			path, words.Count(len(unknown), "id"), unknown[0].ID, s.Spec.Name))
	}
	return err
}

// holdOutFraction draws among the samples that have every assay. It sorts by a
// hash of the seed and the patient, so the files' order does not matter.
func (s *Study) holdOutFraction(fraction float64, seed uint64) {
	var candidates []int
	lots := make([][sha256.Size]byte, len(s.HeldOut))
	for i, sample := range s.Samples {
		if len(s.Measured(i)) == len(s.Matrices) {
			candidates = append(candidates, i)
			lots[i] = sha256.Sum256(fmt.Appendf(nil, "%d %s", seed, PatientKey(sample)))
		}
	}
	slices.SortFunc(candidates, func(a, b int) int { return bytes.Compare(lots[a][:], lots[b][:]) })
	for _, i := range candidates[:int(math.Round(fraction*float64(len(candidates))))] {
		s.HeldOut[i] = true
	}
}

// notHeldOut lists the file's samples whose values may choose its transform and
// its features. Held-out values may only if there are no others.
func (s *Study) notHeldOut(m *Matrix) []int {
	if m == s.Main() {
		return m.sampleAt
	}
	var samples []int
	for i, at := range m.Position {
		if at >= 0 && !s.HeldOut[i] {
			samples = append(samples, m.sampleAt[at])
		}
	}
	if samples == nil {
		return m.sampleAt
	}
	return samples
}
