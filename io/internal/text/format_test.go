package text

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

func checkFormat(t *testing.T, value float64) {
	if size := math.Abs(value); size >= 1e-4 && size < 1e15 {
		if got, want := string(AppendNumber([]byte("x"), value)), "x"+strconv.FormatFloat(value, 'f', -1, 64); got != want {
			t.Fatalf("got %s, want %s", got, want)
		}
	}
}

func TestNumbersAreWrittenAsStrconvWritesThem(t *testing.T) {
	source := rand.New(rand.NewPCG(3, 4))
	for range 50_000 {
		mantissa := source.Uint64() >> 11
		short := float64(source.Int64N(1<<source.IntN(56))+1) / math.Pow10(source.IntN(20))
		for _, value := range []float64{
			math.Ldexp(float64(mantissa), -source.IntN(70)),
			math.Ldexp(float64(mantissa>>source.IntN(53)), -source.IntN(30)), // few bits make ties
			short, math.Pow10(source.IntN(20) - 4), math.Ldexp(1, source.IntN(64)-14),
		} {
			checkFormat(t, -value)
			checkFormat(t, math.Nextafter(value, 0))
			checkFormat(t, math.Nextafter(value, 1e300))
		}
	}
}
