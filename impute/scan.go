package impute

// Scan is the record of SMC's search for a rank.
type Scan struct {
	Threshold      float64   // T, which ‖D‖ must not exceed
	SingularValues []float64 // the leading ones of [A11; A21]
}
