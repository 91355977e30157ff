package pick

import (
	"fmt"
	"testing"
)

func TestSelections(t *testing.T) {
	letters, odd := []string{"a", "b", "c", "d", "e", "f"}, func(n int) bool { return n%2 == 1 }
	for want, got := range map[string]any{
		"[f a]":         At(letters, []int{5, 0}),
		"[a c e]":       Few(letters, 3),
		"[0 1]":         Evenly(2, 9),
		"[1 3]":         Where(All(5), odd),
		"[[4 2] [1 3]]": Groups([]int{4, 1, 2, 3}, odd),
		"[3 1 2]":       Distinct([]int{3, 1, 3, 2, 1}),
		"[-1 0 2 -1]":   Among([]int{0, 2, 7, 9}, []int{2, 5, 7}),
		"[2 7]":         Common([]int{0, 2, 7, 9}, []int{2, 5, 7}),
		"[0 2 5]":       Union([]int{2, 5}, []int{0, 2}),
		"2":             Found([]int{0, -1, 4}),
	} {
		if fmt.Sprint(got) != want {
			t.Errorf("got %v, want %s", got, want)
		}
	}
}

func TestAnEmptySelectionIsNil(t *testing.T) {
	one := []int{1}
	for i, got := range [][]int{At(one, []int{}), All(0), Few(one, 0), Common(one, []int{2}), Without(one, one), Union([]int{}), Distinct([]int{})} {
		if got != nil {
			t.Errorf("selection %d is %#v", i, got)
		}
	}
}
