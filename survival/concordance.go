package survival

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/stats"
)

// Weighting selects the C-statistic. The zero value is Harrell's, in which every
// comparable pair counts once.
type Weighting struct {
	// Uno weights a pair by 1/G(t−)², where t is its earlier time and G the
	// stratum's probability of being uncensored, and leaves out pairs with t > Tau.
	Uno bool
	// Tau of 0 stands for the 90th percentile of the times.
	Tau float64
}

// Concordance is the share of comparable pairs in which the patient with the
// higher risk has the earlier event: C = (Concordant + Tied/2) / all three.
type Concordance struct {
	C, SE                        float64
	Concordant, Discordant, Tied float64 // weighted numbers of pairs; Tied in risk
	// Influence is the derivative of C by each patient's case weight. SE is its
	// Euclidean norm: the infinitesimal jackknife.
	Influence []float64
}

// Concord returns the C-statistic of risk in O(n log n). Two patients are
// comparable if they share a stratum and one has an event before the other's
// event, or no later than the other's censoring. With no such pair it returns
// ErrNoPairs.
func Concord(y Outcomes, risk []float64, w Weighting) (Concordance, error) {
	line, err := newTimeline(y)
	if err != nil {
		return Concordance{}, err
	}
	if err := y.checkValues("risk", risk); err != nil {
		return Concordance{}, err
	}
	if w.Uno && (math.IsNaN(w.Tau) || w.Tau < 0) {
		return Concordance{}, fmt.Errorf("tau is %v (expected a positive time)", w.Tau)
	}
	if w.Uno && w.Tau == 0 {
		w.Tau = stats.Quantile(slices.Sorted(slices.Values(y.Time)), 0.9)
	}

	risk = pick.At(risk, line.patients)
	each := make([]pairs, len(risk))
	var all pairs
	for _, s := range line.strata {
		all.add(1, s.countPairs(risk, w.ofMoments(s), each))
	}
	if all.total() == 0 {
		return Concordance{}, ErrNoPairs
	}
	c := Concordance{
		C:          all.agreeing() / all.total(),
		Concordant: all.concordant, Discordant: all.discordant, Tied: all.tied,
		Influence: make([]float64, len(risk)),
	}
	for at, own := range each {
		c.Influence[line.patients[at]] = (own.agreeing() - c.C*own.total()) / all.total()
	}
	c.SE = math.Sqrt(dot(c.Influence, c.Influence))
	return c, nil
}

// Gain returns full.C − base.C with its paired infinitesimal-jackknife standard
// error. Both must come from the same patients in the same order. The standard
// error is 0 if the two risks rank them alike, and NaN if the numbers of patients differ.
func Gain(base, full Concordance) Estimate {
	if len(base.Influence) != len(full.Influence) {
		return Estimate{full.C - base.C, math.NaN()}
	}
	return Estimate{full.C - base.C, floats.Distance(full.Influence, base.Influence, 2)}
}

// ofMoments returns the weight of a pair whose earlier event is at each moment.
func (w Weighting) ofMoments(s stratum) []float64 {
	if !w.Uno {
		return slices.Repeat([]float64{1}, len(s.moments))
	}
	weights, _ := s.uncensored()
	for k, g := range weights {
		weights[k] = 0
		if s.moments[k].time <= w.Tau {
			weights[k] = 1 / (g * g)
		}
	}
	return weights
}

type pairs struct{ concordant, discordant, tied float64 }

func (p pairs) total() float64    { return p.concordant + p.discordant + p.tied }
func (p pairs) agreeing() float64 { return p.concordant + p.tied/2 }

func (p *pairs) add(weight float64, more pairs) {
	p.concordant += weight * more.concordant
	p.discordant += weight * more.discordant
	p.tied += weight * more.tied
}

// countPairs returns the stratum's pairs, and adds to each position of each the
// pairs that its patient belongs to.
func (s stratum) countPairs(risk, weights []float64, each []pairs) (all pairs) {
	ranks, distinct := denseRanks(risk[s.start:s.end])
	rank := func(at int) int { return ranks[at-s.start] }

	// Back in time: each event against the patients who outlast it.
	later := newRankTally(distinct)
	for k, m := range s.moments {
		for at := m.start; at < m.firstEvent; at++ {
			later.add(rank(at), 1)
		}
		for at := m.firstEvent; at < m.end; at++ {
			below, equal, above := later.split(rank(at))
			each[at].add(weights[k], pairs{below, above, equal})
			all.add(1, each[at])
		}
		for at := m.firstEvent; at < m.end; at++ {
			later.add(rank(at), 1)
		}
	}

	// Forward in time: each patient against the events before.
	earlier := newRankTally(distinct)
	meet := func(start, end int) {
		for at := start; at < end; at++ {
			below, equal, above := earlier.split(rank(at))
			each[at].add(1, pairs{above, below, equal})
		}
	}
	for k, m := range slices.Backward(s.moments) {
		meet(m.firstEvent, m.end)
		for at := m.firstEvent; at < m.end; at++ {
			earlier.add(rank(at), weights[k])
		}
		meet(m.start, m.firstEvent)
	}
	return all
}

// denseRanks numbers the distinct values from 0 upwards.
func denseRanks(values []float64) (ranks []int, distinct int) {
	order := ascending(values)
	ranks = make([]int, len(values))
	for k, i := range order {
		if k == 0 || values[i] != values[order[k-1]] {
			distinct++
		}
		ranks[i] = distinct - 1
	}
	return ranks, distinct
}

// ascending returns the indices that sort values.
func ascending(values []float64) []int {
	order := pick.All(len(values))
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(values[i], values[j]) })
	return order
}

// A rankTally is a Fenwick tree of the weight held at each rank.
type rankTally struct {
	tree, at []float64
	total    float64
}

func newRankTally(ranks int) *rankTally {
	return &rankTally{tree: make([]float64, ranks+1), at: make([]float64, ranks)}
}

func (t *rankTally) add(rank int, weight float64) {
	t.total += weight
	t.at[rank] += weight
	for node := rank + 1; node < len(t.tree); node += node & -node {
		t.tree[node] += weight
	}
}

func (t *rankTally) split(rank int) (below, equal, above float64) {
	for node := rank; node > 0; node -= node & -node {
		below += t.tree[node]
	}
	return below, t.at[rank], t.total - below - t.at[rank]
}
