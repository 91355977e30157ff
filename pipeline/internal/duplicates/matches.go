package duplicates

import (
	"math"
	"slices"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/stats"
)

// match is two samples that are far more like each other than like the next best.
type match struct {
	a, b             Sample
	similarity, lead float64
}

func (p *profiles) matches() (matches []match) {
	if len(p.rows) == 0 {
		return nil
	}
	search, unseen := p.compareAll, 0.0
	if len(p.rows) > mostComparedAll {
		search, unseen = p.compareHashed, leastHashed
	}
	nearest := search()
	byChance := math.Sqrt(2 * math.Log(float64(len(p.rows)))) // the best of so many strangers, in SDs
	for i := range nearest {
		for _, n := range nearest[i] {
			j := n.row
			if n.similarity <= 0 || j < i || !nearest[j].has(i) {
				continue
			}
			a, b := p.samples[i], p.samples[j]
			c := couple{a.Cohort, b.Cohort}
			rival := max(unseen, p.rival(nearest[i], j, c), p.rival(nearest[j], i, c))
			if !p.couples[c] || rival >= n.similarity {
				continue
			}
			spread := p.spread(c)
			if lead := fisher(n.similarity)/spread - max(fisher(rival)/spread, byChance); lead >= supportedLead {
				matches = append(matches, match{a, b, p.similarity(i, j), lead})
			}
		}
	}
	return matches
}

// rival is the similarity of a sample's best match but for its partner and any further sample of the
// same patient, which is what a near copy may be, or the best match in a third cohort.
func (p *profiles) rival(nearest neighbours, partner int, c couple) float64 {
	seen := []int{c[0], c[1]}
	for _, n := range nearest[:len(nearest)-1] {
		if n.row == partner || n.similarity >= nearCopy {
			continue
		}
		cohort := p.samples[n.row].Cohort
		if slices.Contains(seen, cohort) {
			return n.similarity
		}
		seen = append(seen, cohort)
	}
	return nearest[len(nearest)-1].similarity
}

// fisher makes correlations about normal. The cap keeps close neighbours in smooth data from standing out.
func fisher(r float64) float64 { return math.Atanh(min(max(r, -0.99), 0.99)) }

// spread is the SD of the transformed correlations between two cohorts' samples. It is found from
// their median size, which the pairs themselves do not raise, and is at least that of pure noise.
func (p *profiles) spread(c couple) float64 {
	const sampleSize, medianSizeOfNormal = 64, 0.6745
	if _, known := p.spreads[c]; !known {
		a, b := stack(pick.Few(p.cohorts[c[0]], sampleSize)), stack(pick.Few(p.cohorts[c[1]], sampleSize))
		sizes := pick.Each(linalg.Mul(a, b.T()).RawMatrix().Data, math.Abs)
		ours, theirs := p.usable[c[0]], p.usable[c[1]]
		noise := math.Sqrt(float64(1+len(pick.Common(ours, theirs))) / float64(len(ours)*len(theirs)))
		p.spreads[c] = max(fisher(stats.Median(sizes))/medianSizeOfNormal, noise)
	}
	return p.spreads[c]
}

// similarity is the correlation of two rows over the features that both cohorts have.
func (p *profiles) similarity(i, j int) float64 {
	shared := pick.Common(p.usable[p.samples[i].Cohort], p.usable[p.samples[j].Cohort])
	a, b := pick.At(p.rows[i], shared), pick.At(p.rows[j], shared)
	return min(1, linalg.Dot(a, b)/math.Sqrt(linalg.Dot(a, a)*linalg.Dot(b, b)))
}
