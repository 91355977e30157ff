package parallel

import (
	"fmt"
	"testing"
)

func TestForVisitsEachIndexOnce(t *testing.T) {
	for _, n := range []int{0, 1, 1000} {
		visits := make([]int, n)
		For(n, func(i int) { visits[i]++ })
		for i, count := range visits {
			if count != 1 {
				t.Fatalf("n = %d: index %d visited %d times", n, i, count)
			}
		}
	}
}

func TestTryReturnsTheLowestFailure(t *testing.T) {
	err := Try(1000, func(i int) error {
		if i >= 17 {
			return fmt.Errorf("piece %d", i)
		}
		return nil
	})
	if err == nil || err.Error() != "piece 17" {
		t.Fatalf("got %v, want piece 17", err)
	}
}
