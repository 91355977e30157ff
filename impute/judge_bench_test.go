package impute

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/heap"
	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
)

// genomeWide is 500 donors and three cohorts of 300, with 20,000 anchors and 40 factors.
func genomeWide(targets int) (blocks Blocks, cohorts []*mat.Dense) {
	heap.Tune() // as the command does
	random := rand.New(rand.NewPCG(1, 1))
	measure := func(scores, loadings *mat.Dense, size float64) *mat.Dense {
		values := normalMatrix(random, scores.RawMatrix().Rows, loadings.RawMatrix().Cols)
		linalg.MulAdd(values, size, scaledCopy(scores, pick.Each(between(1, 41), func(k int) float64 { return 1 / math.Sqrt(float64(k)) })), loadings)
		linalg.AddToRows(values, -1, linalg.ColumnMeans(values))
		return values
	}
	genes, donors := normalMatrix(random, 40, 20000), normalMatrix(random, 500, 40)
	for range 3 {
		cohorts = append(cohorts, measure(normalMatrix(random, 300, 40), genes, 0.6))
	}
	return Blocks{
		A11: measure(donors, genes, 0.6), A12: measure(donors, normalMatrix(random, 40, targets), 0.5),
		A21: InMemory(cohorts...), DonorCohorts: []int{500},
	}, cohorts
}

// BenchmarkGenomeWide times the steps of a run in order, each on what the ones before it left in the problem.
func BenchmarkGenomeWide(b *testing.B) {
	for _, targets := range []int{1000, 40000} {
		b.Run(fmt.Sprint(targets), func(b *testing.B) {
			blocks, cohorts := genomeWide(targets)
			for b.Loop() {
				last := b.Elapsed()
				lap := func(name string) {
					b.ReportMetric((b.Elapsed() - last).Seconds(), name+"-s")
					last = b.Elapsed()
				}
				p := must(NewProblem(blocks))
				b.ReportMetric(p.Judge(1, Auto{}, SMC{}, Ridge{}, KNN{}, Mean{})[0].Accuracy.R2, "R²")
				lap("judge")
				must(SMC{}.Fit(p)).Scan.Norms([]int{1, 10, 100, 200, 300, 400})
				model := must(Auto{}.Fit(p))
				lap("fit")
				for _, cohort := range cohorts {
					imputed := must(must(model.Adapt(cohort)).Impute(cohort))
					eachPanel(targets, panelWidth, func(from, to int) { imputed.Columns(from, to) })
				}
				lap("impute")
			}
		})
	}
}

// BenchmarkReplicate times what a bootstrap replicate asks of Auto.
func BenchmarkReplicate(b *testing.B) {
	blocks, cohorts := genomeWide(1000)
	p, random := must(NewProblem(blocks)), rand.New(rand.NewPCG(1, 2))
	must(Auto{}.Fit(p))
	loadings := normalMatrix(random, 1000, 2)
	distinctDraws := func(n int) []int {
		return slices.Compact(slices.Sorted(slices.Values(pick.Each(pick.All(n), func(int) int { return random.IntN(n) }))))
	}
	for b.Loop() {
		model := must(Auto{}.Fit(must(p.Subset(distinctDraws(500), nil))))
		for _, cohort := range cohorts {
			drawn := linalg.TakeRows(cohort, distinctDraws(300))
			must(must(model.Adapt(drawn)).Impute(drawn)).Times(loadings)
		}
	}
}
