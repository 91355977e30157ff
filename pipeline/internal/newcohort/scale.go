package newcohort

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/stats"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/model"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// usualTreatment is what all of the model's cohorts had done to an assay, as far as a file cannot show the need for it.
func usualTreatment(m *model.Model, assay string) study.Treatment {
	usual := study.Treatment{Log: "auto"}
	var ways, logs []string
	for _, c := range m.Cohorts {
		if b := c.Input(assay); b != nil {
			ways = append(ways, b.Treatment.Normalise)
			logs = append(logs, b.Treatment.Log)
		}
	}
	if len(pick.Distinct(ways)) == 1 {
		usual.Normalise = ways[0]
	}
	if slices.Equal(pick.Distinct(logs), []string{"mvalue"}) {
		usual.Log = "mvalue"
	}
	return usual
}

// checkScale names the samples, the features or the whole cohort, where they are unlike what the model has learnt from.
func (o *Outcome) checkScale(s *study.Study, like model.Cohort) error {
	o.Warnings = append(o.Warnings, o.Cohort.Doubts()...)
	for _, b := range o.Cohort.Blocks {
		if like.Name == "" {
			o.compareWithDonors(s.Matrix(b.Assay), b)
		} else if err := o.compareWithCohort(s.Matrix(b.Assay), b, like.Name); err != nil {
			return err
		}
	}
	return nil
}

// Platforms differ in their spread by less than a factor of 2, and single samples from their cohort by less than 3.
const (
	cohortFactor = 2
	sampleFactor = 3
)

// beyond reports whether a ratio is further from 1 than a factor.
func beyond(ratio, factor float64) bool { return ratio > factor || ratio < 1/factor }

// compareWithDonors is for a cohort that is centred on itself.
func (o *Outcome) compareWithDonors(read *study.Matrix, b *cohort.Block) {
	assay := o.Model.Assay(b.Assay)
	o.Warnings = append(o.Warnings, b.Silent(o.Cohort.Name, assay.Features, assay.Donors)...)
	if assay.Donors.SD == nil || o.Model.Scale {
		return
	}
	var ratios []float64
	for j, column := range b.Columns {
		if sd := assay.Donors.SD[column]; sd > 0 {
			ratios = append(ratios, b.Centre.SD[j]/sd)
		}
	}
	if ratios != nil && beyond(stats.Median(ratios), cohortFactor) {
		o.Warn("%s: its values have %.2f times the spread of the donors', as on another scale or log, and whatever "+
			"the model does not standardise scales with that; convert them to log2, or fit the model with scale: true",
			read.Spec.Path, stats.Median(ratios))
	}
}

// compareWithCohort is for samples that are read and centred as one of the model's cohorts was. Two things show a log
// too many or too few: the size of the file's values, and the spread of the prepared ones. One warns, and both refuse.
func (o *Outcome) compareWithCohort(read *study.Matrix, b *cohort.Block, like string) error {
	spreads, err := spreadsOf(b)
	if err != nil {
		return err
	}
	spec, typical := read.Spec, stats.Median(spreads)
	isCounted := spec.Normalise == "cpm" || spec.Normalise == "tmm"
	isLogTaken := spec.Log == "log2" || spec.Log == "log2p1"
	isRanked := spec.Normalise == "quantile" || spec.Normalise == "rank" // which no log changes
	oddSize := !isRanked && read.LooksUnlogged() != (isCounted || isLogTaken)

	_, most := read.Range()
	looks := "logged"
	if read.LooksUnlogged() {
		looks = "unlogged"
	}
	size := fmt.Sprintf("%s: its values look %s (the largest is %g), which is odd for normalise: %s and log: %s, "+
		"as applied for cohort %s", spec.Path, looks, most, spec.Normalise, spec.Log, like)
	far := pick.Where(pick.All(len(spreads)), func(i int) bool { return beyond(spreads[i], sampleFactor) })
	switch {
	case oddSize && beyond(typical, cohortFactor) && read.LooksUnlogged() == (typical > 1):
		return fault.Errorf("%s, and they come out with %.2f times that cohort's spread; %s",
			size, typical, remedy(read))
	case oddSize:
		o.Warn("%s; if their scale differs from that cohort's, %s", size, remedy(read))
	case far != nil:
		o.Warn("%s: the values of %s (%s) come out with %.2f times the spread of cohort %s's, as on another scale or "+
			"log; give them on the scale of its file", spec.Path, words.Count(len(far), "sample"),
			words.Some(pick.At(o.Cohort.Samples, far)), stats.Median(pick.At(spreads, far)), like)
	}
	return nil
}

// remedy says how to read a matrix that has a log too many or too few.
func remedy(read *study.Matrix) string {
	set := "--set assays." + read.Assay
	switch {
	case read.LooksUnlogged():
		return "take the log as in its file, or for log2(x + 1) add " + set + ".log=log2p1"
	case read.Spec.Normalise == "tmm":
		return "give the counts"
	case read.Spec.Normalise == "cpm":
		return "give the counts, or for log2(x + 1) of them add " + set + ".normalise=logged-cpm " + set + ".log=none"
	}
	return "undo the log, or if it is log2 add " + set + ".log=none"
}

// spreadsOf gives the standard deviation of each sample's values across the features, over that expected
// in the cohort whose centre the block has: √(variance of the features' means + mean of their variances).
// It is 1 where that cannot be told.
func spreadsOf(b *cohort.Block) ([]float64, error) {
	const fewestFeatures = 10 // for a standard deviation within a factor of 2
	centred, err := b.Values()
	if err != nil {
		return nil, err
	}
	samples, features := centred.Dims()
	spreads := slices.Repeat([]float64{1}, samples)
	if features < fewestFeatures || b.Centre.SD == nil {
		return spreads, nil
	}
	expected := math.Sqrt(stat.Variance(b.Centre.Mean, nil) + floats.Dot(b.Centre.SD, b.Centre.SD)/float64(features))
	values := make([]float64, features)
	for i := range spreads {
		for j, value := range centred.RawRowView(i) {
			values[j] = b.Centre.Undo(j, value)
		}
		spreads[i] = stat.StdDev(values, nil) / expected
	}
	return spreads, nil
}
