package roster

import (
	"cmp"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/stats"
)

const (
	groupSize = 4

	// MostGroups leaves some 30 whole groups to a sample that has only half of the features.
	MostGroups = 512
	// mostFeatures bounds the values that a run must read again.
	mostFeatures = 1024
	// mostUses is the number of groups that a feature may be in. A patient then has at most two bits
	// for each feature, which is less than the order of a dozen features or more holds.
	mostUses = 8
)

// Group is four features, by their positions among the assay's.
type Group [groupSize]int32

// Bits has a bit for each group.
type Bits [MostGroups / 64]uint64

// ChooseGroups makes groups of the most variable features, from each feature's mean and standard deviation.
// Those of a group have similar means, so that their order differs from patient to patient.
func ChooseGroups(columns []int, means, sds []float64) []Group {
	pool := pick.Where(pick.All(len(columns)), func(j int) bool { return sds[j] > 0 })
	slices.SortStableFunc(pool, func(a, b int) int { return cmp.Compare(sds[b], sds[a]) })
	pool = pool[:min(len(pool), mostFeatures)]
	if len(pool) < groupSize {
		return nil
	}
	spread := stats.Median(pick.At(sds, pool))
	random := rand.New(rand.NewPCG(1, 1))
	levels := make([]float64, len(columns))
	var groups []Group
	for range mostUses {
		for _, j := range pool {
			levels[j] = means[j] + spread*random.NormFloat64() // so that each round makes other groups
		}
		slices.SortStableFunc(pool, func(a, b int) int { return cmp.Compare(levels[a], levels[b]) })
		for first := random.IntN(len(pool)%groupSize + 1); first+groupSize <= len(pool); first += groupSize {
			var group Group
			for k, j := range pool[first : first+groupSize] {
				group[k] = int32(columns[j])
			}
			slices.Sort(group[:])
			groups = append(groups, group)
		}
	}
	groups = pick.Distinct(groups)
	return groups[:min(len(groups), MostGroups)]
}

// Features lists those of the groups, ascending.
func Features(groups []Group) []int {
	var all []int
	for _, group := range groups {
		for _, feature := range group {
			all = append(all, int(feature))
		}
	}
	return pick.Union(all)
}

// locate turns the groups' features into columns of the values. A group with an absent feature begins with -1.
func (p Patients) locate(groups []Group) []Group {
	located := make([]Group, len(groups))
	for g, group := range groups {
		for k, feature := range group {
			column, present := slices.BinarySearch(p.Columns, int(feature))
			if !present {
				located[g][0] = -1
				break
			}
			located[g][k] = int32(column)
		}
	}
	return located
}

// parities are one sample's. A group has none if a value is missing or two are equal.
type parities struct{ odd, known Bits }

func paritiesOf(values []float64, located []Group) (p parities) {
	for g, group := range located {
		if group[0] < 0 {
			continue
		}
		// The product of all differences changes sign with each swap of two values.
		a, b, c, d := values[group[0]], values[group[1]], values[group[2]], values[group[3]]
		product := (b - a) * (c - a) * (d - a) * (c - b) * (d - b) * (d - c)
		if math.Abs(product) > 0 {
			p.known[g/64] |= 1 << (g % 64)
			p.odd[g/64] |= math.Float64bits(product) >> 63 << (g % 64)
		}
	}
	return p
}

func (p *parities) count() (known int) {
	for _, word := range p.known {
		known += bits.OnesCount64(word)
	}
	return known
}

// nearest gives the fewest known parities in which any of the patients differs, or bound if that is less.
func (p *parities) nearest(patients []Bits, bound int) int {
	for k := 0; k < len(patients) && bound > 0; k++ {
		patient, count := &patients[k], 0
		for w := 0; w < len(patient) && count < bound; w++ {
			count += bits.OnesCount64((p.odd[w] ^ patient[w]) & p.known[w])
		}
		bound = min(bound, count)
	}
	return bound
}

const (
	// mostDiffering is the share of parities that may differ in one patient, as when the run had rounded values.
	// Two patients differ in about half.
	mostDiffering = 0.15
	// margin is how many times closer than a patient's nearest neighbour the patient's own sample must be.
	margin = 3
	// falseShare is the share of the samples found by value that may be expected to be false.
	falseShare = 0.01
)

// match is a sample whose parities are nearly those of a patient in a cohort.
type match struct {
	sample int
	cohort string
	chance float64 // that a new sample would come as close to one of the patients
}

// matchValues keeps the matches that pass Benjamini and Hochberg's (1995) rule among all the samples.
func matchValues(rosters []Roster, byAssay map[string]Patients, samples int) []match {
	best := make([]match, samples)
	for i := range best {
		best[i] = match{sample: i, chance: 1}
	}
	for _, r := range rosters {
		if len(r.Groups) == 0 || len(r.Parities) == 0 {
			continue
		}
		p := byAssay[r.Assay]
		located := p.locate(r.Groups)
		apart := r.distances()
		parallel.Ranges(samples, samplesTogether, func(from, to int) {
			for i := from; i < to; i++ {
				sample := paritiesOf(p.row(i), located)
				chance := r.chanceOfNearest(&sample, apart) * float64(len(rosters))
				if chance < best[i].chance {
					best[i] = match{sample: i, cohort: r.Cohort, chance: chance}
				}
			}
		})
	}
	slices.SortStableFunc(best, func(a, b match) int { return cmp.Compare(a.chance, b.chance) })
	found := samples
	for found > 0 && best[found-1].chance > falseShare*float64(found)/float64(samples) {
		found--
	}
	return best[:found]
}

// distances are the shares of parities in which a roster's patients differ from each other.
// They are small with few features and little noise, and strangers then come close too.
type distances struct {
	nearest float64 // from the nearest other patient; the median
	similar float64 // from a patient of the same kind: the lower quartile of all pairs
}

func (r Roster) distances() distances {
	const enough = 100 // patients for a median
	groups := len(r.Groups)
	probes := pick.Evenly(len(r.Parities), enough)
	var nearest []float64
	pairs := []float64{0.5} // for a roster of one
	for i, k := range probes {
		patient := parities{odd: r.Parities[k]}
		for w := range patient.known {
			patient.known[w] = math.MaxUint64
		}
		fewest := patient.nearest(r.Parities[:k], groups/2)
		fewest = patient.nearest(r.Parities[k+1:], fewest)
		nearest = append(nearest, float64(fewest)/float64(groups))
		for _, other := range probes[:i] {
			pairs = append(pairs, float64(patient.nearest(r.Parities[other:other+1], groups/2))/float64(groups))
		}
	}
	slices.Sort(pairs)
	return distances{nearest: stats.Median(nearest), similar: stats.Quantile(pairs, 0.25)}
}

// chanceOfNearest is the chance that a stranger would differ from some patient in as few parities as this
// sample does: the binomial chance for the nearest neighbour, plus that for each of the others.
// It is 1 if nobody is near.
func (r Roster) chanceOfNearest(sample *parities, apart distances) float64 {
	known := float64(sample.count())
	allowed := int(min(mostDiffering, apart.nearest/margin) * known)
	fewest := sample.nearest(r.Parities, allowed+1)
	if known == 0 || fewest > allowed {
		return 1
	}
	neighbour := distuv.Binomial{N: known, P: apart.nearest}.CDF(float64(fewest))
	other := distuv.Binomial{N: known, P: apart.similar}.CDF(float64(fewest))
	return neighbour + float64(len(r.Parities)-1)*other
}
