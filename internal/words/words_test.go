package words

import (
	"math"
	"testing"
)

func TestWording(t *testing.T) {
	for _, c := range [][2]string{
		{Number(-123456), "-123,456"}, {Number(999), "999"},
		{Count(1, "study"), "1 study"}, {Count(1200, "study"), "1,200 studies"}, {Count(0, "assay"), "0 assays"},
		{Figure("%.1f", math.Inf(1)), "NA"},
		{Some([]string{"a", "b", "c", "d"}), "a, b, c, d"}, {Some([]string{"a", "b", "c", "d", "e"}), "a, b, c and 2 more"},
		{Nearest("MRNA", []string{"mirna", "mrna"}), "mrna"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestDays(t *testing.T) {
	for days, want := range map[float64]string{365.25: "1 year", 547.875: "18 months", 1095: "1,095 days", 0.5: "0.5 days"} {
		if got := Days(days); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
