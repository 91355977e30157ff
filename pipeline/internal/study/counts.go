package study

import (
	"math"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/normalise"
)

// counting says whether a file may hold counts, and in what form.
type counting struct {
	method normalise.Method // that makes them counts per million; None if they are no counts
	name   string
	count  func(value float64) float64
}

var (
	noCounts     = counting{method: normalise.None}
	rawCounts    = counting{method: normalise.CPM, name: "raw counts", count: func(x float64) float64 { return x }}
	loggedCounts = counting{method: normalise.LoggedCPM, name: "logged counts, log2(count + 1),", count: unloggedCount}
)

func unloggedCount(value float64) float64 { return math.Round(normalise.Unlog(value)) }

// chooseNormalisation settles auto by the given samples of the file, and checks that any other choice suits the values.
// A saved model's way, if there is one, comes before any guess that suits the values as well.
func (m *Matrix) chooseNormalisation(samples []int, usual normalise.Method) error {
	counts, err := m.recogniseCounts(samples)
	if err != nil {
		return err
	}
	isAuto := m.Spec.Normalise == "auto"
	switch {
	case !isAuto && m.Spec.Normalise != "none":
		return m.checkNormalisation(counts)
	case isAuto && (usual == normalise.Rank || usual == normalise.Quantile):
		m.Spec.Normalise = string(usual)
	case isAuto && usual == normalise.TMM && counts.method == normalise.CPM:
		m.Spec.Normalise = string(usual)
	case isAuto && usual.IsPerMillion() || counts.method == normalise.None:
		m.Spec.Normalise = string(counts.method)
	default:
		m.Spec.Normalise = "none"
		return m.evenDepth(samples, counts, isAuto && m.Spec.Log != "none")
	}
	return nil
}

func (m *Matrix) recogniseCounts(samples []int) (counting, error) {
	const featuresSeen, samplesSeen = 256, 64
	switch {
	case m.file.Least.Value < 0:
		return noCounts, nil
	case m.LooksUnlogged():
		return rawCounts, nil
	case m.Spec.Log != "auto" && m.Spec.Log != "none":
		return noCounts, nil
	}
	_, features := m.axes()
	var some []float64
	keep := func(_ int, values []float64) { some = append(some, values...) }
	err := m.eachFeature(pick.Evenly(len(features.IDs), featuresSeen), pick.Few(samples, samplesSeen), keep)
	if err != nil || !normalise.AreLoggedCounts(some) {
		return noCounts, err
	}
	return loggedCounts, nil
}

// evenDepth finds whether the counts differ in depth, and then normalises them if it may, or else warns.
func (m *Matrix) evenDepth(samples []int, counts counting, mayNormalise bool) error {
	axis, _ := m.axes()
	summaries := make([]normalise.Summary, len(axis.IDs))
	err := m.eachValue(samples, func(sample, _ int, x float64) { summaries[sample].Add(counts.count(x)) })
	if err != nil {
		return err
	}
	var fold float64
	fold, m.UnequalDepth = normalise.RawCounts(pick.At(summaries, samples))
	switch {
	case m.UnequalDepth && mayNormalise:
		m.Spec.Normalise = string(counts.method)
		m.settled.Warn("%s: these are %s whose totals differ %.1f-fold, so they are turned into counts per million; "+
			"set normalise: to choose another way, or none", m.Spec.Path, counts.name, fold)
	case m.UnequalDepth:
		m.settled.Warn("%s: these look like %s whose totals differ %.1f-fold; left so, depth alone can make the "+
			"imputation look good; set normalise: %s", m.Spec.Path, counts.name, fold, counts.method)
	}
	return nil
}

// checkNormalisation is for one that the config names.
func (m *Matrix) checkNormalisation(counts counting) error {
	method, least, most := normalise.Method(m.Spec.Normalise), m.file.Least, m.file.Most
	switch {
	case !method.IsPerMillion():
	case least.Value < 0:
		return fault.Errorf("%s: %g is negative, so these are not counts; "+
			"remove normalise: %s, or use quantile or rank",
			m.atCell(least), least.Value, method)
	case method == normalise.LoggedCPM && m.LooksUnlogged():
		return fault.Errorf("%s: %g is too large for a logarithm; for counts that are not logged, set normalise: cpm",
			m.atCell(most), most.Value)
	case method == normalise.CPM && counts.method == normalise.LoggedCPM && m.Spec.Log == "auto":
		m.Spec.Normalise = string(normalise.LoggedCPM)
		m.remarks = append(m.remarks, "the counts are logged, so the log is undone for normalise: cpm")
	case method != normalise.LoggedCPM && !m.LooksUnlogged() && (m.Spec.Log == "auto" || m.Spec.Log == "none"):
		m.settled.Warn("%s: normalise: %s is for counts, but no value exceeds %d, as if they were logged; "+
			"if they are log2(count + 1), set normalise: logged-cpm", m.Spec.Path, method, LargestLogged)
	}
	return nil
}
