package plan

import "gonum.org/v1/gonum/mat"

// OutOfFold is a link's targets in its own donors, each donor imputed by a fit that saw neither it nor its twins.
// The rows follow the link's donor cohorts, and the columns its targets.
type OutOfFold struct {
	R2 []float64 // by target; NaN for one that does not vary
	// Columns reads targets [from, to) into a new matrix. It is safe for concurrent use.
	Columns func(from, to int) (*mat.Dense, error)
}
