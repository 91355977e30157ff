package impute_test

import (
	"fmt"
	"log"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/impute"
)

// leastSquares regresses the targets on the anchors, with no penalty.
type leastSquares struct{}

func (leastSquares) Name() string { return "least squares" }

func (l leastSquares) Fit(p *impute.Problem) (*impute.Model, error) {
	blocks := p.Blocks()
	var coefficients mat.Dense
	if err := coefficients.Solve(blocks.A11, blocks.A12); err != nil {
		return nil, err
	}
	return impute.NewLinearModel(l.Name(), &coefficients, nil)
}

// A method of your own is cross-validated, and saved, like the package's.
func ExampleMethod() {
	// Forty donors, whose one target is twice the first anchor less the second.
	random := rand.New(rand.NewPCG(1, 2))
	anchors, target := mat.NewDense(40, 2, nil), mat.NewDense(40, 1, nil)
	for i := range 40 {
		first, second := random.NormFloat64(), random.NormFloat64()
		anchors.SetRow(i, []float64{first, second})
		target.Set(i, 0, 2*first-second)
	}
	recipient := mat.NewDense(1, 2, []float64{3, 1})
	problem, err := impute.NewProblem(impute.Blocks{A11: anchors, A12: target, A21: impute.InMemory(recipient)})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("cross-validated R²: %.2f\n", problem.Judge(1, leastSquares{})[0].Accuracy.R2)

	model, err := leastSquares{}.Fit(problem)
	if err != nil {
		log.Fatal(err)
	}
	restored, err := impute.Restore(model.State())
	if err != nil {
		log.Fatal(err)
	}
	imputed, err := restored.Predict(recipient)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("imputed by %s: %.2f\n", restored.Method, imputed.At(0, 0))
	// Output:
	// cross-validated R²: 1.00
	// imputed by least squares: 5.00
}
