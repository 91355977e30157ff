package duplicates

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
)

// population is factors, or else cluster centres, of SD 1, with noise that is each patient's own.
type population struct {
	features, factors, clusters int
	noise                       float64
}

func normal(random *rand.Rand, rows, columns int, sd float64) *mat.Dense {
	values := make([]float64, rows*columns)
	for i := range values {
		values[i] = sd * random.NormFloat64()
	}
	return mat.NewDense(rows, columns, values)
}

func (p population) draw(n int, seed uint64) [][]float64 {
	random := rand.New(rand.NewPCG(seed, 1))
	x := normal(random, n, p.features, p.noise)
	if p.factors > 0 {
		linalg.MulAdd(x, 1/math.Sqrt(float64(p.factors)), normal(random, n, p.factors, 1), normal(random, p.factors, p.features, 1))
	}
	if p.clusters > 0 {
		centres := normal(random, p.clusters, p.features, 1)
		for i := range n {
			linalg.Axpy(1, centres.RawRowView(i%p.clusters), x.RawRowView(i))
		}
	}
	return pick.Each(pick.All(n), x.RawRowView)
}

// again measures a patient anew.
func again(row []float64, sd float64, seed int) []float64 {
	random := rand.New(rand.NewPCG(uint64(seed), 2))
	return pick.Each(row, func(x float64) float64 { return x + sd*random.NormFloat64() })
}

// cohortOf has the features from first to before end.
func cohortOf(name string, rows [][]float64, first, end int) (c Cohort) {
	c.Samples = pick.Each(pick.All(len(rows)), func(i int) string { return fmt.Sprint(name, i) })
	c.Features = pick.Each(pick.All(end-first), func(j int) string { return fmt.Sprint("G", first+j) })
	c.Gather = func(samples, features []int) (*mat.Dense, error) {
		out := mat.NewDense(len(samples), len(features), nil)
		for i, sample := range samples {
			to, from := out.RawRowView(i), rows[sample][first:end]
			for j, feature := range features {
				to[j] = from[max(feature, 0)]
			}
		}
		return out, nil
	}
	return c
}

func find(t testing.TB, cohorts ...Cohort) (pairs []Pair, names []string) {
	t.Helper()
	pairs, err := Find(cohorts)
	if err != nil {
		t.Fatal(err)
	}
	return pairs, pick.Each(pairs, func(p Pair) string {
		return cohorts[p.A.Cohort].Samples[p.A.Index] + "=" + cohorts[p.B.Cohort].Samples[p.B.Index]
	})
}

func expect(t *testing.T, want []string, cohorts ...Cohort) {
	t.Helper()
	if _, got := find(t, cohorts...); !slices.Equal(slices.Sorted(slices.Values(got)), want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestFindsPairsWithinAndAcrossPlatforms(t *testing.T) {
	x := population{features: 900, factors: 6, noise: 0.7}.draw(240, 1)
	a, b, c := x[:120], x[120:200], x[200:]
	a[2], a[3] = again(a[1], 0.1, 1), again(a[1], 0.1, 2) // three times in one study
	b[5], c[6] = again(a[4], 0.5, 3), again(a[4], 0.5, 4) // once in each; A and C share no feature
	c[8] = again(b[7], 0.5, 5)
	b[5][350], b[9][400] = math.NaN(), 1e6
	for i := range b {
		b[i] = pick.Each(b[i], func(x float64) float64 { return 7 + 3*x })
	}
	clear(a[10])
	clear(a[11]) // two failed arrays
	expect(t, []string{"A1=A2", "A1=A3", "A2=A3", "A4=B5", "B5=C6", "B7=C8"},
		cohortOf("A", a, 0, 450), cohortOf("B", b, 200, 700), cohortOf("C", c, 450, 900))
}

func TestOnePatientInThreeStudies(t *testing.T) {
	x := population{features: 300, factors: 4, noise: 0.7}.draw(150, 2)
	x[50], x[100] = again(x[0], 0.5, 1), again(x[0], 0.5, 2)
	expect(t, []string{"A0=B0", "A0=C0", "B0=C0"}, cohortOf("A", x[:50], 0, 300), cohortOf("B", x[50:100], 0, 300), cohortOf("C", x[100:], 0, 300))
}

func TestAPairIsNotRemovedAsAComponent(t *testing.T) {
	x := population{features: 400, noise: 1}.draw(20, 3)
	x[1] = again(x[0], 0.5, 1)
	expect(t, []string{"A0=A1"}, cohortOf("A", x, 0, 400))
}

func TestAWholeStudyUnderOtherIDs(t *testing.T) {
	x := population{features: 60, factors: 3, noise: 1}.draw(50, 4)
	copies := pick.Each(pick.All(len(x)), func(i int) []float64 { return again(x[i], 0.2, i) })
	pairs, names := find(t, cohortOf("A", x, 0, 60), cohortOf("B", copies, 0, 60))
	if len(pairs) != len(x) || slices.ContainsFunc(pairs, func(p Pair) bool { return p.A.Index != p.B.Index || !p.Likely }) {
		t.Errorf("got %d pairs: %v", len(pairs), names)
	}
}

func TestNoAlarmAmongStrangers(t *testing.T) {
	for _, p := range []population{
		{30, 3, 0, 0.3}, {20, 1, 0, 0}, {200, 2, 0, 0}, {200, 3, 0, 0.01}, {200, 20, 0, 0.02}, {200, 40, 0, 0.2},
		{200, 0, 2, 0.1}, {200, 0, 30, 0.1}, {200, 0, 30, 0.7}, {200, 5, 25, 0.3}, {5, 0, 0, 1}, {200, 0, 0, 0},
	} {
		t.Run(fmt.Sprint(p), func(t *testing.T) {
			x := p.draw(300, 5)
			expect(t, nil, cohortOf("A", x[:200], 0, p.features), cohortOf("B", x[200:296], 0, p.features),
				cohortOf("C", x[296:299], 0, p.features), cohortOf("D", x[299:], 0, p.features), Cohort{})
		})
	}
}

func TestHashingFindsPairsAmongMany(t *testing.T) {
	x := population{features: 400, factors: 5, noise: 1}.draw(mostComparedAll+1000, 6)
	var want []string
	for i := range 10 {
		x[3000+i] = again(x[i], 0.75, i) // r = 0.8
		want = append(want, fmt.Sprintf("A%d=B%d", i, i))
	}
	expect(t, want, cohortOf("A", x[:3000], 0, 400), cohortOf("B", x[3000:], 0, 400))
}

func TestOrderDoesNotMatter(t *testing.T) {
	x := population{features: 500, factors: 5, noise: 1}.draw(300, 7)
	x[1], x[299] = again(x[0], 0.5, 1), again(x[2], 0.5, 2)
	forward := cohortOf("A", x, 0, 500)
	pairs, names := find(t, forward)
	slices.Reverse(x)
	slices.Reverse(forward.Samples)
	slices.Reverse(forward.Features)
	for _, row := range x {
		slices.Reverse(row)
	}
	reversed, reversedNames := find(t, forward)
	if len(names) != 2 || !slices.Equal(names, reversedNames) || pairs[0].Similarity != reversed[0].Similarity {
		t.Errorf("%v %v became %v %v", names, pairs, reversedNames, reversed)
	}
}

func TestReadErrorIsReturned(t *testing.T) {
	c, unreadable := cohortOf("A", make([][]float64, 20), 0, 30), errors.New("unreadable")
	c.Gather = func(_, _ []int) (*mat.Dense, error) { return nil, unreadable }
	if _, err := Find([]Cohort{c}); !errors.Is(err, unreadable) {
		t.Errorf("got %v", err)
	}
}

func TestClinicalEvidence(t *testing.T) {
	patient := func(days float64, died bool, age string) Cohort {
		return Cohort{Days: []float64{days}, Died: []bool{died}, Covariates: map[string][]string{"age": {age}}}
	}
	for i, c := range []struct {
		a, b                 Cohort
		outcomes, covariates Agreement
		likely, weakIsListed bool
	}{
		{patient(900, true, "45"), patient(930, true, "44"), Agree, Agree, true, true},
		{patient(900, true, "45"), patient(930, true, "70"), Agree, Differ, true, false},
		{patient(900, false, "45"), patient(900, false, ""), Agree, Unknown, true, false},
		{patient(500, false, "45"), patient(900, true, "45"), Compatible, Agree, true, false},
		{patient(500, false, "3"), patient(900, false, "4"), Compatible, Differ, false, false},
		{patient(900, false, "old"), patient(500, true, "Old"), Differ, Agree, false, false},
		{patient(math.NaN(), false, "45"), patient(500, true, "45"), Unknown, Agree, false, false},
		{patient(900, true, "45"), Cohort{}, Unknown, Unknown, false, false},
	} {
		for _, both := range [][2]Cohort{{c.a, c.b}, {c.b, c.a}} {
			p := Pair{Similarity: 0.6}
			listed := p.judge(both[0], both[1], supportedLead)
			if p.Outcomes != c.outcomes || p.Covariates != c.covariates || p.Likely != c.likely || listed != c.weakIsListed {
				t.Errorf("case %d: got %+v, listed %v", i, p, listed)
			}
		}
	}
}

// BenchmarkFind also reports the share of 200 planted pairs that is found.
func BenchmarkFind(b *testing.B) {
	for _, size := range [][2]int{{1400, 20000}, {4000, 400}, {100000, 400}} {
		for _, r := range []float64{0.6, 0.7, 0.8} {
			b.Run(fmt.Sprintf("%dx%d/r=%v", size[0], size[1], r), func(b *testing.B) {
				x := population{features: size[1], factors: 10, noise: 1}.draw(size[0], 1)
				for i := range 200 {
					x[len(x)-1-i] = again(x[i], math.Sqrt(1/(r*r)-1), i)
				}
				cohort := cohortOf("A", x, 0, size[1])
				for b.Loop() {
					pairs, _ := find(b, cohort)
					planted := pick.Where(pairs, func(p Pair) bool { return p.A.Index+p.B.Index == len(x)-1 })
					b.ReportMetric(float64(len(planted))/200, "found")
					b.ReportMetric(float64(len(pairs)-len(planted)), "false")
				}
			})
		}
	}
}
