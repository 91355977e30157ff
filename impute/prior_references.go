package impute

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
)

// References are cohorts of other tissues or studies that measured some of a problem's anchors and targets.
type References struct {
	Anchors, Targets []int // which of the problem's, ascending
	Cohorts          []Reference
}

// A Reference is one cohort. It is read a part at a time, so that it need not be in memory at once.
type Reference struct {
	Samples int
	// Read gives samples [from, to) of the references' anchors and targets, centred on those samples.
	// A feature that the cohort lacks is a column of zeros. The matrices are only read.
	Read func(from, to int) (anchors, targets *mat.Dense, err error)
}

const (
	// largestPart is the most samples of a reference that are read and decomposed together.
	largestPart = 1000
	// mostComponents bounds the pooled problem. With more samples and more anchors, each part keeps its share of
	// so many leading principal components, which hold nearly all that carries over to another cohort.
	mostComponents = 2000
	// sketchRows is how many sums of samples stand for the references' covariance, which they give to about a tenth.
	sketchRows = 200
)

// Bytes estimates the memory that Learn takes at most.
func (r References) Bytes() int64 {
	// A part is read, scaled and rotated. The rows are kept, stacked and decomposed.
	const copies = 3
	rows := r.samples()
	if r.isTruncated() {
		rows = mostComponents
	}
	return 8 * copies * int64(rows+min(largestPart, r.samples())) * int64(len(r.Anchors)+len(r.Targets))
}

func (r References) samples() int {
	return pick.Sum(r.Cohorts, func(c Reference) int { return c.Samples })
}

func (r References) isTruncated() bool { return min(r.samples(), len(r.Anchors)) > mostComponents }

// Learn returns what the references teach. A cohort whose anchors do not predict its own targets is left out.
func (r References) Learn() (*Prior, error) {
	parts, err := r.summarise()
	if err != nil {
		return nil, err
	}
	return r.pool(parts)
}

// Judge imputes each cohort by the [Prior.Model] of the others, adapted to it. Of a cohort of over 1,000 samples it
// judges a part. A target that the cohort lacks has NaN for its R², and no share in the cohort's.
func (r References) Judge() ([]Judgement, error) {
	parts, err := r.summarise()
	if err != nil {
		return nil, err
	}
	judged := make([]Judgement, len(r.Cohorts))
	for k, left := range r.Cohorts {
		others, err := r.pool(pick.Where(parts, func(part summary) bool { return part.cohort != k }))
		if err != nil {
			return nil, err
		}
		anchors, targets, err := left.Read(0, min(left.Samples, largestPart))
		if err != nil {
			return nil, err
		}
		judged[k] = judgeOnMeasured(others.Model(), anchors, targets)
	}
	return judged, nil
}

func judgeOnMeasured(model *Model, anchors, targets *mat.Dense) Judgement {
	totals := linalg.ColumnSquares(targets)
	measured := pick.Where(pick.All(len(totals)), func(j int) bool { return totals[j] > 0 })
	if measured == nil {
		return failedJudgement(errors.New("none of its targets varies"))
	}
	holdout := Holdout{Anchors: anchors, Measured: linalg.TakeColumns(targets, measured), Targets: measured}
	judged := holdout.Judge(model)[0]
	if judged.Err != nil {
		return judged
	}
	for _, byTarget := range []*[]float64{&judged.R2, &judged.Correlation, &judged.HalfWidth90} {
		all := slices.Repeat([]float64{math.NaN()}, len(totals))
		for i, j := range measured {
			all[j] = (*byTarget)[i]
		}
		*byTarget = all
	}
	return judged
}

// A summary is part of a cohort, turned to its principal components. With the scaled anchors U·diag(d)·Vᵀ, its rows are
// Uᵀ·anchors and Uᵀ·targets, which give any regression the same sums of products as the samples do.
type summary struct {
	cohort, samples  int
	anchors, targets *mat.Dense
	squares          []float64 // d², by row
	penalty          float64   // of ridge within the part
	measured         []bool    // by target

	variances []float64  // of the anchors as they were read
	coherence float64    // of the scaled anchors
	sketch    *mat.Dense // sums of scaled samples, whose Gram matrix estimates theirs
}

// summarise reads every cohort once, and leaves out the parts that show no signal.
func (r References) summarise() (parts []summary, err error) {
	if err := r.check(); err != nil {
		return nil, err
	}
	for k, c := range r.Cohorts {
		count := (c.Samples + largestPart - 1) / largestPart
		for i := range count {
			problem, err := r.read(c, i*c.Samples/count, (i+1)*c.Samples/count)
			if err != nil {
				return nil, err
			}
			first, err := newPilot(robustDonors(problem))
			if err != nil && !errors.Is(err, errFlatAnchors) {
				return nil, err
			}
			if err == nil && first.findsSignal() {
				parts = append(parts, r.newSummary(k, first))
			}
		}
	}
	return parts, nil
}

func (r References) check() error {
	for _, positions := range [][]int{r.Anchors, r.Targets} {
		if len(positions) == 0 || positions[0] < 0 || !slices.Equal(positions, pick.Union(positions)) {
			return errors.New("the references need anchors and targets, listed from 0 up in ascending order")
		}
	}
	if len(r.Cohorts) == 0 || slices.ContainsFunc(r.Cohorts, func(c Reference) bool { return c.Samples < 1 }) {
		return errors.New("the references need a cohort, and every cohort needs samples")
	}
	return nil
}

// read gives part of a cohort as the donors of a problem without recipients.
func (r References) read(c Reference, from, to int) (*Problem, error) {
	anchors, targets, err := c.Read(from, to)
	if err != nil {
		return nil, err
	}
	p := &Problem{a11: anchors, a12: targets, donorCohorts: []int{to - from}, donors: to - from}
	p.anchors = len(r.Anchors)
	p.targets = len(r.Targets)
	if !hasShape(anchors, p.donors, p.anchors) || !hasShape(targets, p.donors, p.targets) {
		return nil, fmt.Errorf("a reference must give %d samples of %d anchors and %d targets",
			p.donors, p.anchors, p.targets)
	}
	anchorsErr := checkValues("a reference's anchors", anchors, from)
	return p, errors.Join(anchorsErr, checkValues("a reference's targets", targets, from))
}

func hasShape(a *mat.Dense, rows, columns int) bool {
	return !isEmpty(a) && a.RawMatrix().Rows == rows && a.RawMatrix().Cols == columns
}

func (r References) newSummary(cohort int, first pilot) summary {
	d := first.donors
	samples := len(first.weighting.weights)
	share := float64(samples) / float64(r.samples())
	rows := len(first.squares)
	if r.isTruncated() {
		rows = min(rows, int(math.Ceil(share*mostComponents)))
	}
	components := linalg.Columns(first.u(), 0, rows).T()
	targets, _ := first.weighting.apply(d.targets(pick.All(len(d.columns))))
	return summary{
		cohort:    cohort,
		samples:   samples,
		anchors:   linalg.Mul(components, d.anchors),
		targets:   linalg.Mul(components, targets),
		squares:   first.squares[:rows],
		penalty:   first.penalty,
		measured:  pick.Each(linalg.ColumnSquares(targets), func(total float64) bool { return total > 0 }),
		variances: squared(d.scale.table.RawRowView(sdRow)),
		coherence: coherence(first.squares),
		sketch:    sketch(d.anchors, min(samples, int(math.Ceil(share*sketchRows)))),
	}
}

// sketch adds up the samples in so many rows. Their signs alternate, since centred samples would otherwise cancel.
func sketch(samples *mat.Dense, rows int) *mat.Dense {
	count, anchors := samples.Dims()
	sums := mat.NewDense(rows, anchors, nil)
	for i := range count {
		if round := i / rows; round%2 == 0 {
			floats.Add(sums.RawRowView(i%rows), samples.RawRowView(i))
		} else {
			floats.Sub(sums.RawRowView(i%rows), samples.RawRowView(i))
		}
	}
	return sums
}
