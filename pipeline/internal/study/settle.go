package study

import (
	"errors"
	"sync"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/normalise"
)

// settle chooses each matrix's features, names, normalisation and log. It may be done twice.
func (r *Reader) settle(studies []*Study, settings Settings) error {
	var all []settling
	var faults []error
	for _, s := range studies {
		for _, m := range s.Matrices {
			if m.declared.Path == "" {
				m.declared = m.Spec
				if err := r.dropImpostors(s, m); err != nil {
					faults = append(faults, err)
					continue
				}
			}
			u := settling{m, s.Spec.Name, s.notHeldOut(m), s.source.Treatments[m.Assay]}
			m.Spec, m.settled, m.remarks = m.declared, Notes{}, nil
			m.means = sync.OnceValues(func() ([]float64, error) { return m.featureMeans(u.samples) })
			if err := r.chooseFeatures(u, nil); err != nil {
				faults = append(faults, err)
			} else {
				all = append(all, u)
			}
		}
	}
	for _, assay := range pick.Groups(all, func(u settling) string { return u.Assay }) {
		faults = append(faults, r.settleNames(assay, settings.Features[assay[0].Assay]))
	}
	for _, u := range all {
		err := u.chooseNormalisation(u.samples, normalise.Method(u.earlier.Normalise))
		if err == nil {
			err = u.chooseLog(u.samples)
		}
		if err == nil {
			err = r.normalise(u.Matrix, u.samples, u.earlier)
		}
		faults = append(faults, err)
	}
	return errors.Join(faults...)
}

// settling is a matrix with what its choices may depend on.
type settling struct {
	*Matrix
	study   string
	samples []int // of the file: those that are not held out
	earlier Treatment
}

// takeNotes gathers what came up in the study's matrices.
func (s *Study) takeNotes() {
	s.Spec.Assays = map[string]config.Assay{}
	for _, m := range s.Matrices {
		s.Spec.Assays[m.Assay] = m.Spec
		s.setAside(m.Assay, m.setAside...)
		s.Add(Notes{Warnings: m.warnings}, m.settled)
	}
}
