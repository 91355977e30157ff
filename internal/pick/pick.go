// Package pick selects items of slices. An empty selection is always nil.
package pick

import "slices"

// At gives the items at the positions.
func At[T any](from []T, positions []int) []T {
	return Each(positions, func(at int) T { return from[at] })
}

// All gives the positions below n.
func All(n int) []int { return Evenly(n, n) }

// Evenly gives up to most evenly spaced positions below n.
func Evenly(n, most int) []int {
	if min(n, most) == 0 {
		return nil
	}
	positions := make([]int, min(n, most))
	for i := range positions {
		positions[i] = i * n / len(positions)
	}
	return positions
}

// Few gives up to most evenly spaced items.
func Few[T any](from []T, most int) []T { return At(from, Evenly(len(from), most)) }

// Where gives the items that pass.
func Where[S ~[]T, T any](from S, pass func(T) bool) (kept S) {
	for _, item := range from {
		if pass(item) {
			kept = append(kept, item)
		}
	}
	return kept
}

// First gives the first item that passes.
func First[T any](from []T, pass func(T) bool) (item T, found bool) {
	if at := slices.IndexFunc(from, pass); at >= 0 {
		return from[at], true
	}
	return item, false
}

// Each gives one part of each item.
func Each[T, Part any](from []T, part func(T) Part) []Part {
	if len(from) == 0 {
		return nil
	}
	parts := make([]Part, len(from))
	for i, item := range from {
		parts[i] = part(item)
	}
	return parts
}

// Flat joins the parts of each item.
func Flat[T, Part any](from []T, parts func(T) []Part) []Part {
	return slices.Concat(Each(from, parts)...)
}

// Sum adds up one number of each item.
func Sum[T any, Number int | float64](from []T, number func(T) Number) (total Number) {
	for _, item := range from {
		total += number(item)
	}
	return total
}

// Count counts the items that pass.
func Count[T any](from []T, pass func(T) bool) (count int) {
	for _, item := range from {
		if pass(item) {
			count++
		}
	}
	return count
}

// Groups splits items by key, in the order in which the keys first appear.
func Groups[S ~[]T, T any, Key comparable](from S, key func(T) Key) (groups []S) {
	index := map[Key]int{}
	for _, item := range from {
		k := key(item)
		if _, seen := index[k]; !seen {
			index[k], groups = len(groups), append(groups, nil)
		}
		groups[index[k]] = append(groups[index[k]], item)
	}
	return groups
}

// Distinct gives each item once, in the order of first appearance.
func Distinct[T comparable](from []T) []T {
	return Each(Groups(from, func(item T) T { return item }), func(alike []T) T { return alike[0] })
}

// Found counts the positions that are not -1.
func Found(positions []int) int { return Count(positions, func(at int) bool { return at >= 0 }) }

// Among gives the position of each wanted number among have, or -1. Both ascend.
func Among(wanted, have []int) []int {
	at := 0
	return Each(wanted, func(number int) int {
		for at < len(have) && have[at] < number {
			at++
		}
		if at < len(have) && have[at] == number {
			return at
		}
		return -1
	})
}

// Common gives the numbers that are in both. Both ascend.
func Common(a, b []int) []int {
	return At(b, Where(Among(a, b), func(at int) bool { return at >= 0 }))
}

// Union gives the numbers that are in any of the lists, ascending.
func Union(lists ...[]int) []int {
	all := append([]int(nil), slices.Concat(lists...)...)
	slices.Sort(all)
	return slices.Compact(all)
}

// Places gives the position of each item, the last if it repeats.
func Places[T comparable](items []T) map[T]int {
	at := make(map[T]int, len(items))
	for i, item := range items {
		at[item] = i
	}
	return at
}

// Without gives the numbers of a that are not in b. Both ascend.
func Without(a, b []int) []int {
	among := Among(a, b)
	return At(a, Where(All(len(a)), func(i int) bool { return among[i] < 0 }))
}
