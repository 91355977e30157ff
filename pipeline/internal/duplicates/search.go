package duplicates

import (
	"cmp"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/integrate/integrate/internal/linalg"
	"github.com/integrate/integrate/internal/parallel"
)

const (
	mostComparedAll = 4000 // samples; more are hashed
	leastHashed     = 0.45 // the similarity below which hashing sees little
)

type neighbour struct {
	row        int
	similarity float64
}

// neighbours are a row's best matches, the best first. An empty place has a similarity of 0.
type neighbours [6]neighbour

func (n *neighbours) has(row int) bool {
	return slices.ContainsFunc(n[:], func(other neighbour) bool { return other.row == row && other.similarity > 0 })
}

func (n *neighbours) offer(row int, similarity float64) {
	if similarity > n[len(n)-1].similarity {
		n.insert(neighbour{row, similarity})
	}
}

func (n *neighbours) insert(better neighbour) {
	if n.has(better.row) {
		return
	}
	at := len(n) - 1
	for ; at > 0 && n[at-1].similarity < better.similarity; at-- {
		n[at] = n[at-1]
	}
	n[at] = better
}

func (p *profiles) compareAll() []neighbours {
	const together = 192
	all, nearest := stack(p.rows), make([]neighbours, len(p.rows))
	for from := 0; from < len(nearest); from += together {
		to := min(from+together, len(nearest))
		products := linalg.Mul(linalg.Rows(all, 0, to), linalg.Rows(all, from, to).T())
		for i := range to {
			row := products.RawRowView(i)
			for j := max(from, i+1); j < to; j++ {
				nearest[i].offer(j, row[j-from])
				nearest[j].offer(i, row[j-from])
			}
		}
	}
	return nearest
}

// signs has a bit for each feature. Rows with correlation r differ in a share acos(r)/π of them.
type signs [panelSize / 64]uint64

func (s *signs) differences(t *signs) (count int) {
	for i := range s {
		count += bits.OnesCount64(s[i] ^ t[i])
	}
	return count
}

func signsOf(row []float64, seed int) (s signs) {
	coin := rand.NewPCG(uint64(seed), 1)
	for j, x := range row {
		bit := math.Float64bits(x) >> 63
		if x == 0 {
			bit = coin.Uint64() >> 63 // or all that lack a feature would agree on it
		}
		s[j/64] |= bit << (j % 64)
	}
	return s
}

// compareHashed is locality-sensitive hashing (Indyk and Motwani, 1998). Each round sorts the rows
// by a few of their signs and compares those that agree on them, a bounded number for each row.
func (p *profiles) compareHashed() []neighbours {
	const rounds, bucketSize, mostCompared = 64, 16, 32
	n, width := len(p.rows), len(p.rows[0])
	all, nearest := make([]signs, n), make([]neighbours, n)
	parallel.For(n, func(i int) { all[i] = signsOf(p.rows[i], i) })
	mostDifferences := int(float64(width) * math.Acos(leastHashed) / math.Pi)
	keyLength := min(bits.Len(uint(n/bucketSize))-1, width)
	random := rand.New(rand.NewPCG(1, 1))
	table := hashTable{keys: make([]uint32, n), entries: make([]entry, n)}
	for range rounds {
		table.fill(all, random.Perm(width)[:keyLength])
		for at := range table.entries {
			a := &table.entries[at]
			for next := at + 1; next < min(n, at+1+mostCompared) && table.entries[next].key == a.key; next++ {
				b := &table.entries[next]
				if d := a.signs.differences(&b.signs); d <= mostDifferences {
					nearest[a.row].offer(int(b.row), float64(width-d))
					nearest[b.row].offer(int(a.row), float64(width-d))
				}
			}
		}
	}
	parallel.For(n, func(i int) {
		for k, near := range nearest[i] {
			if near.similarity > 0 {
				nearest[i][k].similarity = max(0, linalg.Dot(p.rows[i], p.rows[near.row]))
			}
		}
		slices.SortStableFunc(nearest[i][:], func(a, b neighbour) int { return cmp.Compare(b.similarity, a.similarity) })
	})
	return nearest
}

type entry struct {
	signs    signs
	key, row uint32
}

type hashTable struct {
	keys    []uint32 // of each row
	entries []entry  // by key
}

// fill sorts the rows, by counting, on their signs for some features.
func (t hashTable) fill(all []signs, features []int) {
	starts := make([]int, 1<<len(features)+1)
	for i := range all {
		var key uint32
		for _, j := range features {
			key = key<<1 | uint32(all[i][uint(j)/64]>>(uint(j)%64)&1)
		}
		t.keys[i] = key
		starts[key+1]++
	}
	for key := 1; key < len(starts); key++ {
		starts[key] += starts[key-1]
	}
	for i, key := range t.keys {
		t.entries[starts[key]] = entry{all[i], key, uint32(i)}
		starts[key]++
	}
}
