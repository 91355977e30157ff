package columnar

import (
	"math"
	"testing"
	"time"
)

// The patterns are those of IEEE 754's binary16.
func TestHalfFloats(t *testing.T) {
	for bits, want := range map[uint16]float64{0x3c00: 1, 0xc000: -2, 0x7bff: 65504, 0x0001: 0x1p-24, 0x7c00: math.Inf(1)} {
		if got := halfFloat(bits); got != want {
			t.Errorf("%#04x is %v, want %v", bits, got, want)
		}
	}
}

func TestCellsAsText(t *testing.T) {
	numbers := Column{Numbers: []float64{1e15, math.NaN(), 0.5}}
	for _, c := range [][2]string{
		{numbers.Cell(0), "1000000000000000"}, {numbers.Cell(1), ""}, {numbers.Cell(2), "0.5"},
		{daysCell(36*3600, time.Second), "1.5 days"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}
