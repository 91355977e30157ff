package normalise

import "math"

// Unlog undoes log2(x + 1).
func Unlog(value float64) float64 { return math.Exp2(value) - 1 }

func (r Reference) loggedPerMillion(sample []float64) error {
	for j, value := range sample {
		sample[j] = Unlog(value)
	}
	if err := r.perMillion(sample); err != nil {
		return err
	}
	for j, value := range sample {
		sample[j] = math.Log2(value + 1)
	}
	return nil
}

// AreLoggedCounts reports whether values are log2(count + 1), as Xena publishes counts.
//
// A value can tell only if it has enough decimals for most values of its size to be no whole count's
// logarithm. Those that can must be whole counts far more often than chance would have it.
func AreLoggedCounts(values []float64) bool {
	const (
		mostChance = 0.5
		leastZ     = 5.0
	)
	var telling, whole, byChance, variance float64
	for _, value := range values {
		step := lastDigit(value)
		chance := step * math.Ln2 * math.Exp2(value) // the width of the counts that round to the value
		if !(value > 1) || chance > mostChance {
			continue
		}
		telling++
		byChance += chance
		variance += chance * (1 - chance)
		if math.Abs(math.Log2(math.Round(Unlog(value))+1)-value) <= step/2 {
			whole++
		}
	}
	beyondChance := whole - byChance
	return beyondChance > leastWhole*(telling-byChance) && beyondChance > leastZ*math.Sqrt(max(variance, 1))
}

// lastDigit is the worth of a value's last decimal, but no less than single precision keeps.
func lastDigit(value float64) float64 {
	const finest = 1e5
	scale := 1.0
	for scale < finest && math.Abs(value*scale-math.Round(value*scale)) > 1e-6 {
		scale *= 10
	}
	return 1 / scale
}
