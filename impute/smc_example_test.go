package impute_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/impute"
)

// Three anchors and two targets, which are the sum and the difference of the first two anchors.
func ExampleSMC() {
	recipients := mat.NewDense(2, 3, []float64{
		3, 1, 6,
		1, 2, 2,
	})
	problem, err := impute.NewProblem(impute.Blocks{
		A11: mat.NewDense(4, 3, []float64{
			1, 0, 2,
			0, 1, 0,
			2, 3, 4,
			4, 1, 8,
		}),
		A12: mat.NewDense(4, 2, []float64{
			1, 1,
			1, -1,
			5, -1,
			5, 3,
		}),
		A21: impute.InMemory(recipients),
	})
	if err != nil {
		log.Fatal(err)
	}
	model, err := impute.SMC{}.Fit(problem)
	if err != nil {
		log.Fatal(err)
	}
	imputed, err := model.Predict(recipients)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("rank %d\n%.1f\n", model.Rank, mat.Formatted(imputed))
	// Output:
	// rank 2
	// ⎡ 4.0   2.0⎤
	// ⎣ 3.0  -1.0⎦
}
