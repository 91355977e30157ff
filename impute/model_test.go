package impute

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// sumModel maps two anchors to their sum times 1, 2 and 3.
func sumModel() *Model {
	return newLinearModel("sum", 1, "It adds.", mat.NewDense(2, 1, []float64{1, 1}), mat.NewDense(1, 3, []float64{1, 2, 3}))
}

func TestARestoredModelPredicts(t *testing.T) {
	model, err := Restore(sumModel().State())
	if err != nil {
		t.Fatal(err)
	}
	got, err := model.Predict(mat.NewDense(1, 2, []float64{4, 6}))
	if err != nil || !mat.Equal(got, mat.NewDense(1, 3, []float64{10, 20, 30})) {
		t.Errorf("got %v and %v", got, err)
	}
	if model.Method != "sum" || model.Rank != 1 || model.Explanation != "It adds." {
		t.Errorf("got %+v", model)
	}
}

func TestRestoreRefusesADamagedLinearState(t *testing.T) {
	for want, spoil := range map[string]func(s *State){
		`unknown kind "tree"`:                func(s *State) { s.Kind = "tree" },
		"rank is -1":                         func(s *State) { s.Rank = -1 },
		`lacks the matrix "left"`:            func(s *State) { s.Matrices = nil },
		`lacks the matrix "right"`:           func(s *State) { delete(s.Matrices, "right") },
		`"left" is empty`:                    func(s *State) { s.Matrices["left"] = nil },
		`"right": row 1, column 2 is NaN`:    func(s *State) { s.Matrices["right"].Set(0, 1, math.NaN()) },
		`number "k" is +Inf`:                 func(s *State) { s.Numbers = map[string]float64{"k": math.Inf(1)} },
		"left has 2 columns and right has 1": func(s *State) { s.Matrices["left"] = mat.NewDense(2, 2, nil) },
	} {
		state := sumModel().State()
		spoil(&state)
		if _, err := Restore(state); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestPredictRefusesBadAnchors(t *testing.T) {
	for want, anchors := range map[string]*mat.Dense{
		"no samples": nil,
		"3 anchors but the model was fitted with 2": mat.NewDense(1, 3, nil),
		"row 1, column 2 is NaN":                    mat.NewDense(1, 2, []float64{0, math.NaN()}),
	} {
		if _, err := sumModel().Predict(anchors); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, err := new(Model).Predict(mat.NewDense(1, 2, nil)); err == nil {
		t.Error("a model that was never fitted predicted")
	}
}
