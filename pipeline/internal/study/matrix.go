package study

import (
	"fmt"
	"slices"

	"github.com/integrate/integrate/internal/cache"
	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/normalise"
)

// Matrix is one assay of one study: the samples and features that count, and a way to their values.
type Matrix struct {
	Assay             string
	Spec              config.Assay // with the log and the orientation settled
	Samples, Features []string
	Position          []int // of each of the study's samples among Samples; -1 if it was not measured
	Reused            bool  // the cache had it, so the file was not parsed
	UnequalDepth      bool  // the file was found to hold counts of unequal depth, and a warning says so

	file                file
	values              numbers
	content             cache.Key
	sampleAt, featureAt []int        // positions on the file's axes
	repeated            map[int]bool // the file's features that share their name with another
	setAside            []ident.Exclusion
	warnings            []string
	idsElsewhere        []string // the sample ids in the study's other files

	// What settling decides. It may be done twice, so it starts from the declared spec each time.
	declared      config.Assay
	normalised    numbers
	normalisedKey cache.Key
	reference     normalise.Reference
	means         func() ([]float64, error) // of the file's features
	settled       Notes
	remarks       []string
}

type numbers interface {
	ReadAt(into []float64, offset int) error
}

// Fingerprint changes whenever the values that Gather returns would.
func (m *Matrix) Fingerprint() cache.Key {
	return cache.NewKey(m.content, m.normalisedKey, m.Spec.Log, m.Spec.Samples, m.Spec.Missing, m.sampleAt, m.featureAt)
}

// Layout says what kind of file this was.
func (m *Matrix) Layout() string { return m.file.Info.Layout }

// Notes says what else the reader understood.
func (m *Matrix) Notes() []string { return slices.Concat(m.file.Info.Notes, m.remarks) }

// Size gives the rows and columns of values in the file.
func (m *Matrix) Size() (rows, columns int) { return len(m.file.Rows.IDs), len(m.file.Columns.IDs) }

// Range gives the smallest and largest value in the file.
func (m *Matrix) Range() (least, most float64) { return m.file.Least.Value, m.file.Most.Value }

// GapShare is the share of the file's cells that are missing.
func (m *Matrix) GapShare() float64 { return float64(m.file.Gaps) / float64(m.file.cells()) }

func (m *Matrix) axes() (samples, features axis) {
	if m.Spec.Samples == inRows {
		return m.file.Rows, m.file.Columns
	}
	return m.file.Columns, m.file.Rows
}

// prepare finds what is wrong with an oriented matrix.
func (m *Matrix) prepare() error {
	if m.Spec.Samples == undecided {
		m.Spec.Samples = inColumns // as every portal writes them
	}
	if m.file.Gaps == m.file.cells() {
		return fault.Errorf("%s: every value is missing; check that this is the right file", m.Spec.Path)
	}
	m.setAside = slices.Clone(m.file.Info.SetAside)
	m.warnings = placed(m.Spec.Path, m.file.Info.Warnings)
	if m.Spec.Missing != "zero" && m.GapShare() > 0.2 && m.file.Least.Value > 0 {
		m.warnings = append(m.warnings, fmt.Sprintf("%s: %s of the cells are missing and none is 0; if missing means undetected, as in Xena's miRNA-seq, set missing: zero",
			m.Spec.Path, words.Percent(m.GapShare())))
	}
	return m.listSamples()
}

// listSamples takes every sample that has a value.
func (m *Matrix) listSamples() error {
	samples, features := m.axes()
	seen, failed := map[string]bool{}, m.failedSamples()
	needless := m.needlessRepeats()
	for i, id := range samples.IDs {
		switch {
		case needless[i] != "":
			m.setAside = append(m.setAside, ident.Exclusion{Kind: "sample", ID: id, Reason: needless[i]})
		case samples.Gaps[i] == len(features.IDs):
			m.setAside = append(m.setAside, ident.Exclusion{Kind: "sample", ID: id, Reason: "every value is missing"})
		case failed[i]:
			m.setAside = append(m.setAside, ident.Exclusion{Kind: "sample", ID: id, Reason: fmt.Sprintf("every value is %g, as in a failed array", samples.Most[i])})
		case seen[id]:
			return m.repeatedSample(id, i)
		default:
			seen[id], m.sampleAt, m.Samples = true, append(m.sampleAt, i), append(m.Samples, id)
		}
	}
	return nil
}

func (m *Matrix) repeatedSample(id string, second int) error {
	place := m.Spec.Path
	if m.Spec.Samples == inRows {
		place = m.atRow(second)
	} else if line := m.file.Info.HeaderLine; line > 0 {
		place = fmt.Sprintf("%s:%d", place, line)
	}
	return fault.Errorf("%s: sample %q is repeated; remove or rename one of the two", place, id)
}
