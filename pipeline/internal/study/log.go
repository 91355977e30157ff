package study

import (
	"fmt"
	"strings"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
)

// LargestLogged is a bound that no log2 expression value exceeds.
const LargestLogged = 50

const largestUsable = 1e100 // sums of squares of larger values overflow

// LooksUnlogged reports whether the file has values too large to be logarithms.
func (m *Matrix) LooksUnlogged() bool { return m.file.Most.Value > LargestLogged }

// tail counts the values by which the log is decided.
type tail struct {
	nonzero, negative int
	high, middle      int // above LargestLogged, and from half of it up to it
	middleElsewhere   int // middle ones in samples that have no high one
	highSamples       []int
}

func (m *Matrix) measureTail(samples []int) (t tail, err error) {
	axis, _ := m.axes()
	if t.highSamples = pick.Where(samples, func(i int) bool { return axis.Most[i] > LargestLogged }); t.highSamples == nil {
		return t, nil
	}
	err = m.eachValue(samples, func(sample, _ int, x float64) {
		switch {
		case x == 0:
			return
		case x < 0:
			t.negative++
		case x > LargestLogged:
			t.high++
		case x > LargestLogged/2:
			t.middle++
			if axis.Most[sample] <= LargestLogged {
				t.middleElsewhere++
			}
		}
		t.nonzero++
	})
	return t, err
}

// chooseLog settles the transform by the given samples of the file, and checks that it suits them all.
func (m *Matrix) chooseLog(samples []int) (err error) {
	switch m.Spec.Normalise {
	case "rank":
		if m.Spec.Log != "auto" && m.Spec.Log != "none" {
			return fault.Errorf("%s: normalise: rank gives normal scores, which take no log; remove log: %s", m.Spec.Path, m.Spec.Log)
		}
		m.Spec.Log = "none"
	case "logged-cpm":
		if m.Spec.Log != "auto" && m.Spec.Log != "none" {
			return fault.Errorf("%s: normalise: logged-cpm gives logged values, which take no further log; remove log: %s",
				m.Spec.Path, m.Spec.Log)
		}
		m.Spec.Log = "none"
	case "cpm", "tmm":
		if m.Spec.Log == "mvalue" {
			return fault.Errorf("%s: normalise: %s is for counts, and log: mvalue for beta values; remove one", m.Spec.Path, m.Spec.Normalise)
		}
		if m.Spec.Log == "auto" {
			m.Spec.Log = "log2p1"
		}
	}
	if m.Spec.Log == "auto" {
		if m.Spec.Log, err = m.detectLog(samples); err != nil {
			return err
		}
	}
	return m.checkLog()
}

// detectLog goes by the bulk of the values. Unlogged ones climb to their largest without a gap, as stray cells do not.
func (m *Matrix) detectLog(samples []int) (string, error) {
	t, err := m.measureTail(samples)
	least, most := m.file.Least, m.file.Most
	rare, inFewSamples := 50*t.high < t.nonzero, 10*len(t.highSamples) <= len(samples)
	switch {
	case err != nil || t.high == 0:
		return "none", err
	case rare && 4*t.middle < t.high, inFewSamples && t.middleElsewhere == 0:
		axis, _ := m.axes()
		m.settled.Warn("%s: %g is too large for a logarithm, as %s in all (in %s), but the bulk of the values looks logged, so no log is taken; correct them, or set log: log2p1 if all are unlogged",
			m.atCell(most), most.Value, words.Agree(t.high, "is 1 value", "are "+words.Count(t.high, "value")), words.Some(pick.At(axis.IDs, t.highSamples)))
		return "none", nil
	case m.strayFeatures() != nil:
		m.settled.Warn("%s: %s reaches %g, too large for a logarithm, but all other features look logged, so no log is taken; "+
			"if it is no measurement but a time or a total, remove it from the file; set log: log2p1 if all are unlogged",
			m.Spec.Path, strings.Join(m.strayFeatures(), " or "), most.Value)
		return "none", nil
	case rare && 10*t.negative > t.nonzero:
		m.remarks = append(m.remarks, fmt.Sprintf("no log is taken: many values are negative and few are large (up to %.4g), as with z-scores", most.Value))
		return "none", nil
	case least.Value < 0:
		return "none", fault.Errorf("%s: %g is negative, as logged values can be, but the largest value is %g, as in unlogged ones; set log: none if the values are ready, or floor them at 0",
			m.atCell(least), least.Value, most.Value)
	case inFewSamples:
		m.settled.Warn("%s: the values are taken as unlogged, though only %s of them %s above %d; set log: none or log: log2p1 to say which they are",
			m.Spec.Path, words.Number(t.high), words.Agree(t.high, "is", "are"), LargestLogged)
	}
	return "log2p1", nil
}

// strayFeatures names the one or two features that are too large for logarithms, if all the many others are far below that.
// A survival time among the genes is one, in a study that has no outcomes to recognise it by.
func (m *Matrix) strayFeatures() []string {
	const mostStrays, othersForEach = 2, 8
	_, features := m.axes()
	large := pick.Where(pick.All(len(features.IDs)), func(j int) bool { return features.Most[j] > LargestLogged/2 })
	if len(large) > mostStrays || len(features.IDs)-len(large) < othersForEach*len(large) {
		return nil
	}
	return pick.At(features.IDs, large)
}

func (m *Matrix) checkLog() error {
	least, most := m.file.Least, m.file.Most
	switch {
	case m.Spec.Log == "log2" && least.Value <= 0:
		return fault.Errorf("%s: %g has no logarithm; set log: log2p1 for counts, or log: none if the values are logged already", m.atCell(least), least.Value)
	case m.Spec.Log == "log2" && m.Spec.Missing == "zero" && m.file.Gaps > 0:
		return fault.Errorf("%s: missing: zero makes zeros, which have no logarithm; set log: log2p1", m.Spec.Path)
	case m.Spec.Log == "log2p1" && least.Value <= -1:
		return fault.Errorf("%s: log2(x + 1) is not defined for %g; set log: none if the values are logged already", m.atCell(least), least.Value)
	case m.Spec.Log == "mvalue" && (least.Value < 0 || most.Value > 1):
		return fault.Errorf("%s: the values run from %g to %g, but beta values lie between 0 and 1; set log: none if they are M-values already, or divide percentages by 100", m.Spec.Path, least.Value, most.Value)
	case m.Spec.Log == "none" && max(most.Value, -least.Value) > largestUsable:
		return fault.Errorf("%s: values reach %g, too large to compute with; if that is a code for missing, write NA", m.Spec.Path, max(most.Value, -least.Value))
	}
	return nil
}
