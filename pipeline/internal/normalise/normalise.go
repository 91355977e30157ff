// Package normalise makes whole samples comparable, before any log is taken.
//
// [Learn] reduces the samples of a matrix to a [Reference], which then normalises
// one sample at a time. A large matrix can therefore stream, and a later patient
// gets exactly the values that the run would have given. NaN is a gap: it takes
// no part, and stays.
package normalise

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Method names a normalisation.
type Method string

// The methods.
const (
	None     Method = "none"
	CPM      Method = "cpm"      // counts per million
	TMM      Method = "tmm"      // counts per million of the library as scaled by the trimmed mean of M-values
	Quantile Method = "quantile" // the mean distribution of the samples
	Rank     Method = "rank"     // normal scores within the sample, which need no log

	LoggedCPM Method = "logged-cpm" // counts per million, from and to log2(x + 1)
)

// IsPerMillion reports whether the method is for counts.
func (m Method) IsPerMillion() bool { return m == CPM || m == TMM || m == LoggedCPM }

// ErrNegative is the error of CPM and TMM for values that cannot be counts.
var ErrNegative = errors.New("a value is negative, so these are not counts")

var errNoValues = errors.New("no sample has values to normalise by")

// Samples yields every sample, each with the same features. It may be run several
// times, in the same order, and may reuse the slice, which is only read.
type Samples = iter.Seq2[[]float64, error]

// Reference is all that is needed to normalise one sample. Its numbers are finite.
type Reference struct {
	Method Method `json:"method"`

	// Of TMM: the reference sample as shares of its library, with 0 for a gap;
	// the size of that library; and the geometric mean of the samples' factors.
	Shares     []float64 `json:"shares,omitempty"`
	Library    float64   `json:"library,omitempty"`
	MeanFactor float64   `json:"mean_factor,omitempty"`

	// Of Quantile: the values at evenly spaced probabilities from 0 to 1.
	Quantiles []float64 `json:"quantiles,omitempty"`
}

// Learn returns the reference of some samples. TMM runs through them up to four
// times, Quantile once, and the other methods not at all.
func Learn(method Method, samples Samples) (Reference, error) {
	switch method {
	case TMM:
		return learnTMM(samples)
	case Quantile:
		return learnQuantiles(samples)
	}
	r := Reference{Method: method}
	return r, r.Check()
}

// Check reports a reference that Learn cannot have made, as from a damaged model.
func (r Reference) Check() error {
	switch r.Method {
	case None, CPM, LoggedCPM, Rank:
		return nil
	case TMM:
		if len(r.Shares) > 0 && floats.Min(r.Shares) >= 0 && r.Library > 0 && r.MeanFactor > 0 {
			return nil
		}
	case Quantile:
		if len(r.Quantiles) > 0 && slices.IsSorted(r.Quantiles) {
			return nil
		}
	default:
		return fmt.Errorf("%q is not a normalisation (expected none, cpm, logged-cpm, tmm, quantile or rank)", r.Method)
	}
	return fmt.Errorf("the reference for %s normalisation is incomplete", r.Method)
}

// Reordered returns the reference for samples with other features: their feature i
// is the one learnt at positions[i], or a new one at -1. Only TMM depends on this.
func (r Reference) Reordered(positions []int) Reference {
	if r.Method != TMM {
		return r
	}
	shares := make([]float64, len(positions))
	for i, at := range positions {
		if at >= 0 {
			shares[i] = r.Shares[at]
		}
	}
	r.Shares = shares
	return r
}

// Apply normalises one whole sample in place, and may be called concurrently.
// A sample with no counts stays at 0.
func (r Reference) Apply(sample []float64) error {
	switch r.Method {
	case CPM, TMM:
		return r.perMillion(sample)
	case LoggedCPM:
		return r.loggedPerMillion(sample)
	case Quantile:
		replaceRanks(sample, r.quantileOfRank)
	case Rank:
		replaceRanks(sample, normalScore)
	}
	return nil
}

func (r Reference) perMillion(sample []float64) error {
	if r.Method == TMM && len(sample) != len(r.Shares) {
		return fmt.Errorf("the sample has %d features and TMM's reference has %d", len(sample), len(r.Shares))
	}
	library, err := librarySize(sample)
	if err != nil || library == 0 {
		return err
	}
	if r.Method == TMM {
		library *= r.factor(sample, library) / r.MeanFactor
	}
	floats.Scale(1e6/library, sample)
	return nil
}

func librarySize(sample []float64) (total float64, err error) {
	for _, x := range sample {
		if x > 0 {
			total += x
		} else if x < 0 {
			return 0, ErrNegative
		}
	}
	return total, nil
}

// MValue returns log2(β / (1 − β)) for a methylation beta value, which is first
// held within 0.001 of 0 and 1 so that the result is finite.
func MValue(beta float64) float64 {
	const margin = 0.001
	beta = min(max(beta, margin), 1-margin)
	return math.Log2(beta / (1 - beta))
}
