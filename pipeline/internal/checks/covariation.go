package checks

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/pipeline/internal/cohort"
	"github.com/integrate/integrate/pipeline/internal/plan"
)

const (
	// Seven ovarian studies are more like TCGA's than this, and nearly all pairs of TCGA's cancers are less alike.
	leastLikeness = 0.7
	// Among n samples like the donors, chance lowers the likeness by up to this over √n.
	luckOfLikeness = 2.5

	fewestToCovary = 10 // features
	// The donors' correlations must be this large beside the noise in the smaller cohort's, in mean square.
	leastSignal = 0.5
)

// unlikeRecipient is a cohort whose inputs co-vary unlike those of the donors that impute an assay for it.
type unlikeRecipient struct {
	cohort, assay, inputs string
	likeness              float64
}

// kept is the share of the donors' R² that the recipient can expect. The likeness counts once
// for how the inputs go together, and once for how the targets go with them, which nothing shows.
func (u unlikeRecipient) kept() float64 { return u.likeness * u.likeness }

// unlikeDonors finds recipients of another tissue, or on a platform that blurs the genes.
// What the donors teach holds less there, and their own cross-validation cannot show it.
func unlikeDonors(d *Data) (warnings []string) {
	for _, u := range d.unlike {
		warnings = append(warnings, fmt.Sprintf("cohort %s is unlike the %s donors: its %s features co-vary "+
			"differently (likeness %.2f, where 1 is alike), as in another tissue or on another platform, so expect "+
			"about %s of the donors' R² there; add donors of its kind under studies, or distrust its imputed values",
			u.cohort, u.assay, u.inputs, u.likeness, words.Percent(u.kept())))
	}
	return warnings
}

// findUnlike compares each recipient with the donors of its first link to each assay. A holdout needs no such guess.
func findUnlike(design *plan.Design) (unlike []unlikeRecipient, err error) {
	for k, link := range design.Links {
		assay := link.Targets.Assay
		recipients := pick.Where(link.Recipients, func(i int) bool {
			return design.Role(i, assay) == plan.Recipient && design.LinksTo(i, assay)[0] == k
		})
		if recipients == nil || design.At(link.Donors).Rows() < fewestSamples {
			continue
		}
		inputs := variableInputs(design, link)
		usual, err := correlate(design.At(link.Donors), inputs)
		if err != nil {
			return nil, err
		}
		for _, c := range design.At(recipients) {
			own, err := correlate(cohort.Cohorts{c}, inputs)
			if err != nil {
				return nil, err
			}
			if likeness, differs := compareCorrelations(usual, own); differs {
				unlike = append(unlike, unlikeRecipient{
					cohort: c.Name, assay: assay, inputs: inputs.Assay, likeness: likeness,
				})
			}
		}
	}
	return unlike, nil
}

// variableInputs chooses some features of the link's largest input assay.
func variableInputs(design *plan.Design, link plan.Link) cohort.Selection {
	inputs := slices.MaxFunc(link.Inputs, func(a, b cohort.Selection) int { return bySize(a.Columns, b.Columns) })
	block := design.Cohorts[link.Donors[0]].Measured(inputs.Assay)
	if block == nil {
		return cohort.Selection{Assay: inputs.Assay}
	}
	columns := pick.Common(inputs.Columns, block.Columns)
	sds := pick.At(block.Centre.SD, pick.Among(columns, block.Columns))
	inputs.Columns = pick.At(columns, variableColumns(sds, mostFeatures))
	return inputs
}

// correlations are those between features, in some samples. The zero value stands for too few of either.
type correlations struct {
	matrix  *mat.Dense // with a diagonal of 0; a constant feature has only zeros
	samples int
}

func correlate(cohorts cohort.Cohorts, features cohort.Selection) (correlations, error) {
	if cohorts.Rows() < cohort.FewestToCentre || len(features.Columns) < fewestToCovary {
		return correlations{}, nil
	}
	var few cohort.Cohorts
	for _, c := range cohorts {
		few = append(few, c.Few(1+mostSamples*len(c.Samples)/cohorts.Rows()))
	}
	values, err := few.Stack(features)
	if err != nil {
		return correlations{}, err
	}
	matrix := linalg.Gram(standardised(clipped(linalg.Copy(values))))
	for j := range features.Columns {
		matrix.Set(j, j, 0)
	}
	return correlations{matrix: matrix, samples: few.Rows()}, nil
}

// compareCorrelations gives the likeness Σab/√(Σa²·Σb²) of two sets of correlations, and whether it is clearly low.
// It is the correlation of correlations (Parmigiani et al., Clinical Cancer Research 2004), but that each square
// is lessened by its sampling variance (1 − r²)²/(n − 1), so that a small cohort is not unlike for being small.
func compareCorrelations(donors, recipient correlations) (likeness float64, differs bool) {
	const leastOwn = 0.1 // of the donors' squares: a recipient with no correlations at all has a likeness of 0, not 0/0
	if donors.matrix == nil || recipient.matrix == nil {
		return 0, false
	}
	var products, usual, own, pairs float64
	theirs := recipient.matrix.RawMatrix().Data
	for k, a := range donors.matrix.RawMatrix().Data {
		if b := theirs[k]; a != 0 && b != 0 {
			products += a * b
			usual += unbiasedSquare(a, donors.samples)
			own += unbiasedSquare(b, recipient.samples)
			pairs++
		}
	}
	samples := float64(min(donors.samples, recipient.samples))
	if usual <= leastSignal*pairs/samples {
		return 0, false
	}
	likeness = max(0, products/math.Sqrt(usual*max(own, leastOwn*usual)))
	return likeness, likeness < min(leastLikeness, 1-luckOfLikeness/math.Sqrt(samples))
}

func unbiasedSquare(r float64, samples int) float64 {
	return r*r - (1-r*r)*(1-r*r)/float64(samples-1)
}
