package matrix

import (
	"cmp"
	"strings"
	"unsafe"

	"github.com/integrate/integrate/internal/heap"
	"github.com/integrate/integrate/io/internal/text"
)

// newValues returns the room for a matrix of known size, which the caller fills.
func newValues(rows, columns int, limits text.Limits) ([]float64, error) {
	if err := limits.Check(rows, columns); err != nil {
		return nil, err
	}
	return extend(nil, rows*columns, 1, limits.Cells)
}

// extend lengthens values; the caller fills what is new. When it must move them, it makes room for
// the whole table, judged from the share read so far. Room that stays unused takes no memory.
func extend(values []float64, length int, share float64, mostCells int64) ([]float64, error) {
	if length <= cap(values) {
		return values[:length], nil
	}
	// No guess goes beyond 4 GiB until that much has really been read.
	const boldestGuess = 1 << 29
	n, likely := float64(length), float64(length)
	rooms := []float64{n}
	if share < 1 {
		if share > 0 {
			likely = n / share
		}
		// An estimate that is refused may be too high, so reading goes on until the values read do not fit.
		rooms = []float64{max(1.15*likely, 2*float64(cap(values))), max(1.02*likely, 1.25*n), 2 * n, 1.25 * n}
	}
	var refusal error
	for _, room := range rooms {
		cells := max(length, int(min(room, max(boldestGuess, 4*n), float64(mostCells))))
		if refusal = reserve(cells); refusal == nil {
			return move(values, cells)[:length], nil
		}
	}
	return values, cmp.Or(reserve(int(min(likely, float64(mostCells)))), refusal) // better to name the whole need
}

// fit gives back the room that a guess left over, if that is much.
func fit(values []float64) []float64 {
	if cap(values) < len(values)+len(values)/4 || reserve(len(values)) != nil {
		return values
	}
	return move(values, len(values))
}

// move returns values in a slice with the given capacity. Only a piece at a time takes memory twice.
func move(values []float64, room int) []float64 {
	const piece = 1 << 20
	moved := untouched(room)[:len(values)]
	heap.PreferHugePages(moved)
	for from := 0; from < len(values); from += piece {
		old := values[from:min(len(values), from+piece)]
		copy(moved[from:], old)
		release(old)
	}
	return moved
}

// untouched returns n values of any content. make would write zeros to memory that has been used
// before, and so occupy it all at once; a strings.Builder is the only way to ask Go not to.
func untouched(n int) []float64 {
	if n < 1<<16 {
		return make([]float64, n)
	}
	var memory strings.Builder
	memory.Grow(8 * n) // so large a block starts on a page
	memory.WriteByte(0)
	return unsafe.Slice((*float64)(unsafe.Pointer(unsafe.StringData(memory.String()))), n)
}

// reserve asks for a number of values, and for a little to work with beside them.
func reserve(values int) error {
	return text.Reserve(8*int64(values)+min(int64(values), 64<<20), "the values")
}
