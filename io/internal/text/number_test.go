package text

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// scanOne reports whether the fast path took the cell, having checked it against strconv.
func scanOne(t *testing.T, cell string) bool {
	t.Helper()
	var got [1]float64
	if filled, _ := ScanRow(got[:], []byte(cell+"\t12345678"), 0, '\t', '.'); filled == 0 {
		return false
	}
	want, err := strconv.ParseFloat(cell, 64)
	if err != nil || math.Float64bits(got[0]) != math.Float64bits(want) {
		t.Fatalf("%q gave %v; strconv gives %v, %v", cell, got[0], want, err)
	}
	return true
}

func TestScanRowRoundsAsStrconvDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 50_000 {
		x := (1 + 9*random.Float64()) * math.Pow10(random.IntN(14)-7) * float64(1-2*random.IntN(2))
		for _, cell := range []string{fmt.Sprint(x), fmt.Sprintf("%.15g", x), fmt.Sprintf("%.17g", x), fmt.Sprintf("%.4f", x), fmt.Sprintf("%.18e", x)} {
			if !scanOne(t, cell) {
				t.Fatalf("%q is a usual form but missed the fast path", cell)
			}
		}
		// The hardest decimals lie next to the midpoint of two floats.
		midpoint := new(big.Float).SetPrec(100).SetFloat64(x)
		midpoint.Add(midpoint, big.NewFloat((math.Nextafter(x, 2*x)-x)/2))
		scanOne(t, midpoint.Text('g', 19))
	}
	for _, cell := range strings.Fields(`0 -0 -0.0 .5 5. 007 1e+05 1E-05 1e5 1e-300 1e+22 1e+23 0e-25 9007199254740993 9007199254740995
		4503599627370496.5 4503599627370497.5 9999999999999999999 18446744073709551616 0.00000000000000000000000000001 0.10000000000000000555
		- . e -e-05 1e 1e- 1.2.3 1-2 --1 1e+0x -NA NAx`) {
		scanOne(t, cell)
	}
}

func TestStyles(t *testing.T) {
	for _, c := range []struct {
		decimal string
		sep     Separator
		cells   string
		want    float64 // of the first cell; 0 if it must be refused
	}{
		{"", '\t', "1.234|7", 1.234},
		{"", '\t', "1,234|7", 0},
		{"", '\t', "1,234|0,5", 1.234},
		{"", '\t', "1,234|0.5", 0},
		{"", '\t', "1,234|2,000.5", 1234},
		{"", ';', "1.234|7", 0},
		{"", ';', "1.234|0.25", 1.234},
		{"", ';', "1.234|2.000,5", 1234},
		{"", ';', "1 234,5", 1234.5},
		{"", '\t', "−2.5", -2.5},
		{"", '\t', "1_000", 0},
		{"", '\t', "0x1p4", 0},
		{"point", '\t', "1,234", 1234},
		{"point", '\t', "1,5", 0},
		{"comma", '\t', "1,234", 1.234},
	} {
		cells := strings.Split(c.cells, "|")
		got, err := DetectStyle(c.decimal, c.sep, slices.Values(cells)).ParseRaw([]byte(cells[0]))
		if got != c.want || (err != nil) != (c.want == 0) {
			t.Errorf("%+v: got %v, %v", c, got, err)
		}
	}
}

func TestLineEndsAcrossBlocks(t *testing.T) {
	first := strings.Repeat("x", blockBytes-1) // its CR closes the first read
	source, err := Open(strings.NewReader(first+"\r\na\rb\n\r\nc"), "f", Options{})
	if err != nil {
		t.Fatal(err)
	}
	var got []byte
	for block, err := source.NextBlock(nil); err == nil; block, err = source.NextBlock(nil) {
		got = append(got, block.Bytes...)
	}
	if rest := strings.TrimPrefix(string(got), first); rest != "\na\nb\n\nc\n" {
		t.Errorf("got %q", rest)
	}
}

// A short cell after a short one takes the quick way, which must accept and refuse what the general one does.
func TestShortCellsAreReadAsTheyAreAlone(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 100_000 {
		const alphabet = "0123456789012345..,-e \n\xe9"
		cell := make([]byte, random.IntN(10))
		for i := range cell {
			cell[i] = alphabet[random.IntN(len(alphabet))]
		}
		row := slices.Concat([]byte("1.5\t"), cell, []byte("\t                "))
		for _, mark := range []byte(".,") {
			row[1] = mark
			var second, alone [2]float64
			filled, next := ScanRow(second[:], row, 0, '\t', mark)
			filledAlone, nextAlone := ScanRow(alone[1:], row, 4, '\t', mark)
			if filled != 1+filledAlone || next != nextAlone || second[1] != alone[1] {
				t.Fatalf("%q with mark %c is %v after another cell, and %v alone", cell, mark, second[1], alone[1])
			}
		}
	}
}
