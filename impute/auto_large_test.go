package impute

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// followers is noise, except that every step-th target follows the anchor of its own number.
func followers(donors, anchors, targets, step int) splitMatrix {
	a := splitMatrix{normalMatrix(rand.New(rand.NewPCG(1, 7)), donors+1, anchors+targets), donors, anchors}
	for i := range donors {
		for j := 0; j < targets; j += step {
			a.whole.RawRowView(i)[anchors+j] += 3 * a.whole.At(i, j%anchors)
		}
	}
	return a
}

// Folds this large test only the candidates that all the donors suggest, which must not flatter them.
func TestSharedCandidatesFindSignalAndNotNoise(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	r2 := followers(101, 6000, 3500, 50).centredProblem(101).Judge(1, Auto{})[0].R2
	var signal, noise float64
	for j, own := range r2 {
		if j%50 == 0 {
			signal += own / 70
		} else {
			noise += own / 3430
		}
	}
	if !(signal > 0.85 && signal < 0.91 && noise < 0.002) { // the truth is 0.9 and 0
		t.Errorf("the mean R² is %.3f for followers and %.4f for noise", signal, noise)
	}
}

func TestDirectEffectsAreFoundAmongManyTargets(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	const targets = 4*panelWidth + 20
	found := map[int]bool{}
	for _, effect := range must(Auto{}.Fit(followers(60, 100, targets, 7).centredProblem(60))).mapping.(autoMap).effects {
		if effect.anchor == effect.target%100 && effect.size > 1 {
			found[effect.target] = true
		}
	}
	for j := 0; j < targets; j += 7 {
		if !found[j] {
			t.Fatalf("target %d does not follow its anchor", j)
		}
	}
}

func TestMoreRecipientsThanAFoldOrAnAdaptationTakes(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	a := lowRankPlusNoise(1, [4]int{1080, 1105, 30, 1100}, 3, 1)
	p := a.centredProblem(30)
	_, imputed, _ := CrossValidate(p, []Method{SMC{}, opaque{SMC{}}}, 1)
	checkClose(t, "smc", imputed[0], imputed[1], 1e-8)
	if auto, ridge := heldOutR2(Auto{}, p, a), heldOutR2(Ridge{}, p, a); !(auto > ridge-0.03) {
		t.Errorf("R² is %.3f, and %.3f for ridge", auto, ridge)
	}
}

func TestRareFeaturesAreKeptAndLoneSpikesAreNot(t *testing.T) {
	values := mat.NewDense(30, 2, nil)
	values.Set(0, 0, 1e6)
	values.SetCol(1, append([]float64{1, 1, 1, 1e6}, make([]float64, 26)...))
	if got := findBulk(values, anchorReach); got.sd[0] != 0 || got.high[1] != 2 {
		t.Errorf("got %+v", got)
	}
}
