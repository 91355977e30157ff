package duplicates

import (
	"cmp"
	"hash/crc32"
	"math"
	"math/big"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/integrate/integrate/internal/pick"
)

const (
	panelSize      = 384  // features on which samples are compared
	enoughFeatures = 256  // of a panel, for two cohorts to need no other
	fewestFeatures = 20   // below this, strangers are alike by chance
	candidates     = 1500 // features among which a panel is chosen
	probeSize      = 256  // samples of a cohort that give its means and SDs

	// Centring so few samples makes them alike.
	fewestSamples       = 3
	fewestSamplesWithin = 10
)

// couple is two cohorts, the earlier first, or one twice.
type couple [2]int

// panel is the features on which some couples are compared.
type panel struct {
	couples map[couple]bool
	members []member
}

// member is a cohort in a panel.
type member struct {
	cohort     int
	samples    []int // in the order of their ids
	features   []int // of the panel among the cohort's, or -1
	means, sds []float64
}

// plan hands out panels until every couple with enough in common has had one. One or two
// usually serve all, so the work does not grow with the square of the number of cohorts.
type plan struct {
	cohorts  []Cohort
	samples  [][]int          // of each cohort, in the order of their ids
	position []map[string]int // of each cohort's features
	shared   map[couple]int
	waiting  []couple // those that share least come first
}

func newPlan(cohorts []Cohort) *plan {
	p := &plan{cohorts: cohorts, shared: map[couple]int{}}
	numbers, has := map[string]int{}, make([]big.Int, len(cohorts))
	for b, cohort := range cohorts {
		samples := pick.All(len(cohort.Samples))
		slices.SortFunc(samples, func(i, j int) int { return cmp.Compare(cohort.Samples[i], cohort.Samples[j]) })
		position := make(map[string]int, len(cohort.Features))
		for j, name := range cohort.Features {
			if _, known := numbers[name]; !known {
				numbers[name] = len(numbers)
			}
			position[name] = j
			has[b].SetBit(&has[b], numbers[name], 1)
		}
		p.samples, p.position = append(p.samples, samples), append(p.position, position)
		for a := range b + 1 {
			c, size := couple{a, b}, min(len(samples), len(p.samples[a]))
			p.shared[c] = countShared(&has[a], &has[b])
			if p.shared[c] >= fewestFeatures && size >= fewestSamples && (a != b || size >= fewestSamplesWithin) {
				p.waiting = append(p.waiting, c)
			}
		}
	}
	slices.SortStableFunc(p.waiting, func(a, b couple) int { return p.shared[a] - p.shared[b] })
	return p
}

func countShared(a, b *big.Int) (count int) {
	for _, word := range new(big.Int).And(a, b).Bits() {
		count += bits.OnesCount(uint(word))
	}
	return count
}

func (p *plan) done() bool { return len(p.waiting) == 0 }

// next makes a panel for the first waiting couple, and for any other that it serves.
func (p *plan) next() (panel, error) {
	first := p.waiting[0]
	names, err := p.mostVariable(first)
	if err != nil {
		return panel{}, err
	}
	has := make([]big.Int, len(p.cohorts))
	for c := range has {
		for j, name := range names {
			if _, ok := p.position[c][name]; ok {
				has[c].SetBit(&has[c], j, 1)
			}
		}
	}
	next, takesPart := panel{couples: map[couple]bool{}}, make([]bool, len(p.cohorts))
	p.waiting = slices.DeleteFunc(p.waiting, func(c couple) bool {
		if c != first && countShared(&has[c[0]], &has[c[1]]) < min(enoughFeatures, p.shared[c]*4/5) {
			return false
		}
		next.couples[c], takesPart[c[0]], takesPart[c[1]] = true, true, true
		return true
	})
	for c := range p.cohorts {
		if takesPart[c] {
			m, err := p.probe(c, names)
			if err != nil {
				return panel{}, err
			}
			next.members = append(next.members, m)
		}
	}
	return next, nil
}

// mostVariable chooses a couple's panel from an arbitrary but fixed subset of the features that both have.
func (p *plan) mostVariable(c couple) ([]string, error) {
	type feature struct {
		name  string
		score float64
	}
	var features []feature
	for _, name := range p.cohorts[c[0]].Features {
		if _, ok := p.position[c[1]][name]; ok {
			features = append(features, feature{name, float64(crc32.ChecksumIEEE([]byte(name)))})
		}
	}
	best := func(n int) []string {
		slices.SortFunc(features, func(a, b feature) int { return cmp.Or(cmp.Compare(b.score, a.score), cmp.Compare(a.name, b.name)) })
		features = features[:min(n, len(features))]
		return pick.Each(features, func(f feature) string { return f.name })
	}
	names := best(candidates)
	spreads := slices.Repeat([]float64{1}, len(names))
	for _, cohort := range slices.Compact(c[:]) {
		m, err := p.probe(cohort, names)
		if err != nil {
			return nil, err
		}
		floats.Mul(spreads, m.sds)
	}
	for j := range features {
		features[j].score = spreads[j]
	}
	return best(panelSize), nil
}

// probe finds the named features in a cohort, and their means and SDs. An SD is 0 for a feature of no use.
func (p *plan) probe(cohort int, names []string) (member, error) {
	m := member{cohort: cohort, samples: p.samples[cohort], means: make([]float64, len(names)), sds: make([]float64, len(names))}
	m.features = pick.Each(names, func(name string) int {
		if j, ok := p.position[cohort][name]; ok {
			return j
		}
		return -1
	})
	values, err := p.cohorts[cohort].Gather(pick.Few(m.samples, probeSize), m.features)
	if err != nil {
		return m, err
	}
	for j, feature := range m.features {
		if feature >= 0 {
			m.means[j], m.sds[j] = meanAndSD(values, j)
		}
	}
	return m, nil
}

// meanAndSD is of a column's values, or 0 if most are gaps. Welford's updates give a constant an SD of exactly 0.
func meanAndSD(values *mat.Dense, column int) (mean, sd float64) {
	rows, _ := values.Dims()
	n, squares := 0, 0.0
	for i := range rows {
		if x := values.At(i, column); !math.IsNaN(x) {
			n++
			step := x - mean
			mean += step / float64(n)
			squares += step * (x - mean)
		}
	}
	if 2*n < rows {
		return 0, 0
	}
	return mean, math.Sqrt(squares / float64(n-1))
}
