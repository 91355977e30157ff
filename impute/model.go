package impute

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"sync"

	"gonum.org/v1/gonum/mat"
)

// A Method fits a model to a problem. One of your own reads [Problem.Blocks], and returns
// what [NewLinearModel] or [NewModel] makes. Cross-validation may call Fit concurrently.
type Method interface {
	// Name is the method's name in configs and tables.
	Name() string
	Fit(p *Problem) (*Model, error)
}

// A Model predicts targets from anchors. It is safe for concurrent use.
type Model struct {
	Method      string
	Rank        int    // an upper bound on the rank of the predictions
	Explanation string // one sentence: what was chosen and why
	Scan        *Scan  // the search for the rank: nil unless SMC fitted the model
	// Trust is the weight that Auto's donors gave to each cohort of the references. It is nil without a [Prior].
	Trust []float64

	mapping mapping
}

// A mapping takes samples × anchors to samples × targets.
type mapping interface {
	anchors() int
	targets() int
	// prepare is given finite values in the right number of columns.
	prepare(anchors *mat.Dense) (block, error)
	// state fills in Kind, Numbers and Matrices.
	state() State
}

// restorers rebuilds each kind of mapping from a state whose numbers are
// finite and whose matrices are not empty. A restorer checks the shapes.
var restorers = map[string]func(State) (mapping, error){
	linearKind: restoreLinear,
}

// Predict maps samples × anchors to samples × targets. The anchors must be in
// the order, and prepared in the way, that the model was fitted with.
func (m *Model) Predict(anchors *mat.Dense) (*mat.Dense, error) {
	imputed, err := m.Impute(anchors)
	if err != nil {
		return nil, err
	}
	return imputed.Columns(0, imputed.targets), nil
}

func (m *Model) checkAnchors(anchors *mat.Dense) error {
	if m == nil || m.mapping == nil {
		return errors.New("the model is not fitted: get one from a method's Fit or from Restore")
	}
	if isEmpty(anchors) {
		return errors.New("there are no samples to predict")
	}
	if _, columns := anchors.Dims(); columns != m.mapping.anchors() {
		return fmt.Errorf("the samples have %d anchors but the model was fitted with %d", columns, m.mapping.anchors())
	}
	return checkFinite("anchors", anchors, 0)
}

// checkFits holds a method to the shape of the problem that it was given.
func (p *Problem) checkFits(m *Model) error {
	if m != nil && m.mapping != nil && m.mapping.targets() != p.targets {
		return fmt.Errorf("the model predicts %d targets but the problem has %d", m.mapping.targets(), p.targets)
	}
	return nil
}

// State is a model as plain data, for saving.
type State struct {
	Method      string
	Rank        int
	Explanation string
	Kind        string // the form of the map, which decides the keys below
	Numbers     map[string]float64
	Matrices    map[string]*mat.Dense
}

// State returns all of the model but its Scan and Trust. The matrices are the model's
// own and must not be modified.
func (m *Model) State() State {
	var s State
	if m.mapping != nil {
		s = m.mapping.state()
	}
	s.Method, s.Rank, s.Explanation = m.Method, m.Rank, m.Explanation
	return s
}

// Restore returns the model that s describes, after checking its shapes and
// that its numbers are finite.
func Restore(s State) (*Model, error) {
	if s.Kind == "" && s.Method != "" {
		return nil, fmt.Errorf("the model of method %q has no kind: one made from a function cannot be saved or restored", s.Method)
	}
	restore, known := restorers[s.Kind]
	if !known {
		kinds := strings.Join(slices.Sorted(maps.Keys(restorers)), ", ")
		return nil, fmt.Errorf("the model is of unknown kind %q (expected %s)", s.Kind, kinds)
	}
	if err := s.checkValues(); err != nil {
		return nil, err
	}
	restored, err := restore(s)
	if err != nil {
		return nil, err
	}
	return &Model{Method: s.Method, Rank: s.Rank, Explanation: s.Explanation, mapping: restored}, nil
}

func (s State) checkValues() error {
	if s.Rank < 0 {
		return fmt.Errorf("the model's rank is %d: it cannot be negative", s.Rank)
	}
	for _, name := range slices.Sorted(maps.Keys(s.Numbers)) {
		if value := s.Numbers[name]; math.IsNaN(value) || math.IsInf(value, 0) {
			return fmt.Errorf("the model's number %q is %v: it must be finite", name, value)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(s.Matrices)) {
		if isEmpty(s.Matrices[name]) {
			return fmt.Errorf("the model's matrix %q is empty", name)
		}
		if err := checkFinite(fmt.Sprintf("the model's matrix %q", name), s.Matrices[name], 0); err != nil {
			return err
		}
	}
	return nil
}

// matrix returns a matrix that the state's kind requires.
func (s State) matrix(name string) (*mat.Dense, error) {
	if s.Matrices[name] == nil {
		return nil, fmt.Errorf("the model lacks the matrix %q, which kind %q needs", name, s.Kind)
	}
	return s.Matrices[name], nil
}

const linearKind = "linear"

// linearMap is anchors·left·right, kept in factors because their product can be far larger.
type linearMap struct {
	left  *mat.Dense // anchors × k
	right *mat.Dense // k × targets
}

// newLinearModel returns the model anchors·left·right.
func newLinearModel(method string, rank int, explanation string, left, right *mat.Dense) *Model {
	return &Model{Method: method, Rank: rank, Explanation: explanation, mapping: linearMap{left, right}}
}

func (l linearMap) anchors() int { return l.left.RawMatrix().Rows }

func (l linearMap) targets() int { return l.right.RawMatrix().Cols }

func (l linearMap) prepare(anchors *mat.Dense) (block, error) {
	return l.blockFor(plainAnchors{anchors}), nil
}

func (l linearMap) blockFor(samples inputs) block {
	return throughFactors{l, samples, sync.OnceValue(func() *mat.Dense { return samples.times(l.left) })}
}

func (l linearMap) state() State {
	return State{Kind: linearKind, Matrices: map[string]*mat.Dense{"left": l.left, "right": l.right}}
}

func restoreLinear(s State) (mapping, error) {
	left, err := s.matrix("left")
	if err != nil {
		return nil, err
	}
	right, err := s.matrix("right")
	if err != nil {
		return nil, err
	}
	if columns, rows := left.RawMatrix().Cols, right.RawMatrix().Rows; columns != rows {
		return nil, fmt.Errorf("the model's factors do not fit: left has %d columns and right has %d rows", columns, rows)
	}
	return linearMap{left, right}, nil
}
