package study

import (
	"fmt"
	"slices"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/io/ident"
)

// impostor is a feature of a file that measures no gene, but the outcome or the depth.
type impostor struct {
	feature int    // on the file's axis
	what    string // completes "it is"
}

// dropImpostors leaves the matrix as if its file had never held them, so that they choose no log and enter no total.
func (r *Reader) dropImpostors(s *Study, m *Matrix) error {
	outcomes, err := m.disguisedOutcomes(s.Records)
	if err == nil {
		err = r.dropFromFile(m, outcomes)
	}
	if err != nil {
		return err
	}
	depths, err := m.depthRows()
	if err != nil {
		return err
	}
	return r.dropFromFile(m, depths)
}

func (r *Reader) dropFromFile(m *Matrix, impostors []impostor) error {
	if impostors == nil {
		return nil
	}
	samples, features := m.axes()
	var dropped []int
	for _, found := range impostors {
		id := features.IDs[found.feature]
		dropped = append(dropped, found.feature)
		m.setAside = append(m.setAside, ident.Exclusion{Kind: "feature", ID: id, Reason: found.what})
		m.warnings = append(m.warnings, fmt.Sprintf("%s: %q is no measurement but %s, so it is set aside; "+
			"remove it from the file, and look there for more of its kind", m.Spec.Path, id, found.what))
	}
	slices.Sort(dropped)
	kept := pick.Without(pick.All(len(features.IDs)), dropped)
	if kept == nil {
		return fault.Errorf("%s: %q is %s, and no other feature is left; give a matrix of measurements",
			m.Spec.Path, features.IDs[impostors[0].feature], impostors[0].what)
	}
	return r.narrow(m, pick.All(len(samples.IDs)), kept)
}
